"""The PLAYER argument, `[NAME=]KIND`, and what each kind of player has to say for itself."""

import pkgutil
import re
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, Protocol, TypeVar

from lethe.agent.player import Player
from lethe.files.stamps import is_file
from lethe.game import Game, InputError
from lethe.game.logs.lines import check_name
from lethe.native.table import NativePlayer
from lethe.workers.progress import Progress

if TYPE_CHECKING:
    from lethe.native.shuffle import Deals
    from lethe.solver import FixedStrategy, SearchStrategy, Strategy

Seat = TypeVar("Seat", covariant=True)


@dataclass(frozen=True)
class PlayerSpec:
    """Each kind fills the fields that name it."""

    name: str
    kind: str  # a built-in's, "lethe", "strategy", "search", "python", "exec", "listen" or "mqtt"
    path: Path | None = None  # strategy, search, python; absolute
    class_name: str = ""  # python; empty for the only player in the file
    command: tuple[str, ...] = ()  # exec; the program is absolute
    folder: Path | None = None  # exec; where it runs, if not here. python; its own, if it has one
    host: str = "127.0.0.1"  # listen
    port: int = 0  # listen
    channel: str = ""  # mqtt
    threshold: float = 0.0  # lethe, strategy, search; 1 purifies
    rounds: int = 0  # search
    iterations: int | None = None  # search
    widening: float | None = None  # search

    def for_game(self, game: Game) -> "PlayerSpec":
        """The kind `lethe` becomes the bundled strategy for the game. Others stay as they are."""
        return kind_of(self).for_game(game)


class Seats(Protocol[Seat]):
    """The ways in which a match server can reach a player."""

    def in_process(self, player: Player, timed: bool = True) -> Seat: ...
    def own_process(self, spec: PlayerSpec) -> Seat: ...
    def program(self, command: tuple[str, ...], folder: Path | None) -> Seat: ...
    def listening(self, host: str, port: int) -> Seat: ...
    def behind_broker(self, channel: str) -> Seat: ...


@dataclass(frozen=True)
class Kind:
    """One kind of player. A subclass in any module of `lethe.agent.kinds` is all that it takes."""

    spec: PlayerSpec

    names: ClassVar[tuple[str, ...]]  # Its values of `PlayerSpec.kind`.
    usage: ClassVar[str]
    pattern: ClassVar[str]  # What its KIND matches. A group named `file` is a path.
    is_native: ClassVar[bool] = False  # Whether it can choose in C.
    is_external: ClassVar[bool] = False  # Not Lethe's own, so it may learn during a match, or fail.
    is_attended: ClassVar[bool] = False  # It plays one match at a time, through the coordinator.
    is_python: ClassVar[bool] = False  # A user's class, which can be loaded without playing.
    is_person: ClassVar[bool] = False
    is_slow: ClassVar[bool] = False  # It takes about a second a hand.

    @classmethod
    def parse(cls, found: re.Match[str], path: Path | None, folder: Path | None) -> PlayerSpec:
        """`path` is the pattern's file, which exists. Other paths start from `folder`."""
        return PlayerSpec(found[0], found[0])

    def for_game(self, game: Game) -> PlayerSpec:
        return self.spec

    def own_game(self) -> Game | None:
        return None

    def check_game(self, game: Game) -> None:
        """A game that it cannot play is an `InputError`."""

    def files(self) -> list[Path]:
        """What must travel with it to a worker, `spec.path` first."""
        return []

    def watched(self) -> list[Path]:
        """The files that must not change during a run."""
        return self.files()

    def visible(self) -> list[Path]:
        """The files and folders of its own that it may see from a sandbox."""
        return self.files()

    def digests(self, of_files: str) -> dict[str, str]:
        """SHA-256 of all that makes the player, by labels without a path."""
        return {}

    def calls_debugger(self) -> bool:
        return False

    def address(self) -> str:
        """Where it connects by itself, if it does."""
        return ""

    def prepare(self, deals: int, progress: Progress) -> None:
        """Do once, before a run of so many deals, what each worker would otherwise do."""

    def load(self) -> Player:
        raise InputError(
            f"{self.spec.name} is a program of its own ({self.spec.kind}:); "
            "only a built-in, a strategy file or a Python class will do here"
        )

    def known(self, game: Game) -> "Strategy | SearchStrategy | FixedStrategy | None":
        """Exactly how it plays every hand, if that is known."""
        return None

    def native(self, game: Game, deals: "Deals") -> NativePlayer:
        """The player as the hand loop takes it, for one match. Only if it `is_native`."""
        return self.native_without_buckets(game)

    def native_without_buckets(self, game: Game) -> NativePlayer:
        raise NotImplementedError

    def seat(self, seats: Seats[Seat]) -> Seat:
        return seats.in_process(self.load(), timed=not self.is_person)


@cache
def kinds() -> list[type[Kind]]:
    """Those that name a file come last, since a command can end in a file's name."""
    package = import_module("lethe.agent.kinds")
    for module in pkgutil.iter_modules(package.__path__):
        import_module(f"{package.__name__}.{module.name}")
    found = Kind.__subclasses__()
    for kind in found:
        found += kind.__subclasses__()
    return sorted(found, key=lambda kind: "?P<file>" in kind.pattern)


def kind_of(spec: PlayerSpec) -> Kind:
    for kind in kinds():
        if spec.kind in kind.names:
            return kind(spec)
    raise InputError(f"{spec.kind!r} is not a kind of player")


def parse_player(text: str, folder: Path | None = None) -> PlayerSpec:
    """Relative paths start from `folder`, such as that of a tournament file, if one is given.

    >>> parse_player("maniac=raise").name, parse_player("listen:18791").port
    ('maniac', 18791)
    """
    name, kind = _split_name(text, folder or Path())
    if not (claim := _claim(kind, folder or Path())):
        usages = sorted(
            (each.usage for each in kinds() if each.usage), key=str.islower, reverse=True
        )
        raise InputError(f"{kind!r} is not a player; use {', '.join(usages)}")
    owner, found, path = claim
    if path and not is_file(path):
        raise InputError(f"there is no file {path}")
    spec = owner.parse(found, path, folder)
    try:
        return replace(spec, name=check_name(spec.name if name is None else name))
    except InputError as error:
        raise InputError(f"{error}; give another with NAME={kind}") from None


def _split_name(text: str, folder: Path) -> tuple[str | None, str]:
    """Commands, paths and even names may have an equals sign of their own."""
    splits = [(text[: sign.start()], text[sign.end() :]) for sign in re.finditer("=", text)]
    for name, kind in [(None, text), *splits]:
        claim = _claim(kind, folder)
        if claim and (not claim[2] or is_file(claim[2])):
            return name, kind
    return splits[0] if splits and ":" not in splits[0][0] else (None, text)


def _claim(text: str, folder: Path) -> tuple[type[Kind], re.Match[str], Path | None] | None:
    for kind in kinds():
        if found := re.fullmatch(kind.pattern, text, re.DOTALL):
            file = found.groupdict().get("file") or ""
            # No shell expands the tilde in `NAME=~/bot.py` within a file, and not all do elsewhere.
            path = Path.home() / file[2:] if file.startswith("~/") else folder / file
            return kind, found, path.absolute() if file else None
    return None
