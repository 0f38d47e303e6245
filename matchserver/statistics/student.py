"""Student's t for a 95% interval. SciPy has it, but takes longer to load than a short run takes."""

from functools import cache
from math import cos, pi, sin, sqrt, tan

_Z = 1.959963984540054
_MANY = 200  # From here on, the series below is good to ten figures.


@cache
def t95(freedom: int) -> float:
    """
    >>> round(t95(1), 3), round(t95(9), 3), round(t95(10**6), 3)
    (12.706, 2.262, 1.96)
    """
    if freedom >= _MANY:  # Abramowitz and Stegun 26.7.5
        z = _Z
        terms = (
            (z**3 + z) / 4,
            (5 * z**5 + 16 * z**3 + 3 * z) / 96,
            (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
            (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
        )
        return z + sum(term / freedom**power for power, term in enumerate(terms, 1))
    low, high = 0.0, pi / 2
    for _ in range(52):
        angle = (low + high) / 2
        low, high = (angle, high) if _within(angle, freedom) < 0.95 else (low, angle)
    return sqrt(freedom) * tan(low)


def _within(angle: float, freedom: int) -> float:
    """The chance that |t| < √freedom · tan(angle): Abramowitz and Stegun 26.7.3 and 26.7.4."""
    odd = freedom % 2
    total, term = 0.0, cos(angle) ** odd
    for power in range(odd, freedom - 1, 2):
        total += term
        term *= cos(angle) ** 2 * (power + 1) / (power + 2)
    return 2 / pi * (angle + sin(angle) * total) if odd else sin(angle) * total
