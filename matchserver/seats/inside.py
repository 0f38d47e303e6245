"""The first thing to run in a sandbox. Its stdin is a socket to the dealer.

    inside.py MOST_TASKS PROGRAM ARGUMENT...    starts an ACPC program
    inside.py MOST_TASKS                        runs the pickled job that comes on the socket

The sandbox has a network of its own. For a program, this listens there and hands the listener to
the dealer, so the two talk directly. It is run by its path, and imports little.
"""

import os
import resource
import signal
import socket
import sys


def main(most_tasks: str, *command: str) -> None:
    resource.setrlimit(resource.RLIMIT_NPROC, (int(most_tasks), int(most_tasks)))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    dealer = socket.socket(fileno=os.dup(0))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    if not command:
        import pickle

        pickle.load(dealer.makefile("rb", buffering=0)).run(dealer.fileno())
        return
    with socket.create_server(("127.0.0.1", 0)) as listener:
        socket.send_fds(dealer, [b"#"], [listener.fileno()])
        host, port = listener.getsockname()
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and a program would too.
    try:
        os.execv(command[0], [*command, host, str(port)])
    except OSError as error:
        sys.exit(f"cannot run {command[0]} in the sandbox: {error.strerror}")


if __name__ == "__main__":
    main(*sys.argv[1:])
