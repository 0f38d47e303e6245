"""Lending a table's sockets to the C kernel, which deals for as long as nothing unusual happens."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import TextIO

from lethe.files.lines import descriptor, write_error
from lethe.game import Deal, Game
from lethe.matchserver.dealer.clock import Clock
from lethe.matchserver.dealer.seat import Seat
from lethe.native.relay import MAX_UNSENT_BYTES, OpenTurn, Relay

_SECONDS_PER_CALL = 0.1


class FastPath:
    """It opens only if every seat is a socket, and C can write any transactions and trace."""

    def __init__(
        self,
        game: Game,
        seats: Sequence[Seat],
        clocks: Sequence[Clock],
        fixed_seats: bool,
        log: TextIO | None,
        transactions: TextIO | None,
        trace: TextIO | None,
    ) -> None:
        self._seats = [seat for seat in seats if seat.relayed]
        self._clocks = clocks
        self._files = {descriptor(file): file for file in (log, transactions) if file}
        self.writes_log = descriptor(log) >= 0
        self._relay, self._batch = None, 1
        needed = [descriptor(file) for file in (transactions, trace) if file]
        if len(self._seats) == len(seats) and -1 not in needed:
            sockets = [(seat.name, seat.connection.fileno()) for seat in self._seats]
            files = descriptor(log), descriptor(transactions), descriptor(trace)
            self._relay = Relay(game.rules, sockets, fixed_seats, *files)

    def is_open(self) -> bool:
        """Whether the next hand can start here. The kernel knows nothing of lines read ahead."""
        return bool(self._relay) and not any(
            seat.connection.has_input() or len(seat.connection.unsent) > MAX_UNSENT_BYTES
            for seat in self._seats
        )

    def play(
        self, hand: int, deals: Iterable[Deal]
    ) -> tuple[list[tuple[str, tuple[float, ...]]], OpenTurn | None]:
        """The betting and payoffs of the hands that were finished, and any turn left open."""
        assert self._relay
        # Within the least allowance, nobody can break a limit.
        seconds = min(_SECONDS_PER_CALL, *(clock.allowance() for clock in self._clocks))
        unsent = [seat.connection.unsent for seat in self._seats]
        cards = list(map(bytes, islice(deals, self._batch)))
        try:
            relayed = self._relay.play(hand, cards, unsent, seconds)
        except OSError as error:
            raise write_error(self._files[error.filename].name, error) from error
        for index, (seat, clock) in enumerate(zip(self._seats, self._clocks, strict=True)):
            seat.connection.unsent = relayed.unsent[index]
            clock.used += relayed.seconds[index]
        # Packing many deals is wasted on bots that stop the kernel in every hand.
        self._batch = 2 * len(relayed.hands) + 1
        return relayed.hands, relayed.turn

    def hand_over(self, turn: OpenTurn, actor: int) -> None:
        """Let the seats go on from an open turn, once the hands before it have been counted."""
        for clock, seconds in zip(self._clocks, turn.seconds, strict=True):
            clock.charge(seconds)
        self._seats[actor].take_open_turn(turn.received)
