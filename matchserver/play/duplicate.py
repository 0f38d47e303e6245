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
from lethe.matchserver.dealer.seat import NativeSeat, Seat, SeatError
from lethe.matchserver.play.entrants import Entrant
from lethe.matchserver.play.keyed import cards_label, deal_cards, player_seed
from lethe.matchserver.play.seating import Played, equity_payoffs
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
        self._kinds = [entrant.kind for entrant in match.entrants]
        self._cards = deal_cards(match.key, match.number, match.game, match.deals)
        self._natives = [
            kind.native(match.game, self._cards) if kind.is_native else None for kind in self._kinds
        ]
        self._seatings = seatings(match.game.players)

    def play(self) -> MatchSummary:
        match = self._match
        played = [*map(self._deal, range(len(self._seatings)))]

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
            seconds=None if all(self._natives) else seconds,
            faults=by_player(each.faults for each in played).sum(axis=0).tolist(),
        )

    def _deal(self, index: int) -> Played:
        match = self._match
        with ExitStack() as stack:
            seats = [self._seat(stack, index, player) for player in self._seatings[index]]
            dealer = Dealer(
                match.game,
                seats,
                match.deals,
                limits=match.limits,
                log=self._start_log(index),
                keep_betting=match.all_in_equity,
                warn=self.warnings.append,
            )
            dealer.join()
            payoffs = np.frombuffer(dealer.play(self._cards.tobytes())).reshape(match.deals, -1)
            dealer.finish()
            return Played(payoffs, dealer.betting, dealer.seconds, dealer.faults)

    def _seat(self, stack: ExitStack, index: int, player: int) -> Seat:
        spec = self._kinds[player].spec
        seed = player_seed(self._match.key, self._match.number, index, spec.name)
        if native := self._natives[player]:
            return NativeSeat(spec.name, native, seed)
        output = Path(stack.enter_context(TemporaryDirectory(prefix="lethe-")), "output.txt")
        stack.callback(self._keep_output, index, spec.name, output)  # Once the bot has gone.
        return stack.enter_context(open_seat(spec, self._match.game, seed, output, self._links))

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
