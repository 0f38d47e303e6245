"""Where tasks run: in processes on this machine, or on a Dask cluster."""

import os
import pickle
import socket
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import ParamSpec, TypeVar

from lethe.game.errors import InputError, LetheError
from lethe.native.cpu import cores

P = ParamSpec("P")
T = TypeVar("T")


class WorkerLostError(LetheError):
    """A task's process died under it. Other tasks are unharmed, and more can be submitted."""


class Workers(Executor):
    """An executor whose `with` block, when it ends, abandons the tasks that are unfinished.

    A task and its arguments must pickle. It reaches files through `parcel.Parcel`.
    """

    def __init__(self, threads: int) -> None:
        # Each thread waits on one task, so that both kinds of executor are a blocking `_run`.
        self._threads = ThreadPoolExecutor(threads)

    @property
    def slots(self) -> int:
        """How many tasks can run at once. On a cluster it follows the workers that are there."""
        raise NotImplementedError

    def submit(self, fn: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        return self._threads.submit(self._run, partial(fn, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._stop()
        self._threads.shutdown(wait)

    def _run(self, task: Callable[[], T]) -> T:
        raise NotImplementedError

    def _stop(self) -> None:
        raise NotImplementedError


def open_workers(jobs: int | None = None, cluster: str | None = None) -> Workers:
    """The Dask scheduler at the address `cluster`, or else `jobs` processes: one per core."""
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {jobs}")
    if cluster is None:
        return LocalWorkers(jobs or cores())
    try:
        from lethe.solver.cluster import ClusterWorkers
    except ModuleNotFoundError as error:
        raise InputError("--cluster needs Dask: pip install 'lethe-poker[cluster]'") from error
    return ClusterWorkers(cluster, jobs)


class _Process:
    """A worker, which ends when our end of its socket closes, as it does after kill -9 too.

    The standard process pool outlives a killed parent, runs the user's script again in each
    worker, and fails every task when one worker dies.
    """

    def __init__(self) -> None:
        self._socket, theirs = socket.socketpair()
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-m", "lethe.solver.worker", str(theirs.fileno())],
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
