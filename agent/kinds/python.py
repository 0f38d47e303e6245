"""`FILE.py:CLASS`."""

import re
from pathlib import Path

from lethe.agent.guard import PlayerError, call_player
from lethe.agent.player import Player
from lethe.agent.spec import Kind, PlayerSpec, Seat, Seats
from lethe.files.python import neighbours, run_module
from lethe.files.text import read_text
from lethe.game import InputError


class PythonClass(Kind):
    names, usage, pattern = ("python",), "FILE.py:CLASS", r"(?P<file>.*\.py)(?::(?P<name>[^:]*))?"
    is_external = True

    @classmethod
    def parse(cls, found: re.Match[str], path: Path | None, folder: Path | None) -> PlayerSpec:
        assert path
        if (name := found["name"]) is None:
            raise InputError(f"name the player's class too, as in {found[0]}:MyBot")
        if not name.isidentifier():
            raise InputError(f"{name!r}, in {found[0]}, is not the name of a class")
        # The class is loaded only in the bot's own process, but a slip of the pen shows now.
        if not re.search(rf"\b{name}\b|import \*", read_text(path, errors="replace")):
            raise InputError(f"{path} has no class {name}")
        return PlayerSpec(name, "python", path, name)

    def files(self) -> list[Path]:
        assert self.spec.path
        return [self.spec.path, *neighbours(self.spec.path)]

    def digests(self, of_files: str) -> dict[str, str]:
        return {f"class {self.spec.class_name}": of_files}

    def seat(self, seats: Seats[Seat]) -> Seat:
        return seats.own_process(self.spec)

    def load(self) -> Player:
        path, class_name = self.spec.path, self.spec.class_name
        assert path
        try:
            found = getattr(call_player(run_module, path), class_name, None)
            if isinstance(found, type) and issubclass(found, Player):
                return call_player(found)
        except PlayerError as error:
            raise InputError(f"loading {path}:{class_name} {error}") from error
        if found is None:
            raise InputError(f"{path} has no class {class_name}")
        raise InputError(f"{class_name}, in {path}, is not a subclass of lethe.agent.Player")
