"""The kinds of player. Each parses its PLAYER argument, identifies itself and takes a seat."""
