"""A player's winnings in parts, and how often it takes each action."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import sqrt

import numpy as np
from numpy.typing import NDArray

from lethe.game.action import ActionKind
from lethe.game.words import position_names, round_names
from lethe.matchserver.review.records import Numbers, Played
from lethe.matchserver.statistics.intervals import ENOUGH_MATCHES, Floats
from lethe.matchserver.statistics.student import t95

Rate = tuple[float | None, float | None]  # In mb/h, with the half-width of its 95% interval.


@dataclass(frozen=True)
class Part:
    """The winnings in some of the hands, in mb/h. An interval is None if there is one sample."""

    name: str
    hands: int
    mean: float | None  # For each of these hands.
    ci95: float | None
    contribution: float | None  # For each of all the hands, so the parts add up to the whole.
    contribution_ci95: float | None


@dataclass(frozen=True)
class Frequencies:
    """Shares of the decisions in one round. A check counts as a call, and a bet as a raise."""

    round: str
    own: bool  # Whether they are the player's, and not its opponents'.
    decisions: int
    folds: float | None
    calls: float | None
    raises: float | None
    folds_to_bets: float | None  # Among the decisions that faced a bet.


class Winnings:
    def __init__(self, played: Played) -> None:
        self._played = played
        self._won = played.chips * (1000 / played.game.big_blind)
        # A player may have adapted, which only whole matches can show.
        whole = played.match.max() + 1 >= ENOUGH_MATCHES
        self._samples = [played.deal, played.match][: 1 + whole]
        self._sizes = [np.bincount(samples).astype(float) for samples in self._samples]

    def whole(self) -> Part:
        return self._part("all", np.ones(len(self._won), bool))

    def by_position(self) -> Iterator[Part]:
        for position, name in enumerate(position_names(self._played.game)):
            yield self._part(name, self._played.position == position)

    def by_round(self) -> Iterator[Part]:
        for number, name in enumerate(round_names(self._played.game)):
            yield self._part(name, self._played.round == number)

    def by_showdown(self) -> Iterator[Part]:
        yield self._part("showdown", self._played.showdown)
        yield self._part("no showdown", ~self._played.showdown)

    def by_opponent(self, opponents: list[str]) -> Iterator[Part]:
        for name in opponents:
            sat = np.array([name in table for table in self._played.tables])
            yield self._part(name, sat[self._played.table])

    def _part(self, name: str, chosen: NDArray[np.bool_]) -> Part:
        won = self._won[chosen]
        if not len(won):
            return Part(name, 0, None, None, 0.0, None)
        own, shares = [], []
        for samples, sizes in zip(self._samples, self._sizes, strict=True):
            totals = _sums(samples[chosen], won, len(sizes))
            own.append(_rate(totals, _sums(samples[chosen], None, len(sizes))))
            shares.append(_rate(totals, sizes))
        return Part(name, len(won), *_widest(own), *_widest(shares))


def frequencies(played: Played) -> Iterator[Frequencies]:
    def share(count: int, total: int) -> float | None:
        return count / total if total else None

    for number, name in enumerate(round_names(played.game)):
        for own, counts in zip((True, False), played.choices[:, number], strict=True):
            total, facing = int(counts.sum()), int(counts[1].sum())
            kinds = counts.sum(axis=0).tolist()
            folds, calls, raises = (share(count, total) for count in kinds)
            yield Frequencies(
                name, own, total, folds, calls, raises, share(kinds[ActionKind.FOLD], facing)
            )


def _sums(samples: Numbers, values: Floats | None, count: int) -> Floats:
    return np.bincount(samples, values, count).astype(float)


def _rate(won: Floats, hands: Floats) -> Rate:
    """A ratio estimator, since samples differ in size."""
    mean, count = float(won.sum() / hands.sum()), int(np.count_nonzero(hands))
    if count < 2:
        return mean, None
    error = sqrt(np.square(won - mean * hands).sum() * count / (count - 1)) / hands.sum()
    return mean, float(t95(count - 1) * error)


def _widest(rates: list[Rate]) -> Rate:
    return max(rates, key=lambda rate: -1 if rate[1] is None else rate[1])
