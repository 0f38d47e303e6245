"""AIVAT: winnings with the luck of the cards, and of known players' actions, taken out."""

# With no lookup tables, bucketing every hand on a deal's boards takes as long as so many deals.
DEALS_FOR_A_RANGE = 50
