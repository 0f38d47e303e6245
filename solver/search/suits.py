"""One naming of the suits for all the boards that differ only in those names.

CFR magnifies rounding, so two such boards would otherwise get slightly different solutions, and a
best response that looks at just one of them would not be facing the strategy that plays.
"""

from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from lethe.abstraction.tables import deck_of
from lethe.game import Game
from lethe.game.cards import Cards

Renaming = tuple[int, ...]  # each suit's new name

_SUITS = 4
_SAME_NAMES = tuple(range(_SUITS))


@lru_cache(maxsize=4096)
def canonical(game: Game, board: Cards, last_round: int) -> tuple[Cards, NDArray[np.intp]]:
    """The board in its new names, and the number of the hand that each hand becomes.

    The cards of each round up to `last_round` settle the names that those before them left open.
    Later cards only follow suit. A canonical board stays as it is.
    """
    renaming, settled = _SAME_NAMES, list[Cards]()
    for cards in list(_by_round(game, board))[: last_round + 1]:
        cards = _renamed(cards, renaming)
        free = (one for one in _renamings(game) if all(_renamed(c, one) == c for c in settled))
        best = max(free, key=lambda one: _renamed(cards, one))
        renaming = tuple(best[suit] for suit in renaming)
        settled.append(_renamed(cards, best))
    renamed = (card for cards in _by_round(game, board) for card in _renamed(cards, renaming))
    return tuple(renamed), _renamed_hands(game, renaming)


def _by_round(game: Game, board: Cards) -> Iterator[Cards]:
    for size, dealt in zip(game.board_sizes, game.board_cards, strict=True):
        yield board[size - dealt : size]


def _renamed(cards: Cards, renaming: Renaming) -> Cards:
    return tuple(sorted((c - c % _SUITS + renaming[c % _SUITS] for c in cards), reverse=True))


@cache
def _renamings(game: Game) -> list[Renaming]:
    """The one that changes nothing is first. A short deck has the highest suits."""
    absent = _SUITS - game.suits
    return [(*range(absent), *names) for names in permutations(range(absent, _SUITS))]


@cache
def _renamed_hands(game: Game, renaming: Renaming) -> NDArray[np.intp]:
    deck = deck_of(game)
    suits = deck.hands % _SUITS
    return deck.numbers(deck.hands - suits + np.array(renaming, np.uint8)[suits])
