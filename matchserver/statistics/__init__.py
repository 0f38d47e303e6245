"""From hands to estimates, intervals and rankings."""
