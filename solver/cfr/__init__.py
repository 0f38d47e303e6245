"""The machinery of training: iterations and checkpoints."""
