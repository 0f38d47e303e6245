"""The ways to score a hand. All have the same expected value, and differ in their variance."""

from enum import StrEnum


class Estimator(StrEnum):
    """A value is the name of its column in a `MatchSummary`."""

    RAW = "raw"
    ALL_IN_EQUITY = "adjusted"
    AIVAT = "aivat"

    @property
    def prefix(self) -> str:
        """Of its keys `mean` and `ci95` in a crosstable's rows."""
        return "" if self == Estimator.RAW else f"{self.value}_"


def chosen_estimators(all_in_equity: bool = False, aivat: bool = False) -> tuple[Estimator, ...]:
    """The raw one and those asked for. The last is the most precise, and a run stops on it."""
    return tuple(
        each for each, on in zip(Estimator, (True, all_in_equity, aivat), strict=True) if on
    )
