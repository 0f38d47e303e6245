"""The dealer: plays one match between some seats, on cards from any source."""

import logging
import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from time import monotonic, time
from typing import TextIO

from lethe.agent.guard import PlayerError
from lethe.files.lines import write_line
from lethe.game import Action, Deal, Game, InputError, State, View
from lethe.game.logs.lines import check_name, score_line, state_line
from lethe.matchserver.dealer.clock import Clock, TimeLimits
from lethe.matchserver.dealer.fastpath import FastPath
from lethe.matchserver.dealer.seat import Seat, SeatError, Table
from lethe.matchserver.dealer.transactions import Transaction
from lethe.native.relay import MAX_DEALS

MAX_WARNINGS = 20  # for each seat; later faults are only counted


@dataclass(frozen=True, slots=True)
class Hand:
    """A finished hand."""

    game: Game
    number: int
    deal: Deal
    betting: str
    payoffs: tuple[float, ...]  # by position, in chips
    seats: tuple[int, ...]  # the seat in each position

    @property
    def state(self) -> State:
        return State.replay(self.game, self.betting)


def _log_warning(message: str) -> None:
    logging.getLogger(__name__).warning("warning: %s", message)


class Dealer:
    """`totals`, `seconds` and `faults` go by seat, and grow as the match goes on.

    `log` gets the STATE and SCORE lines, `transactions` a line for each action, and `trace` every
    message to and from a socket. The caller closes the files and the seats.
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
        warn: Callable[[str], None] = _log_warning,
    ) -> None:
        if len(seats) != game.players:
            raise InputError(f"the game has {game.players} seats, not {len(seats)}")
        self.names = [check_name(seat.name) for seat in seats]
        self.totals = [0.0] * len(seats)
        self.faults = [0] * len(seats)
        self._game, self._seats, self._hands = game, seats, hands
        self._limits, self._fixed_seats, self._warn = limits, fixed_seats, warn
        self._log, self._transactions, self._trace = log, transactions, trace
        self._clocks = [Clock(limits, hands) for _ in seats]
        self._joined = False
        # The hand in play, and the seat in each of its positions.
        self._number, self._order = 0, tuple(range(len(seats)))

    @property
    def seconds(self) -> list[float]:
        return [clock.used for clock in self._clocks]

    def join(self) -> None:
        """Wait until every player is ready. `play` does this if it has not been done."""
        deadline = monotonic() + self._limits.start
        for index, (seat, clock) in enumerate(zip(self._seats, self._clocks, strict=True)):
            warn = partial(self._fault, index)
            trace = partial(self._trace_line, index) if self._trace else None
            table = Table(self._game, self._limits, clock, warn, self._flush, trace)
            try:
                seat.join(table, deadline)
            except PlayerError as error:
                raise self._failure(index, str(error)) from error
        self._joined = True

    def play(self, deals: Iterable[Deal], resume: Iterable[Transaction] = ()) -> Iterator[Hand]:
        """Play the match, and yield each finished hand. A player's failure is a `SeatError`.

        The actions in `resume` are played first, unseen by the players and by the files.
        """
        if not self._joined:
            self.join()
        files = self._log, self._transactions, self._trace
        fast = FastPath(self._game, self._seats, self._clocks, self._fixed_seats, *files)
        deals, past = islice(deals, self._hands), iter(resume)
        upcoming = deque(islice(deals, MAX_DEALS))
        while upcoming:
            state = self._replay(past)
            if state.finished:
                deal = upcoming.popleft()
                yield self._settle(deal, state.betting, state.payoffs(deal))
            elif state.betting or not fast.is_open():
                yield self._play_hand(upcoming.popleft(), state)
            else:
                yield from self._play_fast(fast, upcoming)
            upcoming.extend(islice(deals, MAX_DEALS - len(upcoming)))
        for seat in self._seats:
            seat.leave()
        write_line(self._log, score_line(self.totals, self.names))

    def _replay(self, past: Iterator[Transaction]) -> State:
        state = State.start(self._game)
        for step in past:
            try:
                if step.hand != self._number:
                    raise InputError(f"hand {self._number} is being played")
                clock, state = self._clocks[self._order[state.actor]], state.after(step.action)
            except InputError as error:
                raise InputError(f"the transaction `{step}` does not fit: {error}") from None
            clock.charge(max(step.received - step.sent, 0))
            if state.finished:
                break
        return state

    def _play_fast(self, fast: FastPath, upcoming: deque[Deal]) -> Iterator[Hand]:
        hands, turn = fast.play(self._number, upcoming)
        for betting, payoffs in hands:
            deal = upcoming.popleft()
            if self._log and not fast.writes_log:
                self._log_hand(State.replay(self._game, betting), deal, payoffs)
            yield self._settle(deal, betting, payoffs)
        if turn:
            deal, state = upcoming.popleft(), State.replay(self._game, turn.betting)
            fast.hand_over(turn, self._order[state.actor])
            yield self._play_hand(deal, state.after(self._ask(state, deal, turn.waited)))

    def _play_hand(self, deal: Deal, state: State) -> Hand:
        while not state.finished:
            self._show(state, deal)
            state = state.after(self._ask(state, deal))
        payoffs = state.payoffs(deal)
        self._log_hand(state, deal, payoffs)
        self._show(state, deal)
        return self._settle(deal, state.betting, payoffs)

    def _log_hand(self, state: State, deal: Deal, payoffs: Sequence[float]) -> None:
        if self._log:
            names = [self.names[seat] for seat in self._order]
            write_line(self._log, state_line(self._number, state, deal, payoffs, names))

    def _settle(self, deal: Deal, betting: str, payoffs: tuple[float, ...]) -> Hand:
        """Count a hand, and move on to the next."""
        hand = Hand(self._game, self._number, deal, betting, payoffs, self._order)
        for seat, chips in zip(self._order, payoffs, strict=True):
            self.totals[seat] += chips
            self._clocks[seat].next_hand()
        self._number += 1
        if not self._fixed_seats:
            self._order = self._order[1:] + self._order[:1]
        return hand

    def _show(self, state: State, deal: Deal) -> None:
        """Show a state to everyone who is not to act in it."""
        actor = None if state.finished else state.actor
        for position, seat in enumerate(self._order):
            if position != actor:
                try:
                    self._seats[seat].show(View.of(state, deal, position, self._number))
                except PlayerError as error:
                    raise self._failure(seat, str(error)) from error

    def _ask(self, state: State, deal: Deal, waited: float = 0.0) -> Action:
        """A legal action from the actor, within its time, of which it has used `waited`."""
        index, view = self._order[state.actor], View.of(state, deal, state.actor, self._number)
        seat, clock = self._seats[index], self._clocks[index]
        allowance = clock.allowance() if seat.timed else math.inf
        start = monotonic() - waited
        try:
            choice = seat.act(view, start + allowance)
            seconds = monotonic() - start
            if seconds > allowance:
                raise TimeoutError
        except TimeoutError:
            cause = f"ran out of time in hand {view.hand} (the limit is {clock.nearest_limit()})"
            raise self._failure(index, cause) from None
        except PlayerError as error:
            raise self._failure(index, str(error)) from error
        clock.charge(seconds)

        action = state.nearest_legal(choice)
        if action.kind != choice.kind or (action.size and action.size != choice.size):
            where = f"in hand {view.hand} after {state.betting!r}"
            self._fault(
                index, f"chose {choice} {where}, but {state.options()}; changed to {action}"
            )
        if self._transactions:
            now = time()
            write_line(self._transactions, str(Transaction(action, view.hand, now - seconds, now)))
        return action

    def _flush(self) -> None:
        for seat in self._seats:
            seat.flush()

    def _trace_line(self, index: int, direction: str, line: str) -> None:
        text = line if line.isprintable() else ascii(line)
        write_line(self._trace, f"{direction} {index + 1} at {time():.6f} {text}")

    def _fault(self, index: int, message: str) -> None:
        self.faults[index] += 1
        if self.faults[index] <= MAX_WARNINGS:
            last = " (no more of its faults are shown)" * (self.faults[index] == MAX_WARNINGS)
            self._warn(f"{self.names[index]} (seat {index + 1}) {message}{last}")

    def _failure(self, index: int, cause: str) -> SeatError:
        return SeatError(index, self.names[index], cause + self._seats[index].post_mortem())
