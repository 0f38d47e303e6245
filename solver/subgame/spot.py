"""Spot files: a board, a pot, two ranges and the bets that are allowed."""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from math import floor
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, Field, StrictInt

from lethe.abstraction.tables import deck_of
from lethe.files.toml import StrictModel, parse_toml, read_toml
from lethe.game import Game, InputError, State, format_cards, parse_cards
from lethe.game.cards import Cards
from lethe.game.definition import UNBOUNDED_RAISES
from lethe.native.ranges import values_against
from lethe.native.subgame import Rows
from lethe.solver.subgame.inputs import checked_board, checked_ranges
from lethe.solver.subgame.notation import parse_range
from lethe.solver.subgame.solver import Subgame

PLAYERS = ("oop", "ip")
_ROUNDS = {3: "flop", 4: "turn", 5: "river"}  # by the size of the board
_SIZE = re.compile(r"(\d{1,9}(?:\.\d{1,9})?)([%x])|a", re.ASCII)
_MOST_CHIPS = 10**9


def _raise_size(text: str) -> str:
    match = _SIZE.fullmatch(size := text.replace(" ", "").lower())
    if not match or (match[1] and Fraction(match[1]) <= (match[2] == "x")):
        raise ValueError(f"{text!r} is not a size, such as 75%, 2.5x or a")
    return size


def _bet_size(text: str) -> str:
    if (size := _raise_size(text)).endswith("x"):
        raise ValueError(f"{text!r} is a multiple of the bet faced, so it can only be a raise")
    return size


class _Sizes(StrictModel):
    bets: tuple[Annotated[str, AfterValidator(_bet_size)], ...] = ()
    raises: tuple[Annotated[str, AfterValidator(_raise_size)], ...] = ()


_Chips = Annotated[StrictInt, Field(gt=0, le=_MOST_CHIPS)]


class _SpotFile(StrictModel):
    version: Literal[1] = 1
    board: str
    pot: _Chips
    stack: _Chips | None = None
    limit: _Chips | None = None
    oop: str
    ip: str
    flop: _Sizes | None = None
    turn: _Sizes | None = None
    river: _Sizes | None = None


@dataclass(frozen=True, eq=False)
class Spot:
    """The start of a round of hold'em. Position 0 is `oop`, and chips count from here on."""

    state: State
    board: Cards
    pot: int
    ranges: Rows  # [position][hand]
    sizes: tuple[_Sizes, ...]  # by round

    def subgame(self, **options: Any) -> Subgame:
        """Not solved yet. The options are `Subgame`'s."""
        start = self.state, self.board, self.ranges
        return Subgame(*start, self.raises, dead_money=self.pot, **options)

    def value(self, solved: Subgame) -> float:
        """The chips that `oop` expects to take from the starting pot, net of later bets."""
        return solved.value + self.pot / 2

    def raises(self, state: State) -> list[int]:
        """The totals that the file's sizes come to, before they are made legal."""
        sizes, before = self.sizes[state.round], chips_before_round(state)
        totals = []
        for size in sizes.raises if state.raises else sizes.bets:
            if size == "a":
                total = Fraction(state.game.stacks[0])
            elif size.endswith("x"):
                total = before + Fraction(size[:-1]) * (state.bet - before)
            else:
                total = state.bet + Fraction(size[:-1]) / 100 * (self.pot + 2 * state.bet)
            totals.append(floor(total + Fraction(1, 2)))
        return totals

    @cached_property
    def equity(self) -> float:
        """The share of the pot that `oop` would take if the hand were checked down."""
        deck, margin, pairs = deck_of(self.state.game), 0.0, 0.0
        left = sorted(set(self.state.game.deck) - set(self.board))
        oop, ip = self.ranges.astype(float)
        for drawn in combinations(left, deck.board_cards - len(self.board)):
            margin += oop @ values_against(deck, self.board + drawn, ip, showdown=True)
            pairs += oop @ values_against(deck, self.board + drawn, ip, showdown=False)
        return float(1 + margin / pairs) / 2


def chips_before_round(state: State) -> int:
    """What each player had put in when the state's round began."""
    while state.previous and state.previous.round == state.round:
        state = state.previous
    return state.bet


def load_spot(path: str | Path) -> Spot:
    return _spot(read_toml(Path(path), _SpotFile), str(path))


def parse_spot(text: str, source: str = "the spot") -> Spot:
    return _spot(parse_toml(text, _SpotFile, source), source)


def _spot(file: _SpotFile, source: str) -> Spot:
    try:
        board = _board(file.board)
        state = State.start(_game(file, len(board)))
        checked_board(state, board)
        ranges = [_range(name, getattr(file, name), state.game, board) for name in PLAYERS]
        checked = checked_ranges(deck_of(state.game), board, ranges, np.zeros_like(ranges))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    rounds = [name for size, name in _ROUNDS.items() if size >= len(board)]
    sizes = tuple(getattr(file, name) or _Sizes() for name in rounds)
    return Spot(state, board, file.pot, checked, sizes)


def _board(text: str) -> Cards:
    try:
        board = parse_cards("".join(text.replace(",", " ").split()))
    except InputError as error:
        raise InputError(f"cannot read the board {text!r}: {error}") from None
    if len(board) not in _ROUNDS:
        raise InputError(f"a board has 3, 4 or 5 cards, and {text!r} has {len(board)}")
    return board


def _game(file: _SpotFile, board_size: int) -> Game:
    """Hold'em from this round on. It has no blinds, so the least bet is one chip."""
    sizes = range(board_size, max(_ROUNDS) + 1)
    if not (file.limit or file.stack):
        raise InputError("stack: this key is required, unless there is a limit")
    if file.limit and (file.flop or file.turn or file.river):
        raise InputError("a spot with a limit has no bet sizes to choose")
    # The turn's and the river's bets are twice the flop's.
    bets = [(file.limit or 0) * (2 if size > 3 == board_size else 1) for size in sizes]
    return Game(
        no_limit=not file.limit,
        blinds=(0, 0),
        stacks=(file.stack or _MOST_CHIPS,) * 2,
        raise_sizes=tuple(bets) if file.limit else (),
        first_players=(0,) * len(sizes),
        max_raises=(4 if file.limit else UNBOUNDED_RAISES,) * len(sizes),
        board_cards=(board_size, 1, 1)[: len(sizes)],
        suits=4,
        ranks=13,
        hole_cards=2,
    )


def _range(name: str, text: str, game: Game, board: Cards) -> Rows:
    try:
        weights = parse_range(text, game)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if not weights.any():
        raise InputError(f"{name}: the range is empty")
    if not weights[deck_of(game).live(np.array([board], np.uint8))[0]].any():
        raise InputError(f"{name}: the board {format_cards(board)} blocks every hand of the range")
    return weights
