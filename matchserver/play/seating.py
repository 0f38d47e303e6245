"""What came of one seating."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lethe.game import Game
from lethe.matchserver.dealer.dealer import replay
from lethe.native.allin import all_in_payoffs


@dataclass(frozen=True)
class Played:
    payoffs: NDArray[np.float64]  # (deals, seats)
    betting: Sequence[str]  # Of each hand, if it was asked for.
    seconds: Sequence[float]  # By seat, as are the faults.
    faults: Sequence[int]


def equity_payoffs(game: Game, cards: NDArray[np.uint8], played: Played) -> NDArray[np.float64]:
    """The payoffs, with each hand that went all-in before the last card scored by its equity."""
    sizes = game.board_sizes
    states = {n: replay(game, text) for n, text in enumerate(played.betting) if text.endswith("/")}
    shown = {
        hand: sizes[state.previous.round]
        for hand, state in states.items()
        if state.showdown and state.previous and sizes[state.previous.round] < sizes[-1]
    }
    payoffs = played.payoffs.copy()
    if hands := list(shown):
        spent, folded = [states[h].spent for h in hands], [states[h].folded for h in hands]
        expected = all_in_payoffs(game.rules, cards[hands], list(shown.values()), spent, folded)
        rows = np.array(hands)[:, None]
        payoffs[rows, (rows + np.arange(game.players)) % game.players] = expected
    return payoffs
