"""A Python player's answers, in a file that it shares with the dealer. See the header."""

import mmap
import os
from collections.abc import Callable
from functools import partial
from typing import Any

from lethe.native._kernels import ffi, lib
from lethe.native.rules import MAX_ROUNDS
from lethe.native.table import Table

NOT_AN_ACTION: int = lib.LETHE_NOT_AN_ACTION
GO_ON: int = lib.LETHE_GO_ON
HAND_OVER: int = lib.LETHE_HAND_OVER
ILLEGAL: int = lib.LETHE_ILLEGAL
SEATING_OVER: int = lib.LETHE_SEATING_OVER

_HEADER_BYTES: int = ffi.offsetof("lethe_script", "answers")
_ANSWER_BYTES: int = ffi.sizeof("lethe_answer")


class ScriptWriter:
    """`fields` is the `lethe_script`. The file is sparse, so only what is used takes room."""

    def __init__(self, file: int, hands: int) -> None:
        most = hands * MAX_ROUNDS * lib.LETHE_MAX_ROUND_ACTIONS
        os.ftruncate(file, _HEADER_BYTES + most * _ANSWER_BYTES)
        self._memory = ffi.from_buffer(mmap.mmap(file, 0))
        self.fields: Any = ffi.cast("lethe_script *", self._memory)
        self._notes = 0

    def calls(self, table: Table, seat: int) -> tuple[Callable[..., float], Callable[[], Any]]:
        """What takes an answer's kind and size, and what gives the betting, at the least cost."""
        answer = partial(lib.lethe_script_answer, table.fields, self.fields, seat)
        return answer, partial(ffi.string, table.fields.betting)

    def note(self, text: str) -> int:
        number, self._notes = self._notes, self._notes + 1
        if number < lib.LETHE_SCRIPT_NOTES:
            self.fields.notes[number] = text.encode()[: lib.LETHE_SCRIPT_NOTE - 1]
        return number


class Script:
    """The file as it is now. It is read, not mapped, since its writer may do anything to it."""

    def __init__(self, file: int) -> None:
        self._file = file
        self._header = ffi.from_buffer(os.pread(file, _HEADER_BYTES, 0).ljust(_HEADER_BYTES, b"\0"))
        self.fields: Any = ffi.cast("lethe_script *", self._header)

    def answers(self) -> bytes:
        size = min(self.fields.count * _ANSWER_BYTES, os.fstat(self._file).st_size)
        return os.pread(self._file, size, _HEADER_BYTES)

    def note(self, number: int) -> str:
        if not 0 <= number < lib.LETHE_SCRIPT_NOTES:
            return "something"
        return str(ffi.string(self.fields.notes[number]), errors="replace")
