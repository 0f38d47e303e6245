"""What the dealer needs from a player, wherever that player runs."""

import reprlib
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

from lethe.agent.guard import call_player, is_action
from lethe.agent.player import Player
from lethe.game import Action, Game, LetheError, View
from lethe.game.connection import Connection
from lethe.matchserver.dealer.clock import Clock, TimeLimits


class SeatError(LetheError):
    """A player has failed, and the match cannot go on. `seat` counts from 0."""

    def __init__(self, seat: int, name: str, cause: str) -> None:
        super().__init__(seat, name, cause)
        self.seat, self.name, self.cause = seat, name, cause

    def __str__(self) -> str:
        return f"{self.name} (seat {self.seat + 1}) {self.cause}"


@dataclass(frozen=True)
class Table:
    """What a seat may know of its match, and ask of the dealer."""

    game: Game
    limits: TimeLimits
    clock: Clock  # the seat's own
    warn: Callable[[str], None]  # counts a fault, given words that follow the player's name
    flush_all: Callable[[], None]  # to be called before keeping the others waiting
    trace: Callable[[str, str], None] | None = None  # takes "TO" or "FROM", and a message


class Seat(ABC):
    """A context manager that serves one match. A failure is a `PlayerError`."""

    timed = True
    connection: Connection  # Only of a seat that is `relayed`.
    relayed = False  # Whether the C kernel may speak the protocol for it.

    def __init__(self, name: str) -> None:
        self.name = name

    @abstractmethod
    def join(self, table: Table, deadline: float) -> None:
        """Get ready for the first hand, by a `time.monotonic` reading."""

    @abstractmethod
    def show(self, view: View) -> None:
        """Take a state in which it is not this seat's turn. It may be held back until `flush`."""

    @abstractmethod
    def act(self, view: View, deadline: float) -> Action:
        """The player's choice, legal or not. It may raise `TimeoutError` at the deadline."""

    def take_open_turn(self, received: bytes) -> None:  # noqa: B027
        """The next `act` is a turn that the kernel has prompted, and read this much for."""

    def flush(self) -> None:  # noqa: B027
        """Pass on the states that were held back, as far as that takes no waiting."""

    def post_mortem(self) -> str:
        """After a failure, any more that is known about it, to end the message with."""
        return ""

    def leave(self) -> None:  # noqa: B027
        """Tell the player that the match has been played to its end."""

    def close(self) -> None:  # noqa: B027
        """Release everything, whether or not the match was played."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class PlayerSeat(Seat):
    """A `Player` in this process. It cannot be interrupted, so its time is checked afterwards."""

    def __init__(self, name: str, player: Player, seed: int = 0, timed: bool = True) -> None:
        super().__init__(name)
        self._player, self._seed, self.timed = player, seed, timed

    def join(self, table: Table, deadline: float) -> None:
        self._table = table
        call_player(self._player.start, table.game, self._seed)

    def show(self, view: View) -> None:
        if view.state.finished:
            call_player(self._player.end_hand, view)

    def act(self, view: View, deadline: float) -> Action:
        table = self._table
        table.flush_all()
        if self.timed:
            view = replace(view, seconds_left=table.clock.budget())
        choice = call_player(self._player.act, view)
        if is_action(choice):
            return choice
        table.warn(f"returned {reprlib.repr(choice)}, which is not an action; changed to a call")
        return Action.call()
