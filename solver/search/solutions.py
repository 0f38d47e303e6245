"""The subgames that one position solves as a hand goes on. docs/search.md has the method."""

from collections.abc import Callable
from functools import lru_cache, partial
from math import inf
from operator import attrgetter
from time import monotonic

import numpy as np
from cachetools import LRUCache
from numpy.typing import NDArray

from lethe.abstraction.tables import deck_of
from lethe.game import Action, State
from lethe.game.cards import Cards
from lethe.native.beliefs import SolvedTurn
from lethe.native.deck import Deck
from lethe.native.subgame import Rows
from lethe.solver.reading import ranges
from lethe.solver.search.sizes import Sizes
from lethe.solver.search.suits import canonical
from lethe.solver.strategy import Strategy
from lethe.solver.subgame.inputs import Gadget
from lethe.solver.subgame.solver import SECONDS_A_BYTE, Subgame

Chances = dict[Action, Rows]  # Each action's chance with each hand, or 0 for one not in play.

METHOD_VERSION = 1  # Raise it with any change to the solutions, or to the solver.
MOST_BYTES = 1_000_000_000  # in all the subgames that are kept, and so in any one
WIDENING = 0.3
_LEAST_SHARE = 1 / 3  # Of the iterations. With fewer, the blueprint is the safer.


class OutOfTimeError(Exception):
    """Too little time is left for a solution that is worth playing."""


class Solutions:
    """Each depends only on the betting and the board, unless `deadline` has cut one short.

    The deadline is on the clock of `time.monotonic`. `widening` is the chance that the opponent
    holds any hand at all, whatever its betting says.
    """

    def __init__(
        self,
        blueprint: Strategy,
        first_round: int,
        iterations: int,
        position: int,
        threads: int,
        widening: float = WIDENING,
    ) -> None:
        self.blueprint, self.first_round, self.position = blueprint, first_round, position
        self.deadline, self.is_cut_short, self.every_hand = inf, False, False
        self._game, self._deck = blueprint.game, deck_of(blueprint.game)
        self._iterations, self._threads, self._widening = iterations, threads, widening
        self._kept = LRUCache[tuple[str, Cards], Subgame](MOST_BYTES, attrgetter("memory"))

    def chances(self, state: State, board: Cards) -> Chances:
        """On the position's turn, in a round that it searches."""
        board, renamed = canonical(self._game, board, self.first_round)
        strategy = self.subgame(state, board).strategy(state, board)
        return {action: np.nan_to_num(row[renamed]) for action, row in strategy.items()}

    def subgame(self, state: State, board: Cards) -> Subgame:
        """The solved subgame by which a state is played. The board is canonical."""
        board, before = board[: self._game.board_sizes[state.round]], state.previous
        if found := self._kept.get((state.betting, board)):
            return found
        if not before or before.round < self.first_round:
            make = partial(self.from_blueprint, state, board)
        elif state not in (outer := self.subgame(before, board)):
            make = partial(self._after_another_size, outer, before, state, board)
        elif state.round > before.round and self._game.no_limit:
            make = partial(self.from_ranges, state, board, outer.ranges(state, board))
        else:
            return outer
        self._kept[state.betting, board] = found = self._solved(make)
        return found

    def from_blueprint(self, state: State, board: Cards) -> Subgame:
        """The subgame at the start of the first round that is searched."""
        earlier = board[: len(board) - self._game.board_cards[state.round]]
        return self.from_ranges(state, board, _blueprint_ranges(self.blueprint, state, earlier))

    def from_ranges(self, state: State, board: Cards, both: Rows) -> Subgame:
        return self.against(state, board, both, self._widened(both[1 - self.position], board))

    def against(
        self, state: State, board: Cards, both: Rows, other: Rows, gadget: Gadget | None = None
    ) -> Subgame:
        """With the position's own range from `both`, and this one for its opponent."""
        own = _normalised(both[self.position], self._deck.left_by(board))
        return Subgame(
            state,
            board,
            (other, own) if self.position else (own, other),
            Sizes(state.round) if self._game.no_limit else None,
            gadget=gadget,
            every_hand=self.every_hand,
            threads=self._threads,
        )

    def _after_another_size(
        self, outer: Subgame, before: State, state: State, board: Cards
    ) -> Subgame:
        """Nested solving (Brown and Sandholm 2017): no hand should gain by the raise that led here,
        over the best of the actions that the outer subgame gave it."""
        both, opponent = outer.ranges(before, board), 1 - self.position
        if before.actor != opponent:
            return self.from_ranges(state, board, both)
        values = np.nan_to_num(outer.values(opponent, before, board, best_response=True))
        gadget = Gadget(opponent, values, self._widened(both[opponent], board))
        return self.against(state, board, both, np.zeros_like(values), gadget)

    def _widened(self, weights: Rows, board: Cards) -> Rows:
        live = self._deck.left_by(board)
        anything = live * np.float32(self._widening / np.count_nonzero(live))
        return _normalised(weights, live) * np.float32(1 - self._widening) + anything

    def _solved(self, make: Callable[[], Subgame]) -> Subgame:
        subgame = make() if monotonic() < self.deadline else None
        seconds, least = self.deadline - monotonic(), _LEAST_SHARE * self._iterations
        if subgame and seconds > least * subgame.memory * SECONDS_A_BYTE:
            subgame.solve(iterations=self._iterations, seconds=seconds if seconds < inf else None)
        self.is_cut_short |= not subgame or subgame.iterations < self._iterations
        if not subgame or subgame.iterations < least:
            raise OutOfTimeError
        return subgame


def solved_turn(deck: Deck, chances: Chances) -> SolvedTurn:
    """As kernels take them."""
    return SolvedTurn(deck, {(action.kind, action.size): row for action, row in chances.items()})


@lru_cache(maxsize=16)
def _blueprint_ranges(blueprint: Strategy, state: State, board: Cards) -> Rows:
    return np.array(ranges(blueprint, state, board))


def _normalised(weights: Rows, live: NDArray[np.bool_]) -> Rows:
    """An empty range tells nothing, so it has every hand."""
    left = weights * live
    left = left if left.any() else live.astype(np.float32)
    return np.asarray(left / left.sum())
