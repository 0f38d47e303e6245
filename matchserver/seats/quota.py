"""What a bot may use, and what it is using."""

import os
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import psutil

MEGABYTE = 1 << 20


@dataclass(frozen=True)
class Quota:
    """In bytes, but for the counts."""

    memory: float = inf
    output: float = inf
    scratch: float = inf
    processes: float = inf
    threads: float = inf


class Meter:
    """Watches all the descendants of this process. `inherited` bytes are not the bot's own."""

    def __init__(self, quota: Quota, inherited: int) -> None:
        self._quota, self._inherited = quota, inherited

    def excess(self, printed: int) -> str:
        """The limit that is broken, in words, if any."""
        quota, processes = self._quota, descendants(os.getpid())
        if len(processes) > quota.processes:
            return f"{quota.processes:,} processes"
        memory, threads = usage(processes)
        if threads > quota.threads:
            return f"{quota.threads:,} threads"
        if memory - self._inherited > quota.memory:
            return f"{quota.memory / MEGABYTE:,.0f} MB of memory (--memory)"
        if printed > quota.output:
            return f"{quota.output / MEGABYTE:,.0f} MB of output"
        if any(self._has_filled_scratch(process.pid) for process in processes):
            return f"{quota.scratch / MEGABYTE:,.0f} MB of scratch space"
        return ""

    def _has_filled_scratch(self, pid: int) -> bool:
        """Bubblewrap's own process sees the machine's folders, which are not of this size."""
        for folder in ("tmp", "dev/shm") if self._quota.scratch < inf else ():
            with suppress(OSError):
                space = os.statvfs(f"/proc/{pid}/root/{folder}")
                size, free = (n * space.f_frsize for n in (space.f_blocks, space.f_bfree))
                if size == 2 * self._quota.scratch and size - free > self._quota.scratch:
                    return True
        return False


def descendants(pid: int) -> "list[psutil.Process]":
    import psutil  # It is slow to import, and most bots are never measured.

    with suppress(psutil.Error):
        return psutil.Process(pid).children(recursive=True)
    return []


def usage(processes: "list[psutil.Process]") -> tuple[int, int]:
    """Their resident bytes, and their threads."""
    import psutil

    memory = threads = 0
    for process in processes:
        with suppress(psutil.Error):
            memory, threads = memory + process.memory_info().rss, threads + process.num_threads()
    return memory, threads


def anonymous_memory() -> int:
    """The part of this process's memory that a fork of it starts with."""
    import psutil

    own = psutil.Process().memory_info()
    return int(own.rss - getattr(own, "shared", 0))
