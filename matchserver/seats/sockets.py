"""Seats for bots that speak the ACPC protocol over a socket."""

import math
import re
import select
import socket
from abc import abstractmethod
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from time import monotonic
from typing import TypeVar

from lethe.agent.guard import PlayerError
from lethe.agent.offers import OFFER_MARK, Offer
from lethe.game import Action, InputError, LetheError, View
from lethe.game.connection import Connection, LineTooLongError, wait
from lethe.game.protocol import COMMENT_MARKS, format_view, parse_reply
from lethe.matchserver.dealer.seat import NOTICE_SECONDS, Seat, Sitting
from lethe.native.table import HELD_BYTES, HOLD_SECONDS, Table

T = TypeVar("T")

LOOPBACK = "127.0.0.1"

# What a bot may send in one turn without answering. A short line counts as `_LEAST_LINE_BYTES`.
_FLOOD_BYTES = 16 << 20
_LEAST_LINE_BYTES = 256
_GOODBYE_SECONDS = 1.0

_VERSION = re.compile(r"VERSION:\s*(\d{1,9})\.\s*(\d{1,9})\.\s*\d", re.ASCII)


class ProtocolSeat(Seat):
    """The dealer's side of the protocol. Subclasses say where the socket comes from.

    Waking a bot costs more than all else that a dealer does. So the states that ask for no answer
    are held back while the actor takes less than `HOLD_SECONDS`, and share a later packet.
    """

    tells_time = False  # Only our own client hears `View.seconds_left`, and makes offers.

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._connected = self._hung_up = False
        self._trace: Callable[[str], None] | None = None
        self._skipped: Counter[str] = Counter()  # in this turn
        self._skipped_bytes = 0
        self._close_by = -math.inf

    @abstractmethod
    def _connect(self, deadline: float) -> socket.socket: ...

    def join(self, table: Sitting, deadline: float) -> None:
        self._table = table
        try:
            self.connection = Connection(self._connect(deadline))
        except TimeoutError:
            raise PlayerError(f"did not connect within {table.limits.start:g} s") from None
        except OSError as error:
            raise PlayerError(f"could not connect: {error.strerror}") from error
        self._connected = True
        # Some bots load their data between connecting and greeting.
        deadline = monotonic() + table.limits.response
        try:
            greeting = self._read(deadline)
        except TimeoutError:
            seconds = table.limits.response
            raise PlayerError(f"sent no VERSION line within {seconds:g} s") from None
        version = _VERSION.match(greeting)
        if not version:
            raise PlayerError(f"began with {_quote(greeting)} instead of VERSION:2.0.0")
        if (int(version[1]), int(version[2])) != (2, 0):
            table.warn(f"speaks version {version[1]}.{version[2]} of the protocol, not 2.0")
        self._trace = table.trace

    def lend(self, table: Table, seat: int) -> None:
        connection = self.connection
        if len(connection.unsent) > HELD_BYTES:
            seconds = self._table.limits.response
            try:
                self._send(monotonic() + seconds)
            except TimeoutError:
                raise PlayerError(f"has not read its messages for {seconds:g} s") from None
        table.seat_socket(seat, connection.fileno(), connection.unsent, connection.has_input())
        table.seats[seat].tells_time, connection.unsent = self.tells_time, b""

    def take_back(self, table: Table, seat: int, is_actor: bool) -> None:
        self.connection.unsent += table.take_unsent(seat)
        if is_actor:
            self.connection.feed(table.take_received())

    def act(self, view: View, deadline: float) -> Action | Offer:
        """The hand loop has queued the state, and may have read some of the reply."""
        self._send(deadline)
        while True:
            reply = self._read(deadline)
            try:
                action = parse_reply(view, reply)
                break
            except InputError as error:
                self._table.warn(f"sent {error}, which was ignored: {_quote(reply)}")
                self._skip("lines that were no answer", reply, deadline)
        if self._skipped_bytes:
            self._skipped.clear()
            self._skipped_bytes = 0
        if action is None:
            text = reply.removeprefix(format_view(view) + ":")
            if self.tells_time and text[:1] == OFFER_MARK and (offer := Offer.parse(text[1:])):
                return offer
            self._table.warn(f"sent {_quote(text)}, which is not an action; changed to a call")
        return action or Action.call()

    def flush(self) -> None:
        if self._connected and self.connection.unsent:
            # A broken connection is reported in the seat's own turn.
            with suppress(OSError):
                self.connection.flush(-math.inf)

    def post_mortem(self, cause: str) -> str:
        if not self._connected:
            return cause
        sent = [f"{kind} ({count:,})" for kind, count in self._skipped.items()]
        if unfinished := self.connection.unfinished:
            sent.append(f"a line without an end, {_quote(unfinished)}")
        notes = f"; it had sent {' and '.join(sent)}" if sent else ""
        if self.connection.unsent and not self._hung_up:
            notes += "; it is not reading from its socket"
        return cause + notes

    def leave(self) -> None:
        self.connection.hang_up(monotonic() + _GOODBYE_SECONDS)
        self._close_by = monotonic() + _GOODBYE_SECONDS

    def close(self) -> None:
        if self._connected:
            self.connection.close(self._close_by)

    def _send(self, deadline: float) -> None:
        try:
            self.connection.flush(deadline)
        except TimeoutError:
            raise
        except OSError as error:
            raise self._lost() from error

    def _read(self, deadline: float) -> str:
        """The next line that is not a comment."""
        while True:
            try:
                line = self._read_patiently(deadline)
            except TimeoutError:
                raise
            except LineTooLongError as error:
                raise PlayerError(f"sent {error}") from None
            except (OSError, EOFError) as error:
                raise self._lost() from error
            if self._trace:
                self._trace(line)
            if not line.startswith(COMMENT_MARKS):
                return line
            self._skip("comments", line, deadline)

    def _read_patiently(self, deadline: float) -> str:
        try:
            return self.connection.read_line(min(monotonic() + HOLD_SECONDS, deadline))
        except TimeoutError:
            self._table.flush_all()
        return self._noticed(self.connection.read_line, deadline, is_playing=True)

    def _noticed(self, waiting: Callable[[float], T], deadline: float, is_playing: bool) -> T:
        """Wait until a deadline, but say so once it is taking long."""
        if deadline > monotonic() + NOTICE_SECONDS and hasattr(self, "_table"):
            with suppress(TimeoutError):
                return waiting(monotonic() + NOTICE_SECONDS)
            self._table.notice(is_playing)
        return waiting(deadline)

    def _await_connection(
        self, events: select.poll, stream: socket.socket, deadline: float
    ) -> None:
        """`events` has the stream, and whatever tells that the bot has ended."""
        if stream.fileno() not in self._noticed(partial(wait, events), deadline, is_playing=False):
            self._hung_up = True
            raise PlayerError("ended without connecting")

    def _skip(self, kind: str, line: str, deadline: float) -> None:
        self._table.flush_all()
        self._skipped[kind] += 1
        self._skipped_bytes += max(len(line), _LEAST_LINE_BYTES)
        if self._skipped_bytes > _FLOOD_BYTES:
            raise PlayerError("flooded the dealer instead of answering")
        if monotonic() > deadline:
            raise TimeoutError

    def _lost(self) -> PlayerError:
        self._hung_up = True
        return PlayerError("closed its connection")


class SocketSeat(ProtocolSeat):
    """A bot at the other end of a connected socket, which the seat now owns."""

    def __init__(self, name: str, stream: socket.socket) -> None:
        super().__init__(name)
        self._stream = stream

    def _connect(self, deadline: float) -> socket.socket:
        return self._stream

    def close(self) -> None:
        super().close()
        self._stream.close()


class ListeningSeat(ProtocolSeat):
    """A seat for the first bot that connects to `port`. Port 0 picks a free one."""

    def __init__(self, name: str, host: str = LOOPBACK, port: int = 0) -> None:
        super().__init__(name)
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            self._listener = socket.create_server((host, port), family=family)
        except OSError as error:
            raise LetheError(f"cannot listen for {name}: {error.strerror or error}") from error
        self.port: int = self._listener.getsockname()[1]
        self._events = select.poll()
        self._events.register(self._listener, select.POLLIN)

    def _connect(self, deadline: float) -> socket.socket:
        with self._listener:
            self._await_connection(self._events, self._listener, deadline)
            return self._listener.accept()[0]

    def close(self) -> None:
        self._listener.close()
        super().close()


def _quote(text: str) -> str:
    """A bot's bytes, made short and safe for a terminal."""
    return ascii(text[:100]) + ("..." if len(text) > 100 else "")
