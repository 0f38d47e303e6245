"""The dealer: runs the hand loop for some seats, and judges each turn at which it stops."""

import logging
import math
from array import array
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, partial
from time import monotonic, time
from typing import Any, TextIO, TypeVar

from lethe.agent.guard import PlayerError
from lethe.files.lines import write_error, write_line
from lethe.game import Action, Deal, Game, InputError, State, View
from lethe.game.logs.lines import check_name, score_line
from lethe.matchserver.dealer.clock import Clock, TimeLimits
from lethe.matchserver.dealer.seat import Seat, SeatError, Sitting
from lethe.matchserver.dealer.transactions import Transaction
from lethe.native.table import Table

MAX_WARNINGS = 20  # for each seat; later faults are only counted

Result = TypeVar("Result")

replay = lru_cache(maxsize=1 << 15)(State.replay)


def _log_warning(message: str) -> None:
    logging.getLogger(__name__).warning("warning: %s", message)


class Dealer:
    """`totals`, `seconds` and `faults` go by seat, and grow as the match goes on.

    `log` gets the STATE and SCORE lines, `transactions` a line for each action, and `trace` every
    message to and from a socket; those two must be real files. The actions in `resume` are played
    first, unseen by the players and by the files. The caller closes the files and the seats.
    """

    def __init__(
        self,
        game: Game,
        seats: Sequence[Seat],
        hands: int,
        *,
        limits: TimeLimits = TimeLimits(),  # noqa: B008
        fixed_seats: bool = False,
        log: TextIO | None = None,
        transactions: TextIO | None = None,
        trace: TextIO | None = None,
        resume: Iterable[Transaction] = (),
        keep_betting: bool = False,
        warn: Callable[[str], None] = _log_warning,
    ) -> None:
        if len(seats) != game.players:
            raise InputError(f"the game has {game.players} seats, not {len(seats)}")
        self.names = [check_name(seat.name) for seat in seats]
        self.faults = [0] * len(seats)
        self.betting: list[str] = []  # Of each hand, if it is kept.
        self._game, self._seats, self._hands = game, seats, hands
        self._limits, self._warn, self._past = limits, warn, iter(resume)
        self._log, self._transactions, self._trace = log, transactions, trace
        self._watchers = [index for index, seat in enumerate(seats) if seat.watches]
        self._watched = 0  # The states of the present hand that the watchers have had.
        self._table = Table(
            game.rules,
            self.names,
            fixed_seats=fixed_seats,
            hand_by_hand=bool(self._watchers),
            log={"wanted": bool(log)},
            kept={"wanted": keep_betting},
            transactions=transactions.fileno() if transactions else -1,
            trace=trace.fileno() if trace else -1,
            **limits.for_table(hands),
        )
        self._step = next(self._past, None)  # The next action to resume with.

    @property
    def totals(self) -> list[float]:
        return [seat.chips for seat in self._table.seats]

    @property
    def seconds(self) -> list[float]:
        return [seat.seconds for seat in self._table.seats]

    def join(self) -> None:
        """Wait until every player is ready."""
        deadline = monotonic() + self._limits.start
        for index, seat in enumerate(self._seats):
            warn, clock = partial(self._fault, index), Clock(self._table, index)
            trace = partial(self._trace_line, index) if self._trace else None
            sitting = Sitting(
                self._game, self._hands, self._limits, clock, warn, self._flush, trace
            )
            self._blaming(index, seat.join, sitting, deadline)
        self._lend()

    def play(self, cards: bytes) -> "array[float]":
        """Play some more deals, and give their payoffs as [hand][seat].

        A player's failure is a `SeatError`.
        """
        table, fields = self._table, self._table.fields
        payoffs = table.deal(cards)
        while fields.next < fields.end or not fields.state.finished:
            fields.unseen = self._step is not None
            try:
                in_turn = table.play()
            except OSError as error:
                raise write_error(getattr(self._transactions, "name", ""), error) from error
            self._take_lines()
            if fields.unseen:
                self._resume()
                continue
            if in_turn:
                self._take_turn()
                self._take_lines()
            if fields.state.finished and self._watchers:
                self._show(replay(self._game, table.betting))
        return payoffs

    def finish(self) -> None:
        self._take_back(None)
        for seat in self._seats:
            seat.leave()
        write_line(self._log, score_line(self.totals, self.names))

    def _take_lines(self) -> None:
        self.betting += self._table.take_betting()
        if lines := self._table.take_log():
            write_line(self._log, lines[:-1])

    def _resume(self) -> None:
        step, self._step = self._step, next(self._past, None)
        assert step
        try:
            if step.hand != self._table.fields.hand:
                raise InputError(f"hand {self._table.fields.hand} is being played")
            replay(self._game, self._table.betting).after(step.action)
        except InputError as error:
            raise InputError(f"the transaction `{step}` does not fit: {error}") from None
        self._table.act(step.action.kind, step.action.size, max(step.received - step.sent, 0))
        self._take_lines()

    def _view(self, state: State, index: int) -> View:
        game, fields = self._game, self._table.fields
        deal = Deal.of(self._table.cards, game.players, game.hole_cards)
        return View.of(state, deal, (index - fields.first_seat) % game.players, fields.hand)

    def _show(self, state: State) -> None:
        """Bring the seats that watch up to this state. Their own turns are not shown."""
        for index in self._watchers:
            seat = self._seats[index]
            earlier = state.history()[self._watched :] if seat.watches_turns else []
            for view in (self._view(each, index) for each in (*(s for s, _ in earlier), state)):
                others_turn = seat.watches_turns and view.state.actor != view.position
                if view.state.finished or others_turn:
                    self._blaming(index, seat.show, view)
        self._watched = 0 if state.finished else state.action_count + 1

    def _take_turn(self) -> None:
        table, state = self._table, replay(self._game, self._table.betting)
        index = (table.fields.first_seat + state.actor) % self._game.players
        self._take_back(index)
        if table.fields.clogged:  # Lending waits for the socket, and the loop tries the turn again.
            self._lend()
        else:
            self._show(state)
            action, seconds = self._ask(index, self._view(state, index), table.fields.waited)
            self._lend()
            table.act(action.kind, action.size, seconds)

    def _ask(self, index: int, view: View, waited: float) -> tuple[Action, float]:
        """A legal action from the actor, within its time, of which it has used `waited`."""
        seat, state = self._seats[index], view.state
        allowance = self._table.allowance(index) if seat.timed else math.inf
        start = monotonic() - waited
        try:
            choice = self._blaming(index, seat.act, view, start + allowance)
            seconds = monotonic() - start
            if seconds > allowance:
                raise TimeoutError
        except TimeoutError:
            limit = Clock(self._table, index).nearest_limit()
            cause = f"ran out of time in hand {view.hand} (the limit is {limit})"
            raise self._failure(index, cause) from None

        action = state.nearest_legal(choice)
        if action.kind != choice.kind or (action.size and action.size != choice.size):
            where = f"in hand {view.hand} after {state.betting!r}"
            self._fault(
                index, f"chose {choice} {where}, but {state.options()}; changed to {action}"
            )
        if self._transactions:
            now = time()
            write_line(self._transactions, str(Transaction(action, view.hand, now - seconds, now)))
        return action, seconds

    def _lend(self) -> None:
        for index, seat in enumerate(self._seats):
            self._blaming(index, seat.lend, self._table, index)

    def _take_back(self, actor: int | None) -> None:
        for index, seat in enumerate(self._seats):
            seat.take_back(self._table, index, index == actor)

    def _blaming(self, index: int, method: Callable[..., Result], *arguments: Any) -> Result:
        try:
            return method(*arguments)
        except PlayerError as error:
            raise self._failure(index, str(error)) from error

    def _flush(self) -> None:
        for seat in self._seats:
            seat.flush()

    def _trace_line(self, index: int, line: str) -> None:
        text = line if line.isprintable() else ascii(line)
        write_line(self._trace, f"FROM {index + 1} at {time():.6f} {text}")

    def _fault(self, index: int, message: str) -> None:
        self.faults[index] += 1
        if self.faults[index] <= MAX_WARNINGS:
            last = " (no more of its faults are shown)" * (self.faults[index] == MAX_WARNINGS)
            self._warn(f"{self.names[index]} (seat {index + 1}) {message}{last}")

    def _failure(self, index: int, cause: str) -> SeatError:
        return SeatError(index, self.names[index], cause + self._seats[index].post_mortem())
