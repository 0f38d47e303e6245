"""A Python player's answers, in a file that it shares with the dealer. See the header."""

import mmap
import os
from collections.abc import Callable, Sequence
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

Answer = tuple[int, int]  # kind and size

_HEADER_BYTES: int = ffi.offsetof("lethe_script", "answers")
_ANSWER_BYTES: int = ffi.sizeof("lethe_answer")
_SPARE_OFFERED = 1 << 14


class ScriptWriter:
    """`fields` is the `lethe_script`. The file is sparse, so only what is used takes room."""

    def __init__(self, file: int, hands: int) -> None:
        most = hands * MAX_ROUNDS * lib.LETHE_MAX_ROUND_ACTIONS
        self._room_for_offers = most + _SPARE_OFFERED
        os.ftruncate(file, _HEADER_BYTES + (most + self._room_for_offers) * _ANSWER_BYTES)
        self._memory = ffi.from_buffer(mmap.mmap(file, 0))
        self.fields: Any = ffi.cast("lethe_script *", self._memory)
        self._notes = 0

    def calls(self, table: Table, seat: int) -> tuple[Callable[..., float], Callable[[], Any]]:
        """What takes an answer's kind and size, and what gives the betting, at the least cost."""
        answer = partial(lib.lethe_script_answer, table.fields, self.fields, seat)
        return answer, partial(ffi.string, table.fields.betting)

    def offer(self, listed: Sequence[tuple[int, int, int]]) -> None:
        """Record each action's kind, size and chance, before the answer that is drawn from them."""
        self._room_for_offers -= len(listed)
        if self._room_for_offers < 0:
            raise OverflowError("it has offered hundreds of actions a hand")
        fields = self.fields
        for kind, size, chance in listed:
            fields.answers[fields.count] = 0, lib.LETHE_OFFERED + kind, chance << 32 | size
            fields.count += 1

    def note(self, text: str) -> int:
        number, self._notes = self._notes, self._notes + 1
        if number < lib.LETHE_SCRIPT_NOTES:
            self.fields.notes[number] = text.encode()[: lib.LETHE_SCRIPT_NOTE - 1]
        return number


def take_offered(table: Table, seat: int) -> tuple[list[tuple[int, int, int]], Answer | None]:
    """What `ScriptWriter.offer` recorded where a script has stopped, and the answer after it."""
    listed = []
    while (answer := table.take_answer(seat)) and answer[0] >= lib.LETHE_OFFERED:
        listed.append((answer[0] - lib.LETHE_OFFERED, answer[1] % 2**32, answer[1] >> 32))
    return listed, answer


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
