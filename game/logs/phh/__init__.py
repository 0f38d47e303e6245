"""The Poker Hand History format (PHH): `.phh` files of one hand, and `.phhs` files of many."""
