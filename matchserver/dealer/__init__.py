"""The hand loop, its clocks and its transaction files."""
