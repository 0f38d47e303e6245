"""What players call a poker hand."""

from collections import Counter
from itertools import combinations

from lethe.game.cards import SUITS, Cards
from lethe.native.evaluator import Category, category, evaluate

_RANKS = (
    *("two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"),
    *("jack", "queen", "king", "ace"),
)
_FIVE, _ACE = _RANKS.index("five"), _RANKS.index("ace")
# `one` is the rank that leads the hand, and `ones` its plural. `twos` is the next rank's plural.
_NAMES = {
    Category.HIGH_CARD: "{one} high",
    Category.PAIR: "a pair of {ones}",
    Category.TWO_PAIR: "two pair, {ones} and {twos}",
    Category.TRIPS: "three {ones}",
    Category.STRAIGHT: "a straight, {one} high",
    Category.FLUSH: "a flush, {one} high",
    Category.FULL_HOUSE: "a full house, {ones} full of {twos}",
    Category.QUADS: "four {ones}",
    Category.STRAIGHT_FLUSH: "a straight flush, {one} high",
}


def name_hand(cards: Cards) -> str:
    """The best hand that these cards make.

    >>> from lethe.game import parse_cards
    >>> name_hand(parse_cards("Ks 6h 6d Kd 2c 2d 9s"))
    'two pair, kings and sixes'
    """
    hands = list(combinations(cards, min(len(cards), 5)))
    values = evaluate(hands)
    kind = Category(int(category(values).max()))
    counts = Counter(card // len(SUITS) for card in hands[values.argmax()])
    ranks = sorted(counts, key=lambda rank: (counts[rank], rank), reverse=True)
    if kind in (Category.STRAIGHT, Category.STRAIGHT_FLUSH) and ranks[:2] == [_ACE, _FIVE]:
        del ranks[0]
    plurals = [f"{_RANKS[rank]}s".replace("xs", "xes") for rank in ranks]
    return _NAMES[kind].format(one=_RANKS[ranks[0]], ones=plurals[0], twos="".join(plurals[1:2]))
