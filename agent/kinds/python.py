"""`FILE.py` and `FILE.py:CLASS`."""

import re
from inspect import isabstract
from pathlib import Path
from types import ModuleType

from lethe.agent.guard import PlayerError, call_player
from lethe.agent.player import Player
from lethe.agent.spec import Kind, PlayerSpec, Seat, Seats
from lethe.files.python import calls_debugger, neighbours, run_module
from lethe.files.text import read_text
from lethe.game import InputError
from lethe.workers.shipping import Shipment

MAIN_FILE = "bot.py"  # Of a bot that is a folder.


class PythonClass(Kind):
    names, usage, pattern = ("python",), "FILE.py[:CLASS]", r"(?P<file>.*\.py)(?::(?P<name>[^:]*))?"
    is_external = is_python = True

    @classmethod
    def parse(cls, found: re.Match[str], path: Path | None, folder: Path | None) -> PlayerSpec:
        assert path
        if (name := found["name"]) is None:
            return PlayerSpec(path.stem, "python", path)
        if not name.isidentifier():
            raise InputError(f"{name!r}, in {found[0]}, is not the name of a class")
        # The class is loaded only in the bot's own process, but a slip of the pen shows now.
        if not re.search(rf"\b{name}\b|import \*", read_text(path, errors="replace")):
            raise InputError(f"{path} has no class {name}")
        return PlayerSpec(name, "python", path, name)

    def files(self) -> list[Path]:
        """A bot that is a folder takes its data along."""
        code, folder = self.watched(), self.spec.folder
        rest = sorted(folder.rglob("*")) if folder else []
        kept = (f for f in rest if not f.is_symlink() and f.is_file() and f.suffix != ".pyc")
        return list(dict.fromkeys([*code, *(f for f in kept if not _is_private(f, code[0]))]))

    def watched(self) -> list[Path]:
        assert self.spec.path
        return [self.spec.path, *neighbours(self.spec.path)]

    def visible(self) -> list[Path]:
        assert self.spec.path
        return [self.spec.path.parent] if self.spec.folder else self.watched()

    def digests(self, of_files: str) -> dict[str, str]:
        """Of its code alone, since it may write to its data."""
        digest = Shipment.of(*self.watched()).digest if self.spec.folder else of_files
        return {f"class {self.spec.class_name}" if self.spec.class_name else "code": digest}

    def calls_debugger(self) -> bool:
        return any(map(calls_debugger, self.watched()))

    def seat(self, seats: Seats[Seat]) -> Seat:
        return seats.own_process(self.spec)

    def load(self) -> Player:
        path, class_name = self.spec.path, self.spec.class_name
        assert path
        try:
            module = call_player(run_module, path)
            found = getattr(module, class_name, None) if class_name else _only_player(module, path)
            if isinstance(found, type) and issubclass(found, Player):
                return call_player(found)
        except PlayerError as error:
            raise InputError(
                f"loading {path}{':' * bool(class_name)}{class_name} {error}"
            ) from error
        if found is None:
            raise InputError(f"{path} has no class {class_name}")
        raise InputError(f"{class_name}, in {path}, is not a subclass of lethe.agent.Player")


def _is_private(file: Path, main: Path) -> bool:
    """Hidden folders, and result folders, are no part of a bot."""
    inner = file.relative_to(main.parent)
    is_result = any((main.parent / p / "lethe-results.json").exists() for p in inner.parents[:-1])
    return is_result or any(part.startswith(".") for part in inner.parts)


def _only_player(module: ModuleType, path: Path) -> type[Player]:
    """The file's own, or else one that it imports. A base class of another does not count."""
    classes = {v for v in vars(module).values() if isinstance(v, type) and issubclass(v, Player)}
    users = {each for each in classes if not each.__module__.startswith("lethe.")}
    own = {each for each in users if each.__module__ == module.__name__} or users
    found = [each for each in own if not isabstract(each)] or list(own)
    found = [a for a in found if not any(a is not b and issubclass(b, a) for b in found)]
    if not found:
        raise InputError(f"{path} has no subclass of lethe.agent.Player")
    if len(found) > 1:
        names = sorted(each.__name__ for each in found)
        raise InputError(
            f"{path} has the players {', '.join(names)}: name one, as in {path.name}:{names[0]}"
        )
    return found[0]
