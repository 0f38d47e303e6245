"""The two experiments of Waugh et al. (2009), and the figures that they published."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Entry:
    recipe: str
    # Of split sampling. They share the time roughly by size, and unlike a time they repeat exactly.
    iterations: int
    published: list[int]  # What it won in the paper from each entry before it, in mb/h.

    @property
    def name(self) -> str:
        """As in the paper."""
        return self.recipe.removeprefix("nl.")


@dataclass(frozen=True)
class Study:
    name: str
    entries: list[Entry]
    ci: float  # The half-width that the paper played to.
    clear_gap: float  # From this size up, a published figure's sign is expected.
    match_hands: int  # Long matches keep the result folder small.
    digits: int  # After the point, in the page's tables.
    guests: tuple[str, ...] = ()  # Players that the paper did not have.


TABLE_1 = [
    Entry("pr.8", 36_000, []),
    Entry("ir.preflop.8", 36_000, [1]),
    Entry("ir.8", 36_000, [-1, 0]),
    Entry("pr.12", 90_000, [14, 13, 10]),
    Entry("pr.14", 160_000, [18, 16, 14, 5]),
    Entry("flop.12", 160_000, [14, 13, 9, 5, 0]),
    Entry("flop.12-2", 160_000, [15, 13, 10, 5, 1, 2]),
    Entry("flop.turn.14", 331_200, [18, 18, 15, 10, 7, 7, 6]),
]
TABLE_2 = [
    Entry("nl.pr.8", 25_000, []),
    Entry("nl.ir.preflop.8", 25_000, [252]),
    Entry("nl.ir.8", 25_000, [327, 47]),
    Entry("nl.pr.12", 124_400, [435, -68, -134]),
    Entry("nl.ir.preflop.12", 124_400, [386, 135, 56, 173]),
]
STUDIES = {
    "limit": Study(
        "limit", TABLE_1, ci=2, clear_gap=5, match_hands=200_000, digits=1, guests=("lethe",)
    ),
    "nolimit": Study("nolimit", TABLE_2, ci=64, clear_gap=100, match_hands=100_000, digits=0),
}
