"""The players of a tournament, and how a change in one is noticed."""

import ast
import hashlib
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import count
from pathlib import Path

from lethe.agent import PlayerSpec, parse_player
from lethe.agent.strategy_player import StrategyPlayer
from lethe.game import Game
from lethe.game.errors import InputError, LetheError
from lethe.solver.strategy import Strategy
from lethe.workers.shipping import Shipment, file_digest

_CODE_SUFFIXES = {".jar", ".js", ".lua", ".pl", ".py", ".rb", ".sh", ".strategy"}


@dataclass(frozen=True)
class Entrant:
    spec: PlayerSpec
    shipment: Shipment | None  # A strategy, or a Python player with the modules that it imports.
    digests: dict[str, str]  # SHA-256 of all that makes the player, by a label without a path.
    stamps: dict[Path, tuple[int, ...] | None]  # Of the files that must not change during a run.

    @staticmethod
    def of(spec: PlayerSpec) -> "Entrant":
        if spec.path:
            files = [spec.path, *(_neighbours(spec.path) if spec.kind == "python" else ())]
            stamps = {file: _stamp(file) for file in files}
            shipment = Shipment.of(*files)
            label = f"class {spec.class_name}" if spec.class_name else "strategy"
            digest = shipment.digest
            if spec.threshold:
                digest = hashlib.sha256(f"{digest} {spec.threshold}".encode()).hexdigest()
            return Entrant(spec, shipment, {label: digest}, stamps)
        if spec.command:
            return _program(spec)
        return Entrant(spec, None, {}, {})

    @property
    def name(self) -> str:
        return self.spec.name

    @property
    def attended(self) -> bool:
        """Whether it plays one match at a time, and through the coordinator."""
        return self.spec.kind in ("human", "listen", "mqtt")

    @property
    def external(self) -> bool:
        """Whether it is not Lethe's own, and so may learn during a match, or fail."""
        return self.attended or self.spec.kind in ("python", "exec")

    def for_game(self, game: Game) -> "Entrant":
        """The kind `lethe` has no file until the game is known."""
        return Entrant.of(self.spec.for_game(game)) if self.spec.kind == "lethe" else self

    def local_spec(self) -> PlayerSpec:
        """The spec, with its file where the present worker has it."""
        return replace(self.spec, path=self.shipment.path()) if self.shipment else self.spec

    def strategy_player(self) -> StrategyPlayer:
        """A new player, on a strategy that this process loads only once."""
        assert self.shipment
        path, digest = self.shipment.path(), self.shipment.digest
        return StrategyPlayer(_load_strategy(path, digest, self.spec.threshold))

    def check_unchanged(self) -> None:
        for file, stamp in self.stamps.items():
            if _stamp(file) != stamp:
                raise LetheError(
                    f"{file} changed while {self.name} was playing; the matches before are kept"
                )


def enter(players: Sequence[str], folder: Path | None) -> list[Entrant]:
    """The entrants for PLAYER arguments. A name that is taken gets a number, as in `call-2`."""
    specs = [parse_player(player, folder) for player in players]
    names = [spec.name for spec in specs]
    for index, (player, spec) in enumerate(zip(players, specs, strict=True)):
        if spec.name in names[:index]:
            if player.startswith(f"{spec.name}="):
                raise InputError(f"two players are named {spec.name}")
            names[index] = next(new for n in count(2) if (new := f"{spec.name}-{n}") not in names)
    doors = [spec.port or spec.channel for spec in specs if spec.port or spec.channel]
    if repeated := [door for door in doors if doors.count(door) > 1]:
        raise InputError(f"two players cannot both connect through {repeated[0]}")
    return [Entrant.of(replace(spec, name=name)) for spec, name in zip(specs, names, strict=True)]


@lru_cache(maxsize=64)
def _load_strategy(path: Path, digest: str, threshold: float) -> Strategy:
    """The digest keeps a file that has been trained again from being taken for the old one."""
    return Strategy.load(path).thresholded(threshold)


def _stamp(file: Path) -> tuple[int, ...] | None:
    with suppress(OSError):
        status = file.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns
    return None


def _program(spec: PlayerSpec) -> Entrant:
    """A command is its words, and the files that they name.

    A file that is not code may be the bot's own output, so it is free to change during a run.
    """
    words = [Path(spec.command[0]).name, *spec.command[1:]]
    digests = {"command": hashlib.sha256(ascii(words).encode()).hexdigest()}
    stamps = {}
    for number, word in enumerate(spec.command):
        file = (spec.folder or Path()) / word
        with suppress(OSError):
            if file.is_file():
                if file.suffix in _CODE_SUFFIXES or os.access(file, os.X_OK):
                    stamps[file] = _stamp(file)
                digests[f"file in argument {number}" if number else "program"] = file_digest(file)
    return Entrant(spec, None, digests, stamps)


def _neighbours(bot: Path) -> list[Path]:
    """The modules in a bot's folder that it imports, directly or not."""
    found = [bot]
    for file in found:
        for module in _imports(file, bot.parent):
            for candidate in (module / "__init__.py", Path(f"{module}.py")):
                inside = candidate.is_relative_to(bot.parent)
                if inside and candidate not in found and candidate.is_file():
                    found.append(candidate)
    return sorted(found[1:])


def _imports(file: Path, root: Path) -> Iterator[Path]:
    """Where each module or package that a file's imports may load would lie, less its suffix."""
    try:
        tree = ast.parse(file.read_bytes())
    except (OSError, SyntaxError, ValueError):
        return  # The bot fails when it starts, with a better message.
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            base, package = root, ""
            if isinstance(node, ast.ImportFrom):
                package = node.module or ""
                base = file.parents[min(node.level, len(file.parents)) - 1] if node.level else root
            for alias in node.names:
                parts = f"{package}.{alias.name}".strip(".").split(".")
                yield from (base.joinpath(*parts[: end + 1]) for end in range(len(parts)))
