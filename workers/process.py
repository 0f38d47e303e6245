"""A local worker process: runs the tasks that arrive on a socket, and ends when that closes."""

import os
import pickle
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import NoReturn

_SECONDS_TO_CLEAN_UP = 3


def _exit() -> NoReturn:
    with suppress(ChildProcessError):
        os.waitpid(-1, os.WNOHANG)  # Most workers have no children, and need not load psutil.
        import psutil

        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
    os._exit(0)


def _receive(connection: Connection, tasks: SimpleQueue[bytes], main_thread: int) -> None:
    with suppress(EOFError, OSError):
        while True:
            tasks.put(connection.recv_bytes())
    # An interrupted task stops its bots and removes its files. One that is deep in C cannot.
    signal.pthread_kill(main_thread, signal.SIGINT)
    time.sleep(_SECONDS_TO_CLEAN_UP)
    _exit()


def _answer(task: bytes) -> bytes:
    """The pickled pair (result, error)."""
    try:
        return pickle.dumps((pickle.loads(task)(), None))
    except Exception as error:
        error.add_note(f"In a worker:\n{traceback.format_exc()}")
        return pickle.dumps((None, error))


def serve(connection: Connection) -> NoReturn:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's `&` has it ignored.
    tasks: SimpleQueue[bytes] = SimpleQueue()
    arguments = (connection, tasks, threading.get_ident())
    with suppress(KeyboardInterrupt):
        threading.Thread(target=_receive, args=arguments, daemon=True).start()
        while True:
            answer = _answer(tasks.get())
            with suppress(OSError):  # The parent has gone, and the interrupt is on its way.
                connection.send_bytes(answer)
    _exit()


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])))
