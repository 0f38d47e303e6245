"""Reading, checking and writing hand histories."""
