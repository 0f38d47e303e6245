"""A seat for a Python bot whose opponents are all native: the hand loop goes to the bot.

The bot plays the whole seating in its own process, at the cost of a function call a decision. The
dealer then goes through the same hands with its answers, and judges them as it would any bot's.
"""

import time
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryFile

from lethe.agent.guard import PlayerError
from lethe.agent.offers import Offer
from lethe.game import Action, ActionKind, View
from lethe.matchserver.dealer.seat import NOTICE_SECONDS, Sitting
from lethe.matchserver.seats.hosted_job import HostedJob, Stage
from lethe.matchserver.seats.launch import Launch
from lethe.matchserver.seats.process import Supervised
from lethe.matchserver.seats.quota import Quota
from lethe.native.script import NOT_AN_ACTION, Script, take_offered
from lethe.native.table import Table

_SECONDS_BETWEEN_LOOKS = 0.05


class HostedSeat(Supervised):
    def __init__(self, job: HostedJob, output: Path | None, quota: Quota) -> None:
        super().__init__(job.spec.name)
        self._job, self._output, self._quota = job, output, quota
        self._answer: tuple[int, int] | None = None
        self._offered: list[tuple[int, int, int]] = []

    def join(self, table: Sitting, deadline: float) -> None:
        self._table, loop, seat = table, table.clock.table, table.clock.seat
        job = replace(self._job, first=loop.fields.next, seconds_used=loop.seats[seat].seconds)
        with TemporaryFile() as file:
            self.launch = Launch(job, file.fileno(), self._output, quota=self._quota)
            self._late = self._watch(file.fileno())
            self.launch.stop()
            self._script = script = Script(file.fileno())
            loop.seat_script(seat, script.answers())
        if script.fields.stage != Stage.PLAYING:
            loading = script.fields.stage == Stage.LOADING
            limit = table.limits.start if loading else table.limits.response
            late = f"did not {'load' if loading else 'start'} within {limit:g} s"
            raise PlayerError(late if self._late else "ended before its first hand")

    def _watch(self, file: int) -> bool:
        """Wait for the bot to end, or to be late, and say whether it is late."""
        assert self.launch
        while not self.launch.has_ended(_SECONDS_BETWEEN_LOOKS):
            now, script = time.clock_gettime(time.CLOCK_MONOTONIC), Script(file)
            if 0 < script.fields.deadline < now:
                return True
            if 0 < script.fields.asked < now - NOTICE_SECONDS:
                self._table.notice(script.fields.stage != Stage.LOADING)
        return False

    def take_back(self, table: Table, seat: int, is_actor: bool) -> None:
        if is_actor:
            self._offered, self._answer = take_offered(table, seat)

    def act(self, view: View, deadline: float) -> Action | Offer:
        """The loop has stopped at an offer, an illegal or late answer, or the script's end."""
        if self._answer is None:
            raise TimeoutError if self._late else PlayerError(f"had stopped by hand {view.hand}")
        if offer := Offer.checked(self._offered):
            return offer
        kind, size = self._answer
        if 0 <= kind < NOT_AN_ACTION:
            return Action(ActionKind(kind), size)
        text = ascii(self._script.note(size))[1:-1]
        self._table.warn(f"returned {text}, which is not an action; changed to a call")
        return Action.call()
