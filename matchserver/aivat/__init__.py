"""AIVAT: winnings with the luck of the cards, and of known players' actions, taken out."""
