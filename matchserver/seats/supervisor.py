"""A script that runs one bot, keeps its output, and leaves none of its processes behind.

    python supervisor.py OUTPUT_FILE PROGRAM ARGUMENT...

It stops the bot as soon as its own stdin is readable. That includes the end of the stream, so the
bot goes even if the dealer is killed outright. Then it prints a JSON report, and exits. It is run
by its path and imports little, because it starts once for every bot in every match.
"""

import ctypes
import json
import os
import select
import signal
import subprocess
import sys
from contextlib import suppress
from io import FileIO

MAX_OUTPUT_BYTES = 1 << 20
_REPORTED_BYTES = 4000
_PR_SET_CHILD_SUBREAPER = 36


class CappedOutput:
    """A file with the start of the output, written as it comes, and at `close` also the end."""

    _PART = MAX_OUTPUT_BYTES // 2 - 64  # leaves room for the note between the parts

    def __init__(self, path: str) -> None:
        self._file = FileIO(path, "w")
        self._total = 0
        self.tail = bytearray()

    def write(self, data: bytes) -> None:
        self._save(data[: max(self._PART - self._total, 0)])
        self._total += len(data)
        self.tail += data
        del self.tail[: -self._PART]

    def close(self) -> None:
        unsaved = self._total - self._PART
        if unsaved > self._PART:
            self._save(f"\n[{unsaved - self._PART:,} bytes left out]\n".encode())
        if unsaved > 0:
            self._save(self.tail[-unsaved:])
        self._file.close()

    def _save(self, data: bytes | bytearray) -> None:
        # A full disk is no reason to lose the match, or to leave the bot running.
        with suppress(OSError):
            self._file.write(data)


class Bot:
    """A process, and all that descends from it."""

    def __init__(self, command: list[str]) -> None:
        if sys.platform == "linux":
            # Orphans become our children, so that not even a daemon gets out of sight.
            ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
        self.output, writer = os.pipe()
        self._process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=writer, stderr=writer, start_new_session=True
        )
        os.close(writer)
        self.status: int | None = None

    def reap(self) -> bool:
        """Collect the processes that have ended, and say whether any child is left."""
        try:
            while (child := os.waitpid(-1, os.WNOHANG))[0]:
                if child[0] == self._process.pid:
                    self.status = os.waitstatus_to_exitcode(child[1])
        except ChildProcessError:
            return False
        return True

    def kill(self) -> None:
        with suppress(OSError):
            os.killpg(self._process.pid, signal.SIGKILL)
        while self.reap():
            import psutil

            for child in psutil.Process().children(recursive=True):
                with suppress(psutil.Error):
                    child.kill()
            select.select([], [], [], 0.005)


def watch(bot: Bot, output: CappedOutput) -> None:
    """Copy the output until the bot fails, or all of it has ended, or we are told to stop.

    A start script may well exit with status 0 and leave the real bot running.
    """
    signals, wake = os.pipe()
    os.set_blocking(wake, False)
    signal.set_wakeup_fd(wake, warn_on_full_buffer=False)
    for number in (signal.SIGCHLD, signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda *_: None)
    sources = [sys.stdin.fileno(), signals, bot.output]
    while (bot.reap() or bot.output in sources) and not bot.status:
        ready = select.select(sources, [], [])[0]
        if sys.stdin.fileno() in ready:
            return
        if signals in ready and set(os.read(signals, 256)) != {signal.SIGCHLD}:
            return
        if bot.output in ready and not copy_output(bot, output):
            sources.remove(bot.output)


def copy_output(bot: Bot, output: CappedOutput) -> bool:
    """Copy one read, which takes all that a pipe can hold. False at the end of the output."""
    data = os.read(bot.output, 1 << 20)
    output.write(data)
    return bool(data)


def keep(path: str, command: list[str]) -> dict[str, object]:
    """The fields of a `process.Ending`."""
    try:
        output = CappedOutput(path)
        bot = Bot(command)
    except OSError as error:
        return {"error": f"{error.strerror}: {error.filename}"}
    try:
        watch(bot, output)
        status = bot.status
    finally:
        bot.kill()
    if select.select([bot.output], [], [], 0)[0]:
        copy_output(bot, output)
    output.close()
    return {"status": status, "tail": output.tail[-_REPORTED_BYTES:].decode(errors="replace")}


if __name__ == "__main__":
    report = json.dumps(keep(sys.argv[1], sys.argv[2:]))
    with suppress(BrokenPipeError):
        os.write(sys.stdout.fileno(), report.encode())
