"""The PLAYER argument, `[NAME=]KIND`, as plain data."""

import re
import shlex
import shutil
from dataclasses import dataclass, replace
from pathlib import Path

from lethe.agent.builtin import FIXED_CHANCES
from lethe.agent.bundled import bundled_strategy
from lethe.files.text import read_text
from lethe.game import Game, InputError
from lethe.game.logs.lines import check_name

BUILT_IN_KINDS = (*FIXED_CHANCES, "equity", "human")

_PREFIXES = ("exec:", "listen:", "mqtt:")
_OPTION = re.compile(r"(lethe|.*\.strategy):(purify|threshold=[^/=]*)")
_INTERPRETER = re.compile(r"(python|pypy|perl|ruby|lua)[\d.]*|(ba|z)?sh|env|java|node|-.*|.*=.*")


@dataclass(frozen=True)
class PlayerSpec:
    """Each kind fills the fields that name it."""

    name: str
    kind: str  # a built-in's, or "lethe", "strategy", "python", "exec", "listen" or "mqtt"
    path: Path | None = None  # strategy, python; absolute
    class_name: str = ""  # python
    command: tuple[str, ...] = ()  # exec; the program is absolute
    folder: Path | None = None  # exec; where it runs, if not in the dealer's own folder
    host: str = "127.0.0.1"  # listen
    port: int = 0  # listen
    channel: str = ""  # mqtt
    threshold: float = 0.0  # lethe, strategy; 1 purifies

    def for_game(self, game: Game) -> "PlayerSpec":
        """The kind `lethe` becomes the bundled strategy for the game. Others stay as they are."""
        if self.kind == "lethe":
            return replace(self, kind="strategy", path=bundled_strategy(game))
        return self


def parse_player(text: str, folder: Path | None = None) -> PlayerSpec:
    """Relative paths start from `folder`, such as that of a tournament file, if one is given.

    >>> parse_player("maniac=raise").name, parse_player("listen:18791").port
    ('maniac', 18791)
    """
    name, kind = _split_name(text, folder or Path())
    spec = _parse_kind(kind, folder)
    try:
        return replace(spec, name=check_name(spec.name if name is None else name))
    except InputError as error:
        raise InputError(f"{error}; give another with NAME={kind}") from None


def _split_name(text: str, folder: Path) -> tuple[str | None, str]:
    """Commands, paths and even names may have an equals sign of their own."""
    splits = [(text[: sign.start()], text[sign.end() :]) for sign in re.finditer("=", text)]
    for name, kind in [(None, text), *splits]:
        plain = option[1] if (option := _OPTION.fullmatch(kind)) else kind
        path = _file_of(plain)
        if (
            plain in (*BUILT_IN_KINDS, "lethe")
            or kind.startswith(_PREFIXES)
            or (path and _is_file(folder / path))
        ):
            return name, kind
    return splits[0] if splits and ":" not in splits[0][0] else (None, text)


def _file_of(kind: str) -> Path | None:
    path = kind if kind.endswith(".strategy") else kind.rpartition(":")[0]
    # No shell expands the tilde in `NAME=~/bot.py:Bot` within a file, and not all do elsewhere.
    if path.startswith("~/"):
        path = str(Path.home() / path[2:])
    return Path(path) if path.endswith((".strategy", ".py")) else None


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


def _parse_kind(kind: str, folder: Path | None) -> PlayerSpec:
    prefix, _, rest = kind.partition(":")
    if kind in (*BUILT_IN_KINDS, "lethe"):
        return PlayerSpec(kind, kind)
    if prefix == "exec":
        return _parse_command(rest, folder)
    if prefix == "listen":
        return _parse_address(rest)
    if prefix == "mqtt":
        if not rest:
            raise InputError("mqtt: needs the bot's name after it")
        return PlayerSpec(rest, "mqtt", channel=rest)
    if option := _OPTION.fullmatch(kind):
        return _with_option(_parse_kind(option[1], folder), option[2])
    if path := _file_of(kind):
        return _parse_file(kind, ((folder or Path()) / path).absolute())
    if kind.endswith(".py"):
        raise InputError(f"name the player's class too, as in {kind}:MyBot")
    if prefix == "lethe" or prefix.endswith(".strategy"):
        raise InputError(f"a strategy's options are :purify and :threshold=CHANCE, not :{rest}")
    raise InputError(
        f"{kind!r} is not a player; use {', '.join(BUILT_IN_KINDS)}, lethe, FILE.strategy, "
        "FILE.py:CLASS, exec:COMMAND, listen:PORT or mqtt:NAME"
    )


def _with_option(spec: PlayerSpec, option: str) -> PlayerSpec:
    if option == "purify":
        return replace(spec, name=f"{spec.name}-purified", threshold=1.0)
    chance = option.removeprefix("threshold=")
    if not (re.fullmatch(r"[0-9]*\.?[0-9]+", chance) and float(chance) <= 1):
        raise InputError(f"a threshold is a chance between 0 and 1, such as 0.1, not {chance!r}")
    return replace(spec, name=f"{spec.name}-threshold-{chance}", threshold=float(chance))


def _parse_file(kind: str, path: Path) -> PlayerSpec:
    if not _is_file(path):
        raise InputError(f"there is no file {path}")
    if path.suffix == ".strategy":
        return PlayerSpec(path.stem, "strategy", path)
    class_name = kind.rpartition(":")[2]
    if not class_name.isidentifier():
        raise InputError(f"{class_name!r}, in {kind}, is not the name of a class")
    # The class is loaded only in the bot's own process, but a slip of the pen can be caught now.
    source = read_text(path, errors="replace")
    if not re.search(rf"\b{class_name}\b|import \*", source):
        raise InputError(f"{path} has no class {class_name}")
    return PlayerSpec(class_name, "python", path, class_name)


def _parse_command(text: str, folder: Path | None) -> PlayerSpec:
    try:
        program, *arguments = shlex.split(text) or [""]
    except ValueError as error:
        raise InputError(f"cannot read the command {text!r}: {str(error).lower()}") from None
    if not program:
        raise InputError("exec: needs a command after it")
    local = (folder or Path()) / program
    found = shutil.which(local.absolute() if "/" in program else program)
    if not found:
        problem = "there is no such program"
        if _is_file(local):
            problem = "it is not executable" if "/" in program else f"write ./{program}"
        raise InputError(f"cannot run {program}: {problem}")
    # `python3 -u bot.py` is called bot.
    script = next(
        (w for w in (program, *arguments) if not _INTERPRETER.fullmatch(Path(w).name)), ""
    )
    command = (str(Path(found).absolute()), *arguments)
    name = Path(script).stem or Path(program).name
    return PlayerSpec(name, "exec", command=command, folder=folder and folder.absolute())


def _parse_address(text: str) -> PlayerSpec:
    host, _, port = text.rpartition(":")
    if not (re.fullmatch("[0-9]{1,5}", port) and 0 < int(port) < 2**16):
        raise InputError(f"listen: needs a port between 1 and 65535, not {port!r}")
    spec = PlayerSpec(f"listen-{port}", "listen", port=int(port))
    return replace(spec, host=host.strip("[]")) if host else spec
