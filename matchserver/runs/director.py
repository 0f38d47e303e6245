"""Running a tournament's matches: starting those that are due, and storing what comes back."""

import logging
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from queue import Empty, SimpleQueue

from lethe.game.errors import LetheError
from lethe.game.gamefile import game_name
from lethe.matchserver.dealer.seat import SeatError
from lethe.matchserver.play.duplicate import GAME_FILE, Match, Outcome, play_duplicate, seatings
from lethe.matchserver.results import Results
from lethe.matchserver.runs.feed import Feed
from lethe.matchserver.runs.folder import FAILED, LOGS, OUTPUT, Folder, Names, Record, StoredFailure
from lethe.matchserver.runs.schedule import Schedule
from lethe.workers.executor import WorkerLostError, Workers
from lethe.workers.progress import Progress

_MOST_WARNINGS = 40

_log = logging.getLogger(__name__)


class Director:
    def __init__(
        self,
        folder: Folder,
        schedules: Sequence[Schedule],
        retries: int,
        progress: Progress,
        feed: Feed | None,
    ) -> None:
        self._folder, self._retries = folder, retries
        self._progress, self._feed = progress, feed
        self._schedules = {schedule.pairing: schedule for schedule in schedules}
        # For each match, the failed tries by who was to blame. None stands for a worker.
        self._failed_tries: dict[tuple[Names, int], Counter[str | None]] = defaultdict(Counter)
        self._warnings = 0
        self._awaited: set[str] = set()

    def run(self, workers: Workers, play_here: Callable[[Match], Outcome]) -> None:
        """Matches with a person or a remote bot go first, one at a time and in this thread."""
        schedules = list(self._schedules.values())
        self._folder.reopen(list(self._schedules))
        state = "stopped"
        try:
            while match := _next_match([each for each in schedules if each.attended]):
                self._report()
                self._say_who_is_awaited(match)
                self._receive(match, play_here(match))
            self._play_on(workers, schedules)
            self._folder.save_capped(each.pairing for each in schedules if each.capped)
            self._report()
            state = "finished"
        finally:
            if self._feed:
                self._feed.announce(state, *self._hands(), self.results())

    def results(self) -> Results:
        results = self._folder.results(self._schedules)
        if any(each.done < self._folder.deals(each.pairing) for each in self._schedules.values()):
            note = "The folder holds more hands than were asked for, and they are counted."
            return replace(results, notes=(note,))
        return results

    def _play_on(self, workers: Workers, schedules: Sequence[Schedule]) -> None:
        running: dict[Future[Outcome], Match] = {}
        finished: SimpleQueue[Future[Outcome]] = SimpleQueue()
        while True:
            # Twice as many as can run, so that no worker waits for a result to be stored.
            while len(running) < 2 * workers.slots and (match := _next_match(schedules)):
                future = workers.submit(play_duplicate, match)
                running[future] = match
                future.add_done_callback(finished.put)
            if not any(map(self._counts, running.values())):
                return
            self._report()
            with suppress(Empty):
                future = finished.get(timeout=1)
                self._collect(running.pop(future), future)

    def _collect(self, match: Match, future: Future[Outcome]) -> None:
        try:
            self._receive(match, future.result())
        except WorkerLostError as error:
            if not self._try_again(match, None, str(error)):
                raise LetheError(f"{_title(match)} cannot be played: {error}") from error

    def _hands(self) -> tuple[int, int]:
        """The hands that have been played, and that are expected in all."""
        schedules = self._schedules.values()
        each = len(seatings(len(next(iter(self._schedules)))))
        done = sum(min(schedule.done, schedule.expected) for schedule in schedules)
        return each * done, each * sum(schedule.expected for schedule in schedules)

    def _report(self) -> None:
        done, expected = self._hands()
        self._progress("Playing", done, max(expected, 1), f"{done:,} hands")
        if self._feed:
            self._feed.update(done, expected, self.results)

    def _say_who_is_awaited(self, match: Match) -> None:
        for entrant in match.entrants:
            if (address := entrant.kind.address()) and entrant.name not in self._awaited:
                self._awaited.add(entrant.name)
                _log.warning("Waiting for %s on %s", entrant.name, address)

    def _counts(self, match: Match) -> bool:
        return self._schedules[match.names].counts(match.number)

    def _receive(self, match: Match, outcome: Outcome) -> None:
        if not self._counts(match):
            return
        for entrant in match.entrants:
            entrant.check_unchanged()
        for warning in outcome.warnings:
            self._warn(match, warning)
        if isinstance(outcome.result, SeatError):
            self._receive_failure(match, outcome, outcome.result)
            return
        self._save_files(match, outcome, LOGS, OUTPUT, str(match.number))
        tries = self._failed_tries.pop((match.names, match.number), Counter())
        faults = zip(outcome.result.faults or (), match.names, strict=True)
        summary = replace(outcome.result, faults=tuple(n + tries[name] for n, name in faults))
        self._folder.save_match(Record(number=match.number, logged=match.logged, summary=summary))
        self._schedules[match.names].finish(match.number)
        if self._feed:
            self._feed.match(match.number, summary, match.game.big_blind)

    def _receive_failure(self, match: Match, outcome: Outcome, error: SeatError) -> None:
        stem = f"{match.number}.try{self._failed_tries[match.names, match.number].total() + 1}"
        self._save_files(match, outcome, FAILED, FAILED, stem)
        self._folder.save_file(FAILED, match.names, f"{stem}.txt", f"{error}\n".encode())
        reason = _in_one_line(error.cause)
        if not self._try_again(match, error.name, f"{error.name} {reason}"):
            _log.warning("warning: giving up on %s: %s", _title(match), error)
            self._schedules[match.names].fail(match.number)
            self._folder.save_failure(
                StoredFailure(
                    player=error.name, pairing=match.names, match=match.number, reason=reason
                )
            )

    def _try_again(self, match: Match, culprit: str | None, cause: str) -> bool:
        tries = self._failed_tries[match.names, match.number]
        tries[culprit] += 1
        if tries[culprit] > self._retries:
            return False
        self._warn(match, f"{cause}; trying again")
        self._schedules[match.names].retry(match.number)
        return True

    def _save_files(
        self, match: Match, outcome: Outcome, logs: str, output: str, stem: str
    ) -> None:
        folder = self._folder
        if outcome.logs and not game_name(match.game):
            folder.save_file(logs, match.names, GAME_FILE, str(match.game).encode())
        for seating, log in outcome.logs.items():
            folder.save_file(logs, match.names, f"{stem}.{seating}.log", log)
        for (seating, name), printed in outcome.output.items():
            file = f"{stem}.{seating}.{folder.file_name(name)}.txt"
            folder.save_file(output, match.names, file, printed)

    def _warn(self, match: Match, message: str) -> None:
        self._warnings += 1
        if self._warnings <= _MOST_WARNINGS:
            last = " (later faults are only counted)" * (self._warnings == _MOST_WARNINGS)
            _log.warning("warning: %s: %s%s", _title(match), message, last)


def _next_match(schedules: Sequence[Schedule]) -> Match | None:
    """The lowest number goes first, so that the pairings advance together."""
    waiting = [schedule for schedule in schedules if schedule.due]
    return min(waiting, key=lambda schedule: schedule.due[-1]).take() if waiting else None


def _in_one_line(cause: str) -> str:
    """A long cause ends with the bot's output, whose last line most often says why."""
    first, *rest = cause.splitlines()
    return " ".join([first, *(line.strip()[:200] for line in rest[-1:])])


def _title(match: Match) -> str:
    return f"match {match.number} of {' v '.join(match.names)}"
