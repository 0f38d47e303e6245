"""The machinery of exploitability: a best response, a flop at a time."""
