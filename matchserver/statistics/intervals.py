"""Win rates in mb/h, with 95% intervals that allow for what the hands have in common."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from math import inf, sqrt
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from lethe.matchserver.statistics.summary import MatchSummary

# With fewer matches than this, Student's t costs more than the bias that it guards against.
ENOUGH_MATCHES = 10
_ENDLESS = 1 << 62

Basis = Literal["groups", "blocks", "matches"]
Pairing = Sequence[MatchSummary]
Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Estimate:
    hands: int
    mean: float  # mb/h
    ci95: float  # The half-width in mb/h, infinite when there is a single sample.
    basis: Basis  # What counted as one sample.


class Samples:
    """Cuts matches into runs of deals, so that hands with the same cards fall into the same run."""

    def __init__(self, matches: Iterable[MatchSummary], whole_matches: bool) -> None:
        self._width: dict[str, int] = defaultdict(int)
        deals: dict[str, int] = defaultdict(int)
        for match in matches:
            width = _ENDLESS if whole_matches else match.block
            self._width[match.cards] = max(self._width[match.cards], width)
            deals[match.cards] = max(deals[match.cards], match.first + match.deals)
        self._offset: dict[str, int] = {}
        self.count = 0
        for cards, length in deals.items():
            self._offset[cards] = self.count
            self.count += -(-length // self._width[cards])

    def totals(
        self, matches: Sequence[MatchSummary], player: str, adjusted: bool = False
    ) -> tuple[Floats, Floats]:
        """The player's chips and hands in each sample."""
        sums = [match.winnings(player, adjusted).blocks for match in matches]
        lengths = np.array([len(blocks) for blocks in sums])
        facts = [
            (self._offset[m.cards], self._width[m.cards], m.first, m.deals, m.block, m.seatings)
            for m in matches
        ]
        # From here on, each array has an entry for each block of each match.
        offset, width, first, deals, block, seatings = np.repeat(facts, lengths, axis=0).T
        start = (np.arange(len(block)) - np.repeat(lengths.cumsum() - lengths, lengths)) * block
        sample = offset + (first + start) // width
        chips = np.fromiter(chain.from_iterable(sums), float)
        hands = np.minimum(deals - start, block) * seatings
        won, played = (np.bincount(sample, each, self.count) for each in (chips, hands))
        return won.astype(float), played.astype(float)


def by_pairing(matches: Iterable[MatchSummary]) -> dict[frozenset[str], list[MatchSummary]]:
    pairings = defaultdict(list)
    for match in matches:
        pairings[match.pairing].append(match)
    return dict(pairings)


def basis_of(pairing: Pairing) -> Basis:
    """The smallest samples of one pairing that can be taken as independent."""
    if _has_enough_matches(pairing) and any(match.adaptive for match in pairing):
        return "matches"
    repeats_cards = len({(match.cards, match.first) for match in pairing}) < len(pairing)
    return "blocks" if repeats_cards else "groups"


def shared_samples(pairings: Sequence[Pairing]) -> Samples:
    """The samples from which to judge how several pairings vary together."""
    whole = "matches" in map(basis_of, pairings) and all(map(_has_enough_matches, pairings))
    return Samples(chain.from_iterable(pairings), whole)


def estimate(
    matches: Iterable[MatchSummary], player: str, big_blind: int, adjusted: bool = False
) -> Estimate:
    """The player's win rate, in which each pairing counts alike however long it played."""
    pairings = list(by_pairing(matches).values())
    parts = [_pairing_estimate(pairing, player, big_blind, adjusted) for pairing in pairings]
    if len(parts) == 1:
        return parts[0]
    samples = shared_samples(pairings)
    residuals = [_residuals(*samples.totals(pairing, player, adjusted)) for pairing in pairings]
    return Estimate(
        hands=sum(part.hands for part in parts),
        mean=sum(part.mean for part in parts) / len(parts),
        ci95=_width_of_sum([part.ci95 for part in parts], residuals) / len(parts),
        basis=max((part.basis for part in parts), key=("groups", "blocks", "matches").index),
    )


def widest_interval(pairing: Pairing, big_blind: int, adjusted: bool = False) -> float:
    """The largest half-width in mb/h among one pairing's players, which `--ci` stops on."""
    if not pairing:
        return inf
    return max(estimate(pairing, name, big_blind, adjusted).ci95 for name in pairing[0].players)


def _has_enough_matches(pairing: Pairing) -> bool:
    return len({match.cards for match in pairing}) >= ENOUGH_MATCHES


def _pairing_estimate(pairing: Pairing, player: str, big_blind: int, adjusted: bool) -> Estimate:
    """A ratio estimator, since samples differ in size. Its scatter is Σ(chips - rate·hands)²."""
    basis = basis_of(pairing)
    winnings = [match.winnings(player, adjusted) for match in pairing]
    hands = sum(match.hands for match in pairing)
    rate = sum(sum(won.blocks) for won in winnings) / hands
    if basis == "groups":
        samples = sum(match.deals for match in pairing)
        scatter = sum(
            won.scatter + (sum(won.blocks) - rate * match.hands) ** 2 / match.deals
            for match, won in zip(pairing, winnings, strict=True)
        )
    else:
        totals = Samples(pairing, basis == "matches").totals(pairing, player, adjusted)
        samples = int(np.count_nonzero(totals[1]))
        scatter = float(np.square(_residuals(*totals)).sum())
    width = inf
    if samples > 1:
        error = sqrt(scatter * samples / (samples - 1)) / hands
        width = float(stdtrit(samples - 1, 0.975)) * error
    return Estimate(hands, 1000 * rate / big_blind, 1000 * width / big_blind, basis)


def _residuals(chips: Floats, hands: Floats) -> Floats:
    return np.asarray(chips - hands * (chips.sum() / hands.sum()))


def _width_of_sum(widths: Sequence[float], residuals: Sequence[Floats]) -> float:
    """√(wᵀRw), where R holds the correlations of the samples' residuals."""
    if inf in widths:
        return inf
    together, alone = np.zeros_like(residuals[0]), 0.0
    for width, residual in zip(widths, residuals, strict=True):
        if length := np.linalg.norm(residual):
            together += residual * (width / length)
        else:
            alone += width**2
    return sqrt(np.square(together).sum() + alone)
