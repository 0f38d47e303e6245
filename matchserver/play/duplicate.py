"""One duplicate match: the same deals once for each seating, with fresh players each time."""

import io
import re
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import permutations
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lethe.game import Game
from lethe.game.gamefile import game_name
from lethe.game.logs.lines import header_line
from lethe.matchserver.dealer.clock import TimeLimits
from lethe.matchserver.dealer.dealer import Dealer
from lethe.matchserver.dealer.seat import SeatError
from lethe.matchserver.play.entrants import Entrant
from lethe.matchserver.play.keyed import cards_label, deal_cards, player_seed
from lethe.matchserver.play.seating import (
    Played,
    equity_payoffs,
    log_lines,
    play_dealt,
    play_native,
)
from lethe.matchserver.seats.opening import Links, open_seat
from lethe.matchserver.statistics.summary import MatchSummary, summarise

GAME_FILE = "match.game"  # What a log's header names, unless the game is a bundled one.

Seating = tuple[int, ...]  # The number of the player in each seat.


@dataclass(frozen=True)
class Match:
    """A task for a worker."""

    game: Game
    entrants: tuple[Entrant, ...]
    key: int = field(repr=False)
    number: int
    deals: int
    logged: bool = False
    all_in_equity: bool = False
    limits: TimeLimits = field(default_factory=TimeLimits)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(entrant.name for entrant in self.entrants)


@dataclass(frozen=True)
class Outcome:
    """A failed match has no summary, so half of a duplicate is never counted."""

    result: MatchSummary | SeatError
    logs: dict[int, bytes]  # By seating.
    output: dict[tuple[int, str], bytes]  # What programs printed, by seating and name.
    warnings: list[str]


def seatings(seats: int) -> list[Seating]:
    """Every order of two or three players. Larger duplicates have too many, and only rotate."""
    if seats <= 3:
        return list(permutations(range(seats)))
    return [(*range(first, seats), *range(first)) for first in range(seats)]


def play_duplicate(match: Match, links: Links | None = None) -> Outcome:
    duplicate = _Duplicate(match, links)
    result: MatchSummary | SeatError
    try:
        result = duplicate.play()
    except SeatError as error:
        # The file of the bot's output has gone, and its contents are in the outcome.
        cause = re.sub(r"(?m), kept in .*,( ends:)$", r"\1", error.cause, count=1)
        result = SeatError(error.seat, error.name, cause)
    logs = {seating: log.getvalue().encode() for seating, log in duplicate.logs.items()}
    return Outcome(result, logs, duplicate.output, duplicate.warnings)


class _Duplicate:
    def __init__(self, match: Match, links: Links | None) -> None:
        self.logs: dict[int, io.StringIO] = {}
        self.output: dict[tuple[int, str], bytes] = {}
        self.warnings: list[str] = []
        self._match, self._links = match, links
        self._specs = [entrant.kind.spec for entrant in match.entrants]
        self._cards = deal_cards(match.key, match.number, match.game, match.deals)
        self._seatings = seatings(match.game.players)
        # These two are [seating][seat].
        self._names = [[match.names[player] for player in seating] for seating in self._seatings]
        self._seeds = [
            [player_seed(match.key, match.number, index, name) for name in names]
            for index, names in enumerate(self._names)
        ]

    def play(self) -> MatchSummary:
        match = self._match
        native = all(entrant.kind.is_native for entrant in match.entrants)
        played = self._play_native() if native else [*map(self._deal, range(len(self._seatings)))]

        def by_player(by_seat: Iterable[ArrayLike]) -> NDArray[Any]:
            """From each seating's figures, whose last axis goes by seat."""
            pairs = zip(by_seat, self._seatings, strict=True)
            return np.array([np.take(row, np.argsort(seating), -1) for row, seating in pairs])

        adjusted = (equity_payoffs(match.game, self._cards, each) for each in played)
        seconds = by_player(each.seconds for each in played).sum(axis=0).round(6).tolist()
        return summarise(
            match.names,
            by_player(each.payoffs for each in played),
            cards=cards_label(match.key, match.number),
            adjusted=by_player(adjusted) if match.all_in_equity else None,
            adaptive=any(entrant.kind.is_external for entrant in match.entrants),
            seconds=None if native else seconds,
            faults=by_player(each.faults for each in played).sum(axis=0).tolist(),
        )

    def _play_native(self) -> list[Played]:
        match, cards = self._match, self._cards
        states = match.logged or match.all_in_equity
        played = play_native(match.game, match.entrants, self._seatings, self._seeds, cards, states)
        for index, names in enumerate(self._names):
            if log := self._start_log(index):
                log.writelines(
                    f"{line}\n" for line in log_lines(match.game, names, cards, played[index])
                )
        return played

    def _deal(self, index: int) -> Played:
        match = self._match
        with ExitStack() as stack:
            folder = Path(stack.enter_context(TemporaryDirectory(prefix="lethe-")))
            seats = []
            for player, seed in zip(self._seatings[index], self._seeds[index], strict=True):
                output = folder / f"{player}.txt"
                stack.callback(self._keep_output, index, match.names[player], output)  # At the end.
                seat = open_seat(self._specs[player], match.game, seed, output, self._links)
                seats.append(stack.enter_context(seat))
            log, warn = self._start_log(index), self.warnings.append
            dealer = Dealer(match.game, seats, match.deals, limits=match.limits, log=log, warn=warn)
            return play_dealt(dealer, match.game, self._cards, match.all_in_equity)

    def _start_log(self, index: int) -> io.StringIO | None:
        """Where the ACPC's header has the seed, this has the match's number."""
        match = self._match
        if match.logged:
            name, game = f"match.{match.number}.{index}", game_name(match.game) or GAME_FILE
            self.logs[index] = io.StringIO()
            self.logs[index].write(header_line(name, game, match.deals, match.number) + "\n")
        return self.logs.get(index)

    def _keep_output(self, index: int, name: str, file: Path) -> None:
        if file.exists() and (printed := file.read_bytes()):
            self.output[index, name] = printed
