"""Estimating a best response's winnings from some of the flops. docs/exploitability.md has why."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lethe.abstraction.strength import HandStrength
from lethe.solver.best_response.response import Response, Winnings

Floats = NDArray[np.float64]
Numbers = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Sample:
    """Different flops, two or three from each of many strata of similar ones."""

    flops: Numbers
    stratum: Numbers  # by draw, rising
    weights: Floats  # by draw, with a mean of 1
    unseen: Floats  # by stratum: the share of its flops that were not drawn

    @staticmethod
    def draw(response: Response, size: int, seed: int) -> "Sample":
        """It depends on nothing but the game's cards, the size and the seed."""
        rng = np.random.default_rng(seed)
        strata = _strata(response, size)
        flops = np.concatenate([rng.choice(among, draws, replace=False) for among, draws in strata])
        stratum = np.repeat(np.arange(len(strata)), [draws for _, draws in strata])
        seen = np.array([draws / len(among) for among, draws in strata])
        weights = response.chances[flops] / seen[stratum]
        return Sample(flops, stratum, weights / weights.mean(), 1 - seen)

    def bracket(self, response: Response, winnings: Winnings) -> Floats:
        """[low, high][draw][position]: terms whose means estimate the responder's winnings.

        Chosen on the other draws, its preflop play is worse than the best. Chosen on all of them,
        that play is flattered by them.
        """
        winnings = winnings * self.weights.reshape(-1, 1, 1, 1)
        total, draws = winnings.sum(axis=0), np.bincount(self.stratum)
        # The rest of a draw's stratum stands in for it, which keeps the sample in balance.
        stand_ins = np.add.reduceat(winnings, draws.cumsum() - draws)[self.stratum] - winnings
        stand_ins /= np.maximum(draws - 1, 1)[self.stratum].reshape(-1, 1, 1, 1)
        without = total - winnings + stand_ins
        return np.array([response.value(winnings, without), response.value(winnings, total)])

    def interval(self, terms: Floats, gap: float) -> float:
        """The 95% half-width for the mean of a term from each draw, amid a bracket this wide."""
        from scipy.special import stdtrit  # An exact figure need not wait for this import.

        residuals, draws = terms - self.weights * terms.mean(), np.bincount(self.stratum)
        residuals -= (np.bincount(self.stratum, residuals) / draws)[self.stratum]
        freedom = np.maximum(draws - 1, 1)
        variances = np.bincount(self.stratum, residuals**2) * self.unseen * draws / freedom
        # Satterthwaite's degrees of freedom: few, when a few strata have most of the variance.
        in_all = variances.sum() ** 2 / np.sum(variances**2 / freedom) if variances.any() else 1
        return float(stdtrit(in_all, 0.975) * np.sqrt(variances.sum()) / len(terms) + abs(gap) / 2)


def _strata(response: Response, size: int) -> list[tuple[Numbers, int]]:
    """Each stratum's flops, and how many of them to draw.

    A texture is a number of distinct ranks and of suits. The rare ones are the outliers, so each
    has strata of its own, by rank, unless the sample is too small for that.
    """
    ranks, suits = np.sort(response.flops // 4), np.sort(response.flops % 4)
    distinct = [np.count_nonzero(np.diff(part), axis=1) for part in (ranks, suits)]
    texture = np.unique(np.column_stack(distinct), axis=0, return_inverse=True)[1].reshape(-1)
    line = np.lexsort([*ranks.T, texture])
    if size < np.minimum(np.bincount(texture), 2).sum():
        texture[:] = 0
    counts, chances = np.bincount(texture), np.bincount(texture, response.chances)
    draws = np.minimum(counts, 2)
    for _ in range(size - draws.sum()):
        draws[np.argmax(chances / (draws + 0.5) * (draws < counts))] += 1
    strata = []
    for among, number in zip(np.split(line, counts.cumsum()[:-1]), draws, strict=True):
        parts = max(number // 2, 1)
        shares = map(len, np.array_split(np.arange(number), parts))
        strata += list(zip(np.array_split(among, parts), shares, strict=True))
    return strata


class ControlVariates:
    """How well each starting hand hits each flop, which is known for all flops at little cost."""

    MIN_FLOPS = 4  # A fit to fewer explains away differences that are not luck.

    def __init__(self, response: Response, strength: HandStrength) -> None:
        live = response.deck.live(response.flops)
        mean, square = (_unit(strength.table(name, response.flop_size)) for name in ("ehs", "ehs2"))
        terms = (1, mean, mean**2, mean**3, square, mean * square, square**2)
        self._features = np.stack([response.by_class(live * term) for term in terms], axis=-1)
        # [end][responder][flop]: how much of the strategy's range the flop leaves.
        self._mass = response.reach @ live.T
        self._chances = response.chances

    def removed(self, flops: Numbers, winnings: Winnings) -> Winnings:
        """[draw][...] winnings, less the part that a regression on the luck explains."""
        adjusted = winnings.copy()
        for end, responder in np.ndindex(self._mass.shape[:2]):
            mass, seen = self._mass[end, responder], winnings[:, end, responder]
            luck = mass[flops, None, None] * self._features[flops]  # [draw][class][feature]
            luck -= np.tensordot(self._chances * mass, self._features, 1)
            spread = (luck - luck.mean(axis=0)).reshape(seen.size, -1)
            slopes = np.linalg.lstsq(spread, (seen - seen.mean(axis=0)).ravel(), rcond=1e-6)[0]
            adjusted[:, end, responder] -= luck @ slopes
        return adjusted


def _unit(table: NDArray[Any]) -> Floats:
    scaled: Floats = table / max(float(table.max()), 1)
    return scaled
