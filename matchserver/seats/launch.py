"""Starting and stopping a bot's process, through a supervisor that is kept for the next bot."""

import os
import select
import signal
import socket
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from multiprocessing.reduction import send_handle
from pathlib import Path
from typing import Protocol

from lethe.files.errors import LetheError
from lethe.files.text import blanked
from lethe.matchserver.seats.quota import Quota, descendants, usage

EXIT_SECONDS = 2.0  # for a bot to exit by itself, once its last hand is over
_SUPERVISOR_SECONDS = 30.0
_QUOTED_LINES = 40


@dataclass(frozen=True)
class Command:
    """A program. Any handle is its stdin."""

    words: list[str]


class Job(Protocol):
    """Python code, which runs in a fork of the supervisor."""

    def prepare(self) -> Callable[[int], None]:
        """Load what all the forks can share, and give what the fork is to call with its handle."""


@dataclass(frozen=True)
class Request:
    start: Command | Job
    has_handle: bool
    output: str
    folder: Path
    environment: dict[str, str]
    quota: Quota


@dataclass(frozen=True)
class Ending:
    status: int | None = None  # negative for a signal; None if we stopped the bot
    tail: str = ""  # of its output
    error: str = ""  # why it could not be started
    excess: str = ""  # the limit that it went over

    def in_words(self) -> str:
        """To end a failure's message with."""
        words = ""
        if self.error:
            words = f"; it could not be started ({self.error})"
        elif self.status is not None and self.status >= 0:
            words = f"; it exited with status {self.status}"
        elif self.status is not None:
            words = f"; it was ended by signal {-self.status}, {signal.strsignal(-self.status)}"
        if lines := self.tail.strip().splitlines()[-_QUOTED_LINES:]:
            words += ". Its output ends:"
            for line in lines:
                words += f"\n  {blanked(line[-500:])}"
        return words


_idle: list[tuple[subprocess.Popen[bytes], Connection]] = []


def _supervisor() -> tuple[subprocess.Popen[bytes], Connection]:
    with suppress(IndexError):
        while (found := _idle.pop())[0].poll() is not None:
            found[1].close()
        return found
    ours, theirs = socket.socketpair()
    with theirs:
        module = f"{__package__}.supervisor"
        # In a session of its own, Ctrl-C reaches it only through us.
        process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-m", module, str(theirs.fileno())],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            pass_fds=[theirs.fileno()],
            start_new_session=True,
        )
    return process, Connection(ours.detach())


class Launch:
    """A bot that has been started. `fileno` is readable once all of it has ended."""

    def __init__(
        self,
        start: Command | Job,
        handle: int | None = None,
        output: Path | None = None,
        folder: Path | None = None,
        quota: Quota = Quota(),  # noqa: B008
    ) -> None:
        kept, folder = str(output.absolute()) if output else os.devnull, folder or Path.cwd()
        request = Request(start, handle is not None, kept, folder, dict(os.environ), quota)
        self._ending: Ending | None = None
        try:
            self._process, self._connection = _supervisor()
            self._connection.send(request)
            if handle is not None:
                send_handle(self._connection, handle, self._process.pid)
        except OSError as error:
            raise LetheError(f"cannot start a bot's supervisor: {error}") from error

    def fileno(self) -> int:
        return self._connection.fileno()

    def memory(self) -> int:
        """The bytes that all the bot's processes have now."""
        return usage(descendants(self._process.pid))[0]

    def has_ended(self, seconds: float) -> bool:
        """Wait so long at most."""
        if self._ending:
            return True
        events = select.poll()
        events.register(self, select.POLLIN)
        return bool(events.poll(1000 * max(seconds, 0)))

    def stop(self, seconds: float = 0.0) -> Ending:
        """Let the bot run for so long at most."""
        if self._ending is None:
            try:
                self.has_ended(seconds)
            finally:
                self._ending = self._collect()
        return self._ending

    def _collect(self) -> Ending:
        with suppress(OSError, EOFError):
            self._connection.send(None)
            if self.has_ended(_SUPERVISOR_SECONDS):
                ending: Ending = self._connection.recv()
                _idle.append((self._process, self._connection))
                return ending
        self._process.kill()
        self._process.wait()
        self._connection.close()
        return Ending()
