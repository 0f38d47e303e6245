"""Workers that are processes on this machine."""

import os
import pickle
import socket
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import TypeVar

from lethe.workers.executor import WorkerLostError, Workers

T = TypeVar("T")


class _Process:
    """A worker, which ends when our end of its socket closes, as it does after kill -9 too.

    The standard process pool outlives a killed parent, runs the user's script again in each
    worker, and fails every task when one worker dies.
    """

    def __init__(self) -> None:
        self._socket, theirs = socket.socketpair()
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", "lethe.workers.process", str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=2,  # What a task prints is not a result.
                pass_fds=[theirs.fileno()],
                start_new_session=True,
            )
        self._connection = Connection(os.dup(self._socket.fileno()))

    def call(self, task: Callable[[], T]) -> T:
        message = pickle.dumps(task)
        try:
            self._connection.send_bytes(message)
            result: T
            result, error = self._connection.recv()
        except (EOFError, OSError):
            status = self.process.wait()
            raise WorkerLostError(f"a worker process died with status {status}") from None
        if error is not None:
            raise error
        return result

    def stop(self) -> None:
        with suppress(OSError), self._socket:
            self._socket.shutdown(socket.SHUT_WR)


class LocalWorkers(Workers):
    def __init__(self, jobs: int) -> None:
        super().__init__(jobs)
        self._jobs = jobs
        self._processes: dict[int, _Process] = {}  # By the thread that talks to each.
        self._lock = threading.Lock()
        self._stopped = False

    @property
    def slots(self) -> int:
        return self._jobs

    def _run(self, task: Callable[[], T]) -> T:
        with self._lock:
            if self._stopped:
                raise WorkerLostError("the workers have been stopped")
            worker = self._processes.get(threading.get_ident())
            if worker is None or worker.process.poll() is not None:
                if worker is not None:
                    worker.stop()
                worker = self._processes[threading.get_ident()] = _Process()
        return worker.call(task)

    def _stop(self) -> None:
        with self._lock:
            self._stopped = True
        for worker in self._processes.values():
            worker.stop()
        for worker in self._processes.values():
            worker.process.wait()
