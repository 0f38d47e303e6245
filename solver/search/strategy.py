"""A blueprint whose last rounds are solved again, for the real cards, pot and bets."""

from dataclasses import dataclass, field, replace
from math import inf
from threading import Lock

import numpy as np
from cachetools import LRUCache

from lethe.abstraction.tables import deck_of
from lethe.game import Action, Game, InputError, State, View
from lethe.game.cards import Cards
from lethe.native.cpu import cores
from lethe.solver.search.solutions import METHOD_VERSION, MOST_BYTES, WIDENING, Chances, Solutions
from lethe.solver.strategy import Strategy, check_turn
from lethe.solver.subgame.inputs import checked_board

_LIMIT_ITERATIONS, _NO_LIMIT_ITERATIONS = 50, 100
_LEAST_WIDENING = 0.01  # With none, a solution would have no answer to a hand that it ruled out.
_MOST_THREADS = 4  # Many matches may be running, and a solve gains little from more.
_REMEMBERED_TURNS = 5000  # about 100 MB in hold'em


class _Memory:
    """The turns that have been solved, so that scoring a hand need not solve them again."""

    def __init__(self) -> None:
        self.lock = Lock()
        self.turns = LRUCache[tuple[str, Cards], Chances](_REMEMBERED_TURNS)
        self.cut_short: set[int] = set()  # hashes of the same keys
        self.in_other_games: dict[Game, SearchStrategy] = {}


@dataclass(frozen=True, eq=False)
class SearchStrategy:
    """Plays the blueprint until the last `rounds` rounds, and solves those.

    Each solve has so many `iterations`: by default 50 in limit, and 100 in no-limit. `widening` is
    the share of the opponent's range that is taken to be any hand at all. Like a blueprint, it
    gives every hand its chances from nothing but the betting and the board.
    """

    blueprint: Strategy
    rounds: int = 2
    iterations: int | None = None
    widening: float = WIDENING
    _memory: _Memory = field(default_factory=_Memory, init=False, repr=False)

    def __post_init__(self) -> None:
        if self.rounds < 1 or (self.iterations is not None and self.iterations < 1):
            raise InputError("a search needs at least 1 round, and at least 1 iteration")
        if not _LEAST_WIDENING <= self.widening <= 1:
            raise InputError(
                f"widening must lie between {_LEAST_WIDENING} and 1, not {self.widening:g}"
            )
        self._check_size()

    @property
    def game(self) -> Game:
        return self.blueprint.game

    @property
    def first_round(self) -> int:
        """The first that is searched, from 0."""
        return max(self.game.rounds - self.rounds, 0)

    @property
    def budget(self) -> int:
        """The iterations of each solve."""
        return self.iterations or (
            _NO_LIMIT_ITERATIONS if self.game.no_limit else _LIMIT_ITERATIONS
        )

    @property
    def method(self) -> str:
        """All that its play depends on beside the blueprint, as a key for results that are kept."""
        key = f"{type(self).__qualname__} {METHOD_VERSION} {self.first_round} {self.budget}"
        return key if self.widening == WIDENING else f"{key} {float(self.widening)}"

    def for_game(self, game: Game) -> "SearchStrategy":
        """As `Strategy.for_game`."""
        others = self._memory.in_other_games
        if game != self.game and game not in others:
            others[game] = replace(self, blueprint=self.blueprint.for_game(game))
        return others.get(game, self)

    def solutions(self, position: int, threads: int | None = None) -> Solutions:
        """Where the subgames of one position are kept, for a hand or for a few on one board."""
        threads = threads or min(cores(), _MOST_THREADS)
        return Solutions(
            self.blueprint, self.first_round, self.budget, position, threads, self.widening
        )

    def chances(self, state: State, board: Cards, solutions: Solutions | None = None) -> Chances:
        """Each action's chance with each hand of the deck, for the actor in a searched round.

        A hand with which it would not have come here has 0 for all.
        """
        if state.finished or state.round < self.first_round:
            raise InputError(f"after {state.betting!r} there is no decision that is searched")
        solutions, memory = solutions or self.solutions(state.actor), self._memory
        key = state.betting, checked_board(state, board)
        with memory.lock:
            found = None if solutions.is_cut_short else memory.turns.get(key)
        try:
            found = found or solutions.chances(state, key[1])
        finally:
            if solutions.is_cut_short:
                memory.cut_short.add(hash(key))
        if not solutions.is_cut_short:
            with memory.lock:
                memory.turns[key] = found
        return found

    def was_cut_short(self, state: State, board: Cards) -> bool:
        """Whether the clock has ever made a player in this process depart from `chances` here."""
        return hash((state.betting, board)) in self._memory.cut_short

    def probabilities(self, view: View, solutions: Solutions | None = None) -> dict[Action, float]:
        """Each action's chance on the viewer's turn, in a searched round."""
        check_turn(view)
        hand = deck_of(self.game).numbers(np.array(view.hole, np.uint8))
        chances = self.chances(view.state, view.board, solutions)
        if not any(row[hand] for row in chances.values()):
            wider = self.solutions(view.position)
            wider.every_hand, wider.deadline = True, solutions.deadline if solutions else inf
            chances = wider.chances(view.state, view.board)
        return {action: float(row[hand]) for action, row in chances.items()}

    def _check_size(self) -> None:
        """The largest subgame is about that after no raise at all."""
        game, state = self.game, State.start(self.game)
        while state.round < self.first_round and not state.finished:
            state = state.after(Action.call())
        if state.finished:
            return
        board = game.deck[: game.board_sizes[state.round]]
        # Unlike weights leave the suits no symmetry, as a blueprint's ranges on most boards do not.
        weights = np.arange(1, len(deck_of(game).hands) + 1, dtype=np.float32)
        try:
            both = np.array([weights, weights])
            fits = self.solutions(0).from_ranges(state, tuple(board), both).memory <= MOST_BYTES
        except InputError:
            fits = False
        if not fits:
            raise InputError(
                f"searching the last {self.rounds} rounds of this game takes over "
                f"{MOST_BYTES / 1e9:g} GB for one solve: search fewer"
            )
