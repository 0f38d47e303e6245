"""One duplicate match: its entrants, cards and seatings."""
