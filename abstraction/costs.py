"""Whether a run repays the building of lookup tables.

Costs are in nanoseconds of one core, fitted to hold'em. Only their ratios matter.
"""

from math import comb

from lethe.abstraction.cache import is_cached
from lethe.abstraction.cards import CardAbstraction
from lethe.abstraction.kmeans_buckets import DIMENSIONS
from lethe.abstraction.plan import BucketDigit
from lethe.abstraction.strength import strength_table_name
from lethe.abstraction.tables import deck_of

# A hold'em flop has 1,081 final boards, and a starting hand two million.
_MOST_FINAL_BOARDS = 50_000
_DIRECT_HAND, _DIRECT_FINAL_BOARD = 500, 60
_STRENGTH_ENTRY, _CLUSTER_ENTRY, _HISTOGRAM_BOARD = 45, 80, 2.8
_DISTINCT_HANDS = 0.15  # The share of a board's hands for which a table needs a search.
_RANKED_HAND, _CENTROID_COORDINATE = 35, 0.03


def needs_tables(cards: CardAbstraction) -> bool:
    """Whether even one hand would take too long without them."""
    return any(_final_boards(cards, digit) > _MOST_FINAL_BOARDS for digit in _digits(cards))


def tables_repay(cards: CardAbstraction, deals: int) -> bool:
    """Whether to build the missing ones, for both positions' buckets in so many deals."""
    return needs_tables(cards) or _building(cards) < deals * _direct_deal(cards)


def _digits(cards: CardAbstraction) -> list[BucketDigit]:
    return [digit for round_ in cards.plan for digit in round_.new if digit.needs_strength]


def _final_boards(cards: CardAbstraction, digit: BucketDigit) -> int:
    deck, size = deck_of(cards.game), cards.game.board_sizes[digit.round]
    return comb(deck.size - deck.hole_cards - size, deck.board_cards - size)


def _search(digit: BucketDigit) -> float:
    return _CENTROID_COORDINATE * digit.count * DIMENSIONS.get(digit.feature, 0)


def _direct_deal(cards: CardAbstraction) -> float:
    digits = _digits(cards)
    boards = {digit.round: _final_boards(cards, digit) for digit in digits}
    hand = sum(_DIRECT_HAND + _DIRECT_FINAL_BOARD * count for count in boards.values())
    ranked = len(deck_of(cards.game).hands) * sum(digit.feature == "ochs" for digit in digits)
    return 2 * (hand + sum(map(_search, digits))) + _RANKED_HAND * ranked


def _building(cards: CardAbstraction) -> float:
    deck, missing, cost = deck_of(cards.game), cards.missing_tables(), 0.0
    if any(d.feature != "ochs" for d in missing) and not is_cached(strength_table_name(deck)):
        cost += _STRENGTH_ENTRY * len(deck.boards[-1])
    for digit in (digit for digit in missing if digit.feature in DIMENSIONS):
        entry = _CLUSTER_ENTRY + _HISTOGRAM_BOARD * _final_boards(cards, digit)
        entry += _DISTINCT_HANDS * _search(digit)
        cost += entry * len(deck.boards[cards.game.board_sizes[digit.round]])
    return cost * len(deck.hands)
