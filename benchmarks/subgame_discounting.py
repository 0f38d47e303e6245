"""Iterations to 0.5% and 0.1% of the pot, for each way of discounting. They cost the same."""

from collections.abc import Iterator
from functools import partial
from math import log
from statistics import geometric_mean
from unittest.mock import patch

import numpy as np
from measure import print_table
from subgame import EVERY_HAND, limit_spot

from lethe.solver import Spot, parse_spot
from lethe.solver.subgame import discounting
from lethe.solver.subgame.discounting import discount_rows, discounts

TARGETS = (0.5, 0.1)
MOST_ITERATIONS = 3000
TIGHT = "88+,A9s+,A5s,KTs+,QJs,JTs,AJo+,KQo", "JJ-33,AQs-A7s,KTs+,QTs+,T9s,98s,87s,AQo,KQo:0.5"


def no_limit_spot(board: str, stack: int, ranges: tuple[str, str]) -> Spot:
    sizes = '{ bets = ["40%", "100%"], raises = ["3x", "a"] }'
    rounds = f'turn = {{ bets = ["60%"], raises = ["3x"] }}\nriver = {sizes}'
    oop, ip = ranges
    return parse_spot(f"{board=}\npot=100\n{stack=}\n{oop=}\n{ip=}\n{rounds}")


def dcfr(alpha, beta, gamma, t):
    """As its paper has it. An infinite exponent keeps all, and minus that keeps nothing."""
    with np.errstate(divide="ignore"):
        positive, negative = (1 / (1 + np.maximum(t, 1.001) ** -power) for power in (alpha, beta))
    return discount_rows(t, positive, negative, (t / (t + 1)) ** (gamma + 1))


def scheduled(t):
    """Zhang, McAleer and Sandholm (2024), with their schedule for 1,000 iterations."""
    part = np.minimum(t / 1000, 1)
    return dcfr(1 + 3 * part, -1 - 2 * part, 30 - 5 * part, t)


def restarted(t):
    """postflop-solver's: γ = 3, and the average starts again at each power of 4."""
    since = t - np.where(t, 4 ** np.floor(np.log2(np.maximum(t, 1)) / 2), 0)
    return discount_rows(t, t**1.5 / (t**1.5 + 1), 0.5, (since / (since + 1)) ** 4)


SCHEMES = {
    "Lethe's": discounts,
    "DCFR(1.5, 0, 2)": partial(dcfr, 1.5, 0, 2),
    "DCFR(1.5, 0, 3), restarted": restarted,
    "CFR+": partial(dcfr, np.inf, -np.inf, 1),
    "Linear CFR": partial(dcfr, 1, 1, 1),
    "HS-DCFR(30)": scheduled,
}


def iterations_needed(spot: Spot) -> Iterator[float]:
    """Interpolated between measurements, on logarithmic scales."""
    solved = spot.subgame(threads=1).solve(iterations=4)
    for target in TARGETS:
        while solved.exploitability > target and solved.iterations < MOST_ITERATIONS:
            before, worse = solved.iterations, solved.exploitability
            solved.solve(iterations=max(4, before // 8))
        part = log(worse / target) / log(worse / solved.exploitability)
        reached = solved.exploitability <= target
        yield before * (solved.iterations / before) ** part if reached else MOST_ITERATIONS


def rows() -> Iterator[list[str]]:
    spots = [
        limit_spot("Ks9h5d2c7s"),
        no_limit_spot("Qd8c5c3hJs", 1000, (EVERY_HAND, EVERY_HAND)),
        no_limit_spot("Qd8c5c3hJs", 300, TIGHT),
        no_limit_spot("Th7h4h2h", 400, TIGHT),
    ]
    for name, scheme in SCHEMES.items():
        discounting.discounts_from.cache_clear()
        with patch.object(discounting, "discounts", scheme):
            needed = list(zip(*map(iterations_needed, spots), strict=True))
        yield [name, *(f"{geometric_mean(counts):.0f}" for counts in needed)]


if __name__ == "__main__":
    print_table(["Discounting", *(f"Iterations to {target}%" for target in TARGETS)], rows())
