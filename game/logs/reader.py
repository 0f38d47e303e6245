"""Reading ACPC logs as a stream of matches and their hands."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from lethe.game.definition import Game
from lethe.game.errors import InputError
from lethe.game.gamefile import load_game
from lethe.game.logs.hands import Hands, quoted
from lethe.game.logs.inference import GameFinder
from lethe.game.logs.lines import format_chips
from lethe.game.logs.sources import LogFile, warn
from lethe.native.logscan import Verdict

MAX_LINE = 1 << 16  # bytes

_PIECE = 1 << 18  # bytes, scanned at once
_SCORE = re.compile(r"SCORE:((?:-?[0-9]+(?:\.[0-9]+)?\|)+-?[0-9]+(?:\.[0-9]+)?):([^:]+)")


@dataclass(eq=False)
class LoggedMatch:
    """Hands of the same players, with rising numbers. It grows as they are read."""

    where: str  # The file and line of its first hand.
    players: tuple[str, ...]  # Sorted.
    game: Game
    game_origin: str
    first_number: int
    last_number: int = -1
    totals: dict[str, float] = field(default_factory=lambda: defaultdict(float))

    def problem(self, hands: Hands, index: int) -> str:
        return f"{hands.problem(index)} (under {self.game_origin})"


@dataclass(frozen=True)
class WrongScore:
    """A SCORE line that is not the sum of its match's hands."""

    problem: str


Event = tuple[LoggedMatch, Hands] | WrongScore


def read_logs(logs: Iterable[LogFile], game: Game | None = None) -> Iterator[Event]:
    """Runs of well-formed hands, each with its match, whether or not they keep to the rules.

    A cut-off last line is a warning, and any other malformed line an `InputError`.
    """
    finder = GameFinder(game)
    for log in logs:
        yield from _Reader(log, finder).events()


class _Reader:
    def __init__(self, log: LogFile, finder: GameFinder) -> None:
        self._log, self._finder = log, finder
        self._match: LoggedMatch | None = None
        self._header: str | None = None  # The game's path, from a header that no hand has followed.

    def events(self) -> Iterator[Event]:
        empty = True
        for first_line, text in _pieces(self._log):
            # The first scan only has to parse: each run is replayed again if its game is another.
            game = self._finder.latest or load_game("limit")
            piece = Hands.scan(self._log.name, first_line, text, game)
            if len(piece) and not text.endswith(b"\n") and self._is_cut_off(piece):
                warn(f"{piece.where(0)}: the last line is cut off, and is left out")
                break
            for run in _runs(piece):
                if run.lines["verdict"][0] >= Verdict.WRONG_PLAYERS:
                    empty = False
                    yield self._hands(run)
                elif run.line(0).startswith("SCORE:"):
                    yield from self._score(run)
                elif run.line(0).startswith("#"):
                    # The words are: #, name/game/hands/seed, and those four. Paths have spaces.
                    self._header = " ".join(run.line(0).split(" ")[3:-2])
                else:
                    raise InputError(run.problem(0))
        if empty:
            warn(f"{self._log.name} has no hands")

    def _hands(self, run: Hands) -> tuple[LoggedMatch, Hands]:
        players, number = tuple(sorted(run.names(0))), int(run.lines["number"][0])
        match = self._match
        if match and (match.players != players or number <= match.last_number):
            match = None
        if not match or self._header:
            game, origin = self._finder.find(run, self._header, self._log.folder)
            # A resumed match has a second header, and goes on.
            if not match or match.game != game:
                match = LoggedMatch(run.where(0), players, game, origin, number)
        self._match, self._header = match, None
        match.last_number = int(run.lines["number"][-1])
        seats = slice(len(players))
        who, chips = run.lines["players"][:, seats], run.lines["payoffs"][:, seats]
        for name, total in zip(players, np.bincount(who.ravel(), chips.ravel()), strict=True):
            match.totals[name] += total
        return match, run.under(match.game)

    def _score(self, run: Hands) -> Iterator[WrongScore]:
        score = _read_score(run.line(0))
        if score is None:
            raise InputError(
                f"{run.where(0)}, totals: {quoted(run.line(0))} is not SCORE:totals:names, "
                "with a number for each name"
            )
        match, self._match = self._match, None
        if not match or match.first_number:  # The hands before these are in some other file.
            return
        slack = 1e-6 * (match.last_number + 2)  # Each payoff was rounded to six decimals.
        if any(abs(score[name] - match.totals[name]) > slack for name in {*score, *match.totals}):
            sums = ", ".join(f"{name} {format_chips(won)}" for name, won in match.totals.items())
            yield WrongScore(f"{run.where(0)}, totals: the match's hands add up to {sums}")

    def _is_cut_off(self, last: Hands) -> bool:
        """Whether a line with no ending is less than whole. A cut name shows by being new."""
        line, verdict = last.line(0).rstrip("\0\ufffd"), last.lines["verdict"][0]
        players = self._match.players if self._match else None
        if line.startswith("SCORE:"):
            score = _read_score(line)
            return score is None or bool(players and set(players) != set(score))
        if verdict >= Verdict.WRONG_PLAYERS:
            return bool(players and players != tuple(sorted(last.field(0, "names").split("|"))))
        if verdict == Verdict.NOT_A_HAND:
            return "STATE:".startswith(line) or "SCORE:".startswith(line)
        return verdict in (Verdict.FEW_FIELDS, Verdict.BAD_NAMES)


def _pieces(log: LogFile) -> Iterator[tuple[int, bytes]]:
    """Whole lines with the number of the first, and at last what follows the last line break."""
    number, rest = 1, b""
    for chunk in log.chunks:
        # Files that were joined end to end keep their byte-order marks.
        data = chunk.replace("\ufeff", "").encode()
        for start in range(0, len(data), _PIECE):
            text = rest + data[start : start + _PIECE]
            _check_lengths(text, log.name, number)
            end = text.rfind(b"\n") + 1
            if end:
                yield number, text[:end]
            number, rest = number + text.count(b"\n"), text[end:]
    if rest:
        yield number, rest


def _check_lengths(text: bytes, name: str, number: int) -> None:
    start = 0
    while len(text) - start > MAX_LINE:
        end = text.rfind(b"\n", start, start + MAX_LINE + 1)
        if end < 0:
            line = number + text.count(b"\n", 0, start)
            raise InputError(f"{name}, line {line}: longer than the limit, {MAX_LINE:,} bytes")
        start = end + 1


def _runs(piece: Hands) -> Iterator[Hands]:
    """Cut wherever the players change or the numbers restart. Other lines stand alone."""
    if not len(piece):
        return
    table, number = piece.lines["table_hash"], piece.lines["number"]
    odd = piece.lines["verdict"] < Verdict.WRONG_PLAYERS
    cuts = odd[1:] | odd[:-1] | (table[1:] != table[:-1]) | (number[1:] <= number[:-1])
    for start, end in pairwise([0, *(np.flatnonzero(cuts) + 1), len(piece)]):
        yield piece[start:end]


def _read_score(line: str) -> dict[str, float] | None:
    found = _SCORE.fullmatch(re.split(r"[ \t]#", line)[0].rstrip())
    if not found or found[1].count("|") != found[2].count("|"):
        return None
    score: dict[str, float] = defaultdict(float)
    for total, name in zip(found[1].split("|"), found[2].split("|"), strict=True):
        score[name] += float(total)
    return score
