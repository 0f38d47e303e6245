"""A seat for a bot that the dealer starts, and stops, itself."""

import json
import os
import select
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from time import monotonic

from lethe.game import LetheError
from lethe.game.connection import wait
from lethe.matchserver.seats.sockets import LOOPBACK, ListeningSeat

_SUPERVISOR = Path(__file__).with_name("supervisor.py")
_EXIT_SECONDS = 2.0  # for a bot to exit by itself, once its connection has ended
_SUPERVISOR_SECONDS = 30.0
_QUOTED_LINES = 40


@dataclass(frozen=True)
class Ending:
    """The supervisor's report."""

    status: int | None = None  # negative for a signal; None if we stopped the bot
    tail: str = ""  # of its output
    error: str = ""  # why it could not be started


class ProcessSeat(ListeningSeat):
    """Starts `COMMAND HOST PORT` at once. Its stdout and stderr go to `output`, up to a cap."""

    def __init__(
        self,
        name: str,
        command: Sequence[str],
        output: Path | None = None,
        folder: Path | None = None,
    ) -> None:
        super().__init__(name)
        self._output = output and output.absolute()
        self._ending: Ending | None = None
        self._exit_by = 0.0
        supervisor = [sys.executable, "-P", str(_SUPERVISOR), str(self._output or os.devnull)]
        try:
            # In a session of its own, Ctrl-C reaches it only through us.
            self._supervisor = subprocess.Popen(
                [*supervisor, *command, LOOPBACK, str(self.port)],
                cwd=folder,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            super().close()
            raise LetheError(f"cannot start {name}: {error}") from error
        assert self._supervisor.stdout
        self._report = self._supervisor.stdout.fileno()
        self._events.register(self._report, select.POLLIN)

    def post_mortem(self) -> str:
        notes = super().post_mortem()
        ending = self._stop(monotonic() + _EXIT_SECONDS if self._hung_up else 0.0)
        if ending.error:
            notes += f"; it could not be started ({ending.error})"
        elif ending.status is not None and ending.status >= 0:
            notes += f"; it exited with status {ending.status}"
        elif ending.status is not None:
            notes += (
                f"; it was ended by signal {-ending.status}, {signal.strsignal(-ending.status)}"
            )
        if lines := ending.tail.strip().splitlines()[-_QUOTED_LINES:]:
            notes += f". Its output{f', kept in {self._output},' if self._output else ''} ends:"
            for line in lines:
                notes += "\n  " + "".join(c if c.isprintable() else " " for c in line)
        return notes

    def leave(self) -> None:
        super().leave()
        self._exit_by = monotonic() + _EXIT_SECONDS

    def close(self) -> None:
        try:
            self._stop(self._exit_by)
        finally:
            super().close()

    def _stop(self, deadline: float) -> Ending:
        """Let the bot run until the deadline at most."""
        if self._ending is None:
            ended = select.poll()
            ended.register(self._report, select.POLLIN)
            try:
                with suppress(TimeoutError):
                    wait(ended, deadline)
            finally:
                self._ending = self._dismiss_supervisor()
        return self._ending

    def _dismiss_supervisor(self) -> Ending:
        try:
            # A forked process may share the pipe, so closing it would not be enough.
            report = self._supervisor.communicate(b"stop\n", _SUPERVISOR_SECONDS)[0]
        except subprocess.TimeoutExpired:
            self._supervisor.kill()
            report = self._supervisor.communicate()[0]
        return Ending(**json.loads(report or "{}"))
