"""`exec:COMMAND`."""

import hashlib
import os
import re
import shlex
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from lethe.agent.spec import Kind, PlayerSpec, Seat, Seats
from lethe.files.stamps import file_digest, is_file
from lethe.game import InputError

START_SCRIPT = "startme.sh"  # The ACPC's name for what starts a submission.

_INTERPRETER = re.compile(r"(python|pypy|perl|ruby|lua)[\d.]*|(ba|z)?sh|env|java|node|-.*|.*=.*")
_CODE_SUFFIXES = {".jar", ".js", ".lua", ".pl", ".py", ".rb", ".sh", ".strategy"}


class Program(Kind):
    """A command is its words, and the files that they name. It is not shipped to workers."""

    names, usage, pattern = ("exec",), "exec:COMMAND", "exec:(.*)"
    is_external = True

    @classmethod
    def parse(cls, found: re.Match[str], path: Path | None, folder: Path | None) -> PlayerSpec:
        return _parse_command(found[1], folder)

    def watched(self) -> list[Path]:
        """A file that is not code may be the bot's own output, so it is free to change."""
        return [file for _, file in self._named_files() if _is_code(file)]

    def visible(self) -> list[Path]:
        named = [(self.spec.folder or Path()) / word for word in self.spec.command[1:] if word]
        here = (self.spec.folder or Path.cwd()).resolve()  # An argument `.` would show it all.
        found = (p.absolute() for p in named if os.path.lexists(p))
        paths = [
            Path(self.spec.command[0]),
            *(p for p in found if not here.is_relative_to(p.resolve())),
        ]
        return [*paths, *(path.parent for path in paths if path.name == START_SCRIPT)]

    def digests(self, of_files: str) -> dict[str, str]:
        words = [Path(self.spec.command[0]).name, *self.spec.command[1:]]
        digests = {"command": hashlib.sha256(ascii(words).encode()).hexdigest()}
        for number, file in self._named_files():
            with suppress(OSError):
                digests[f"file in argument {number}" if number else "program"] = file_digest(file)
        if (program := Path(self.spec.command[0])).name == START_SCRIPT:
            for file in filter(_is_code, sorted(program.parent.rglob("*"))):
                with suppress(OSError):
                    digests[f"file {file.relative_to(program.parent)}"] = file_digest(file)
        return digests

    def seat(self, seats: Seats[Seat]) -> Seat:
        return seats.program(
            (*_interpreter(Path(self.spec.command[0])), *self.spec.command), self.spec.folder
        )

    def _named_files(self) -> Iterator[tuple[int, Path]]:
        for number, word in enumerate(self.spec.command):
            if is_file(file := (self.spec.folder or Path()) / word):
                yield number, file


def _is_code(file: Path) -> bool:
    return is_file(file) and (file.suffix in _CODE_SUFFIXES or os.access(file, os.X_OK))


def _interpreter(program: Path) -> list[str]:
    """For a script that the kernel will not start: it has no `#!` line, or an archive has lost
    its mode."""
    with suppress(OSError), program.open("rb") as file:
        start = file.read(256)
        if not start.startswith(b"#!"):
            return [] if b"\0" in start else ["/bin/sh"]
        if not os.access(program, os.X_OK):
            return os.fsdecode(start[2:].splitlines()[0]).strip().split(maxsplit=1)
    return []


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
        if is_file(local):
            problem = "it is not executable" if "/" in program else f"write ./{program}"
        raise InputError(f"cannot run {program}: {problem}")
    # `python3 -u bot.py` is called bot.
    script = next(
        (w for w in (program, *arguments) if not _INTERPRETER.fullmatch(Path(w).name)), ""
    )
    command = (str(Path(found).absolute()), *arguments)
    name = Path(script).stem or Path(program).name
    return PlayerSpec(name, "exec", command=command, folder=folder and folder.absolute())
