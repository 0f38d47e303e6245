"""How fast CFR forgets its early iterations: discounted CFR (Brown and Sandholm 2019).

benchmarks/subgame_discounting.py measures these settings beside others.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

_ALPHA = 1.4  # Positive regrets are scaled by t^α / (t^α + 1).
_NEGATIVE = 0.35  # and negative ones by this
_GAMMA = 4  # Iteration t counts t^γ times in the average.
# From each of these iterations on, the average is added to half as often. The strategy has slowed
# by then, and larger increments lose less to rounding.
_SPARSER_FROM = (128, 512)

_GOLDEN_RATIO = (5**0.5 - 1) / 2
_LAST_PLACE = 2.0**-10  # of a half-precision number, at most, relative to its size


def discounts(t: NDArray[np.int64]) -> NDArray[np.float32]:
    """The kernel's row for each of these iterations, which count from 0."""
    power, period = t**_ALPHA, 2 ** np.searchsorted(_SPARSER_FROM, t, side="right")
    kept = np.where((t + 1) % period, 1, (1 - period / (t + 1)) ** (_GAMMA + 1))
    return discount_rows(t, power / (power + 1), _NEGATIVE, kept)


@lru_cache(maxsize=4)
def discounts_from(first: int, count: int) -> NDArray[np.float32]:
    return discounts(first + np.arange(count))


def discount_rows(
    t: NDArray[np.int64], positive: ArrayLike, negative: ArrayLike, kept: NDArray[np.float64]
) -> NDArray[np.float32]:
    """Late increments are less than the average's last place, and rounding would drop them all.
    A dither makes it keep them in proportion."""
    dither = (kept < 1) * _LAST_PLACE * (t * _GOLDEN_RATIO % 1 - 0.5)
    rows = np.empty((len(t), 4), np.float32)
    rows[:, 0], rows[:, 1] = positive, np.minimum(positive, negative)
    rows[:, 2], rows[:, 3] = kept * (1 + dither), 1 - kept
    return rows
