"""When a pairing has played enough: for an interval of some width, or for a sequential test."""

from dataclasses import dataclass
from math import inf, log
from typing import Literal

from lethe.game import Game
from lethe.game.definition import UNBOUNDED_STACK
from lethe.matchserver.statistics.estimators import Estimator
from lethe.matchserver.statistics.intervals import Pairing, estimate, width_by_deals

# A variance that rests on fewer large pots than this is too often an underestimate.
_LARGE_POTS = 30
_UNSEEN_STACKS = 3  # What has not come up in n hands may still come 3 times in n (at 95%).
_ERROR_RATE = 0.05
_Z = 1.96

Verdict = Literal["high", "low", "undecided"]


def shortfall(pairing: Pairing, game: Game, estimator: Estimator, ci: float) -> float:
    """How many times its hands a pairing needs, for all its intervals to be soundly within ±ci."""
    return max(
        max(
            (_mean_and_width(pairing, name, game, estimator)[1] / ci) ** 2,
            _thinness(pairing, name, game, estimator, ci),
        )
        for name in pairing[0].players
    )


@dataclass(frozen=True)
class SequentialTest:
    """Wald's test of a player's edge, `low` mb/h against `high`, with the variance estimated."""

    player: str
    low: float
    high: float

    @property
    def margin(self) -> float:
        return (self.high - self.low) / 2

    def look(self, pairing: Pairing, game: Game, estimator: Estimator) -> tuple[Verdict, float]:
        """The verdict so far, and the share of the evidence that one takes."""
        mean, width = _mean_and_width(pairing, self.player, game, estimator)
        lead = mean - self.low - self.margin
        ratio = 2 * self.margin * abs(lead) / (width / _Z) ** 2 if width else inf
        share = ratio / log((1 - _ERROR_RATE) / _ERROR_RATE) if lead else 0.0
        # Pots not yet seen must not be able to carry the mean to the other hypothesis.
        room = abs(lead) + self.margin
        if share < 1 or _thinness(pairing, self.player, game, estimator, room) > 1:
            return "undecided", share
        return "high" if lead > 0 else "low", share


def _mean_and_width(
    pairing: Pairing, player: str, game: Game, estimator: Estimator
) -> tuple[float, float]:
    """A few matches can agree by chance, and stopping would pick out the times that they do."""
    facts = pairing, player, game.big_blind, estimator
    found = estimate(*facts)
    return found.mean, found.ci95 if found.basis == "groups" else max(
        found.ci95, width_by_deals(*facts)
    )


def _thinness(
    pairing: Pairing, player: str, game: Game, estimator: Estimator, room: float
) -> float:
    """How many times its hands a sample needs to have seen its large pots.

    (Σd²)² / Σd⁴ counts the deals that carry the variance: it is k if k are equal and the rest 0.
    """
    winnings = [match.scored(player, estimator) for match in pairing]
    scatter, fourth = sum(won.scatter for won in winnings), sum(won.fourth or 0 for won in winnings)
    needed = _LARGE_POTS * fourth / scatter**2 if scatter else 0.0
    stack = sorted(game.stacks)[-2]
    if game.no_limit and stack < UNBOUNDED_STACK:
        unseen = _UNSEEN_STACKS * 1000 * stack / game.big_blind / sum(m.hands for m in pairing)
        return max(needed, unseen / room)
    return needed
