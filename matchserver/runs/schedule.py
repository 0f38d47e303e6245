"""Which matches are due.

Each pairing plays in batches, and the next batch depends only on the results of those before it.
So neither the number of workers nor an interruption changes what is played.
"""

from dataclasses import dataclass, replace
from math import ceil, inf

from lethe.matchserver.play.duplicate import Match
from lethe.matchserver.runs.folder import Contents
from lethe.matchserver.statistics.intervals import widest_interval

# An early interval is a poor guide to the hands that are needed, so the approach is gradual.
_SHARE_OF_SHORTFALL = 0.75
_MOST_GROWTH = 4


@dataclass(frozen=True)
class Goal:
    """What each pairing is to reach. The floor and the cap count deals."""

    floor: int
    cap: int
    ci: float = inf  # mb/h


class Schedule:
    """One pairing's matches. It reads the results from `stored`, and writes nothing."""

    def __init__(self, first: Match, goal: Goal, stored: Contents) -> None:
        """`first` is match 0 at full length. The others differ only in number and length."""
        self.pairing = first.names
        self.attended = any(entrant.kind.is_attended for entrant in first.entrants)
        self.due: list[int] = []  # The numbers of the matches to start, the lowest last.
        self.done = 0  # Deals.
        self.expected = goal.floor  # The deals that it will probably take.
        self.capped = False
        self._first, self._goal, self._stored = first, goal, stored
        self._size = first.deals
        self._asked = 0  # Deals in the batches so far.
        self._unfinished = 0  # Matches of the last batch.
        self._failed_at = inf
        self._ask(goal.floor)
        self._advance()

    def take(self) -> Match:
        number = self.due.pop()
        return replace(self._first, number=number, deals=self._deals(number))

    def counts(self, number: int) -> bool:
        return number < self._failed_at

    def finish(self, number: int) -> None:
        """The match has been stored."""
        self.done += self._deals(number)
        self._unfinished -= 1
        self._advance()

    def retry(self, number: int) -> None:
        if self.counts(number):
            self.due.append(number)

    def fail(self, number: int) -> None:
        """Give up on this match and the later ones."""
        self._failed_at = number
        self.due = [earlier for earlier in self.due if earlier < number]
        self.expected = number * self._size

    def _deals(self, number: int) -> int:
        """Every match is of full length, but for one that ends at the cap. None ever shrinks."""
        stored = self._stored.records[self.pairing].get(number)
        wanted = min(self._size, self._goal.cap - number * self._size)
        return max(wanted, stored.summary.deals) if stored else wanted

    def _ask(self, deals: float) -> None:
        """Make the next batch, of whole matches up to so many deals."""
        first = self._asked // self._size
        end = ceil(min(deals, self._goal.cap) / self._size)
        self._asked = min(end * self._size, self._goal.cap)
        self.expected = max(self.expected, self._asked)
        for number in reversed(range(first, end)):
            stored = self._stored.records[self.pairing].get(number)
            whole = stored and stored.summary.deals == self._deals(number)
            if stored and whole and (stored.logged or not self._first.logged):
                self.done += stored.summary.deals
            else:
                self.due.append(number)
        self._unfinished = len(self.due)

    def _advance(self) -> None:
        while not self._unfinished:
            ratio = self._width() / self._goal.ci if self._goal.ci < inf else 0
            if ratio <= 1 or self._asked == self._goal.cap:
                self.capped, self.expected = ratio > 1, self.done
                return
            self.expected = ceil(min(self._asked * ratio**2, self._goal.cap))
            step = max(_SHARE_OF_SHORTFALL * (self.expected - self._asked), 1)
            self._ask(min(self._asked + step, _MOST_GROWTH * self._asked))

    def _width(self) -> float:
        records = self._stored.records[self.pairing]
        matches = [records[number].summary for number in range(ceil(self._asked / self._size))]
        return widest_interval(matches, self._first.game.big_blind, self._first.all_in_equity)
