"""AIVAT's estimate of each hand between two players."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from lethe.abstraction.tables import deck_of
from lethe.game import Game, InputError, State
from lethe.matchserver.aivat.values import Curves, curves_for, hole_values, samples_for
from lethe.native.aivat import (
    ContradictionError,
    Samples,
    Scorer,
    rounds_played,
)
from lethe.native.beliefs import SolvedTurn
from lethe.native.logscan import HIDDEN_CARD
from lethe.native.players import Offered
from lethe.native.table import NativePlayer
from lethe.solver.fixed import FixedStrategy
from lethe.solver.search.solutions import solved_turn
from lethe.solver.search.strategy import SearchStrategy
from lethe.solver.strategy import Strategy

Model = Strategy | FixedStrategy  # How the values take a player to play.
Known = Model | SearchStrategy


@dataclass(frozen=True, slots=True)
class Hand:
    """Only the cards that the betting reached are read, and a known player's may be hidden."""

    number: int  # With the hole cards, it seeds the draws.
    cards: bytes  # Each position's hole cards, and then the board.
    betting: str  # If it is cut short, `chips` stands, less the luck so far.
    first: int  # The player in position 0.
    chips: float  # What position 0 won.
    offers: Sequence[Offered] = ()


class FalseClaimError(InputError):
    """A hand shows that a player is not who it was said to be."""

    def __init__(self, player: int, deed: str) -> None:
        super().__init__(f"player {player} {deed}")
        self.player, self.deed = player, deed


def check_game(game: Game) -> None:
    try:
        deck_of(game)
    except InputError as error:
        cause = str(error).replace(" can be solved", " can have AIVAT")
        raise InputError(f"{cause}; --all-in-equity works in any game") from None


class Aivat:
    """`known` has each player's strategy in this game, or None.

    The values take an unknown player to play like its opponent, if that is a `Strategy`, or else
    like the one that `reference` gives. Failing both, it checks and calls.
    """

    def __init__(
        self,
        game: Game,
        known: Sequence[Known | None],
        reference: Callable[[], Strategy | None] = lambda: None,
        *,
        curves: Callable[[Game, tuple[bool, bool]], Curves] = curves_for,
        samples: Samples | None = None,
    ) -> None:
        check_game(game)
        self._game, self._deck = game, deck_of(game)
        self._searches = [own if isinstance(own, SearchStrategy) else None for own in known]
        self._known = [own.blueprint if isinstance(own, SearchStrategy) else own for own in known]
        self._reference, self._curves = reference, curves
        self._samples = samples or samples_for(game, sum(own is not None for own in known))
        self._any_mixes = any(map(_mixes, self._known))
        self._seated = cache(self._seat)
        self._last_boards: dict[object, tuple[tuple[int, ...], NDArray[np.uint32]] | None] = {
            own.cards: None for own in self._known if isinstance(own, Strategy)
        }

    def estimate(self, hand: Hand) -> float:
        """Position 0's chips."""
        scorer, models = self._seated(hand.first, self._any_mixes or bool(hand.offers))
        game, holes = self._game, 2 * self._game.hole_cards
        betting, solved = self._solved(hand) if any(self._searches) else (hand.betting, [])
        size = game.board_sizes[rounds_played(game.rules, betting) - 1]
        buckets = self._buckets(models, hand, tuple(hand.cards[holes : holes + size]))
        seed = hand.number << 32 | int.from_bytes(hand.cards[:holes], "little")
        try:
            return scorer.score(hand.cards, betting, buckets, hand.offers, seed, hand.chips, solved)
        except ContradictionError as error:
            raise self._false_claim(hand, error.turn) from None

    def _solved(self, hand: Hand) -> tuple[str, list[SolvedTurn | None]]:
        """The betting until the clock first cut a search short, and each turn's solution.

        The clock knows no hole cards, so letting the result stand from there adds no bias.
        """
        searches = self._searches[hand.first], self._searches[1 - hand.first]
        kept = [own.solutions(position) if own else None for position, own in enumerate(searches)]
        cards, solved = hand.cards[2 * self._game.hole_cards :], list[SolvedTurn | None]()
        for state, action in State.replay(self._game, hand.betting).history():
            search, board = (
                searches[state.actor],
                tuple(cards[: self._game.board_sizes[state.round]]),
            )
            if not search or state.round < search.first_round:
                solved.append(None)
            elif search.was_cut_short(state, board):
                return state.betting, solved
            elif action in (chances := search.chances(state, board, kept[state.actor])):
                solved.append(solved_turn(self._deck, chances))
            else:
                raise self._false_claim(hand, state.action_count)
        return hand.betting, solved

    def _seat(self, first: int, values_actions: bool) -> tuple[Scorer, list[Model | None]]:
        """With how each position is taken to play, which matters only to the values of actions."""
        game, models = self._game, [self._known[first], self._known[1 - first]]
        known = models[0] is not None, models[1] is not None
        if values_actions and not all(known):
            entered = next((own for own in self._known if isinstance(own, Strategy)), None)
            stand_in = entered or self._reference()
            models = [own or stand_in for own in models]
        curves, players = self._curves(game, known), list(map(_native, models))
        scorer = Scorer(game.rules, self._deck, players, known, curves, self._samples)
        if known[0] != known[1]:
            scorer.value_holes(hole_values(game, curves, unknown=known.index(False)))
        return scorer, models

    def _buckets(
        self, models: Sequence[Model | None], hand: Hand, board: tuple[int, ...]
    ) -> list[NDArray[np.uint32] | None]:
        """By position, [round][hand]. An unknown player needs only the bucket of its own hand."""
        each, buckets = self._game.hole_cards, [self._on_board(model, board) for model in models]
        for position, model in enumerate(models):
            if isinstance(model, Strategy) and buckets[position] is None:
                own_buckets = model.buckets_of(hand.cards[position * each :][:each], board)
                column = np.array(own_buckets, np.uint32)[:, None]
                buckets[position] = column.repeat(len(self._deck.hands), axis=1)
        return buckets

    def _on_board(self, model: Model | None, board: tuple[int, ...]) -> NDArray[np.uint32] | None:
        """Every hand's buckets, if a known player has the model's. The last are kept, since the
        other position and the next seating often need them too."""
        if not isinstance(model, Strategy) or model.cards not in self._last_boards:
            return None
        last = self._last_boards[model.cards]
        if last is None or last[0][: len(board)] != board:
            last = self._last_boards[model.cards] = board, model.finder.of_board(board)
        return last[1]

    def _false_claim(self, hand: Hand, turn: int | None) -> FalseClaimError:
        if turn is None:
            hidden = hand.first ^ (hand.cards[0] != HIDDEN_CARD)
            return FalseClaimError(hidden, "bets so with cards that the board leaves it")
        state, action = State.replay(self._game, hand.betting).history()[turn]
        where = f"after {state.betting}" if state.betting else "first"
        return FalseClaimError(state.actor ^ hand.first, f"plays {action} {where}")


def _mixes(known: Model | None) -> bool:
    """Whether there is any luck in its actions."""
    if isinstance(known, FixedStrategy):
        return not {known.fold_chance, known.raise_chance} <= {0, 1}
    return known is not None


def _native(model: Model | None) -> NativePlayer:
    if isinstance(model, Strategy):
        return NativePlayer(strategy=model.without_buckets())
    return NativePlayer(model.fold_chance, model.raise_chance) if model else NativePlayer()
