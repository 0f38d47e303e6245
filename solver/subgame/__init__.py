"""Solving the rest of a hand, range against range."""
