"""A process that runs bots, one after another, and leaves none of their processes behind.

It has never run a bot's code, nor seen the key to the cards, so a Python bot can be a fork of it.
It stops a bot as soon as its connection is readable. That includes the end of the stream, so the
bot goes even if the dealer is killed outright. `launch.py` is the other end.
"""

import atexit
import ctypes
import gc
import io
import os
import select
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle
from time import monotonic
from typing import NoReturn

from lethe.matchserver.seats.capped import CappedOutput
from lethe.matchserver.seats.launch import Command, Ending, Request
from lethe.matchserver.seats.quota import Meter, Quota, anonymous_memory

_REPORTED_BYTES = 4000
_SECONDS_BETWEEN_METERINGS = 0.05
_PR_SET_CHILD_SUBREAPER = 36
_SIGNALS = (signal.SIGCHLD, signal.SIGTERM, signal.SIGINT, signal.SIGHUP)
_PRIVATE: list[int] = []  # Descriptors that no bot may have.


class Bot:
    """A process, and all that descends from it."""

    def __init__(self, request: Request, handle: int | None) -> None:
        self.status: int | None = None
        self.output, writer = os.pipe()
        try:
            if isinstance(request.start, Command):
                self._process = _spawn(request.start, writer, handle)
                self._pid = self._process.pid
            else:
                assert handle is not None
                self._pid = _fork(request.start.prepare(), writer, handle)
        except OSError:
            os.close(self.output)
            raise
        finally:
            os.close(writer)
            if handle is not None:
                os.close(handle)

    def reap(self) -> bool:
        """Collect the processes that have ended, and say whether any child is left."""
        try:
            while (child := os.waitpid(-1, os.WNOHANG))[0]:
                if child[0] == self._pid:
                    self.status = os.waitstatus_to_exitcode(child[1])
        except ChildProcessError:
            return False
        return True

    def kill(self) -> None:
        if self.reap():
            with suppress(OSError):
                os.killpg(self._pid, signal.SIGKILL)
        while self.reap():
            import psutil

            for child in psutil.Process().children(recursive=True):
                with suppress(psutil.Error):
                    child.kill()
            select.select([], [], [], 0.002)
        if hasattr(self, "_process"):
            self._process.returncode = self.status  # Or Popen would wait for its number again.


def _spawn(command: Command, output: int, handle: int | None) -> subprocess.Popen[bytes]:
    stdin = subprocess.DEVNULL if handle is None else handle
    return subprocess.Popen(
        command.words, stdin=stdin, stdout=output, stderr=output, start_new_session=True
    )


def _fork(job: Callable[[int], None], output: int, handle: int) -> int:
    gc.freeze()  # A collection in the child would touch, and so copy, every page.
    if pid := os.fork():
        return pid
    status = 1
    try:
        os.setsid()
        signal.set_wakeup_fd(-1)
        for number in _SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        os.dup2(output, 1)
        os.dup2(output, 2)
        for descriptor in _PRIVATE:
            os.close(descriptor)
        os.close(output)
        status = _as_a_script(job, handle)
    finally:
        os._exit(status)


def _as_a_script(job: Callable[[int], None], handle: int) -> int:
    """Run a job, and clean up as Python does at its exit, but only what the job has made."""
    ours, status = set(sys.modules), 0
    if "numpy.random" in ours:
        sys.modules["numpy.random"].seed()
    try:
        job(handle)
    except SystemExit as ending:
        status = int(bool(ending.code))
        if isinstance(ending.code, str):
            print(ending.code, file=sys.stderr)
    except BaseException:
        status = 1
        traceback.print_exc()
    os.close(handle)
    for thread in threading.enumerate():
        if not status and not thread.daemon and thread is not threading.current_thread():
            thread.join()
    atexit._run_exitfuncs()
    for name in set(sys.modules) - ours:
        del sys.modules[name]
    for each in gc.get_objects():  # A collection might close a file before its buffer.
        if isinstance(each, io.TextIOWrapper | io.BufferedWriter | io.BufferedRandom):
            with suppress(OSError, ValueError):
                each.flush()
    gc.collect()
    return status


def _watch(bot: Bot, output: CappedOutput, stop: int, signals: int, meter: Meter | None) -> str:
    """Copy the output until the bot fails, or all of it has ended, or we are told to stop.

    A start script may well exit with status 0 and leave the real bot running. Returns the limit
    that the bot went over, if any.
    """
    sources, metering = [stop, signals, bot.output], monotonic() + _SECONDS_BETWEEN_METERINGS / 5
    while (bot.reap() or bot.output in sources) and not bot.status:
        ready = select.select(sources, [], [], max(metering - monotonic(), 0) if meter else None)[0]
        if meter and monotonic() >= metering:
            if excess := meter.excess(output.total):
                return excess
            metering = monotonic() + _SECONDS_BETWEEN_METERINGS
        if stop in ready:
            break
        if signals in ready and set(os.read(signals, 256)) != {signal.SIGCHLD}:
            break
        if bot.output in ready and not _copy_output(bot, output):
            sources.remove(bot.output)
    return ""


def _copy_output(bot: Bot, output: CappedOutput) -> bool:
    """Copy one read, which takes all that a pipe can hold. False at the end of the output."""
    data = os.read(bot.output, 1 << 16)
    output.write(data)
    return bool(data)


def _supervise(request: Request, handle: int | None, stop: int, signals: int) -> Ending:
    if os.environ != request.environment:
        os.environ.clear()
        os.environ.update(request.environment)
    try:
        os.chdir(request.folder)
        output = CappedOutput(request.output)
        bot = Bot(request, handle)
    except OSError as error:
        return Ending(error=f"{error.strerror}: {error.filename}")
    metered = request.quota != Quota()
    inherited = anonymous_memory() if metered and not isinstance(request.start, Command) else 0
    meter = Meter(request.quota, inherited) if metered else None
    try:
        excess, status = _watch(bot, output, stop, signals, meter), bot.status
    finally:
        bot.kill()
    while select.select([bot.output], [], [], 0)[0] and _copy_output(bot, output):
        pass
    os.close(bot.output)
    output.close()
    tail = output.tail[-_REPORTED_BYTES:].decode(errors="replace")
    return Ending(status, tail, excess=excess)


def adopt_orphans() -> None:
    """Make them this process's children, so that not even a daemon gets out of sight."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def serve(connection: Connection) -> NoReturn:
    adopt_orphans()
    signals, wake = os.pipe()
    os.set_blocking(wake, False)
    signal.set_wakeup_fd(wake, warn_on_full_buffer=False)
    for number in _SIGNALS:
        signal.signal(number, lambda *_: None)
    _PRIVATE.extend([connection.fileno(), signals, wake])
    with suppress(EOFError, ConnectionError):
        while True:
            request: Request = connection.recv()
            handle = recv_handle(connection) if request.has_handle else None
            connection.send(_supervise(request, handle, connection.fileno(), signals))
            connection.recv()  # The order to stop, which always comes.
    os._exit(0)


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])))
