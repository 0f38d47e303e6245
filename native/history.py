"""Replaying the actions of hands in the Poker Hand History format (PHH)."""

from collections.abc import Sequence
from enum import IntEnum
from typing import Any, Protocol

from lethe.native._kernels import ffi, lib
from lethe.native.rules import Rules

_HISTORY = ffi.typeof("lethe_history *")


class Fault(IntEnum):
    MALFORMED = 1
    OUT_OF_TURN = 2
    ILLEGAL = 3
    MISDEALT = 4
    UNFINISHED = 5


class History(Protocol):
    """A `lethe_history *`. The header says what the fields mean."""

    fault: int
    action: int
    hidden: bool
    undecided: bool
    spent: Sequence[int]
    due: Sequence[float]


def read_history(rules: Rules, actions: str) -> tuple[History, str, str]:
    """What one hand's actions come to, with its betting and cards as in an ACPC log.

    `actions` has one on each line.
    """
    history: Any = ffi.new(_HISTORY)
    text = actions.encode("utf-8", "replace")
    lib.lethe_read_history(rules.pointer, text, len(text), history)
    return history, ffi.string(history.betting).decode(), ffi.string(history.cards).decode()
