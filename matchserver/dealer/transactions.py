"""The ACPC dealer's transaction file, from which a broken match resumes.

Each line is `action hand send_time receive_time`, with times in seconds since 1970.
"""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from lethe.files.lines import LONGEST_LINE, unfinished_line
from lethe.game import Action, Game, InputError, LetheError
from lethe.game.state import read_action

_STAMP = re.compile(r"\s*(\d{1,20})\s+(\d{1,20}\.\d+)\s+(\d{1,20}\.\d+)\s*", re.ASCII)
_CUT_SHORT = re.compile(rb"[fcr]\d*( \d*( [\d.]*( \d*(\.\d{0,5})?)?)?)?")


@dataclass(frozen=True)
class Transaction:
    action: Action
    hand: int
    sent: float
    received: float

    def __str__(self) -> str:
        return f"{self.action} {self.hand} {self.sent:.6f} {self.received:.6f}"


def read_transactions(game: Game, path: Path) -> Iterator[Transaction]:
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        for number, line in enumerate(iter(partial(file.readline, LONGEST_LINE), ""), 1):
            found = read_action(game, line)
            if found and (stamp := _STAMP.fullmatch(line, found[1])):
                yield Transaction(found[0], int(stamp[1]), float(stamp[2]), float(stamp[3]))
            elif line.strip():
                raise InputError(
                    f"{path}, line {number}: expected `action hand send_time receive_time` "
                    f"for this game, not {line.strip()[:60]!r}"
                )


def drop_unfinished_line(path: Path) -> bool:
    """Remove a last transaction that was cut short, and say whether there was one."""
    try:
        last = unfinished_line(path)
        if not last or not _CUT_SHORT.fullmatch(last):
            return False
        os.truncate(path, path.stat().st_size - len(last))
    except OSError as error:
        raise LetheError(f"cannot resume from {path}: {error.strerror}") from error
    return True
