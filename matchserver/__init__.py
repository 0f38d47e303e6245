"""The dealer, duplicate matches, tournaments, statistics and reports."""

from typing import TYPE_CHECKING

from lethe.files.lazy import lazy_exports

if TYPE_CHECKING:
    from lethe.matchserver.crosstable import Crosstable
    from lethe.matchserver.hands import Review, render_review, review_hands
    from lethe.matchserver.loading import load_results
    from lethe.matchserver.plan import Tournament
    from lethe.matchserver.report import render
    from lethe.matchserver.results import Results
    from lethe.matchserver.tournament import run_tournament

__all__ = [
    "Crosstable",
    "Results",
    "Review",
    "Tournament",
    "load_results",
    "render",
    "render_review",
    "review_hands",
    "run_tournament",
]

# `lethe dealer` starts through this package, and must not wait for numpy or scipy.
__getattr__ = lazy_exports(
    __name__,
    {
        "crosstable": ["Crosstable"],
        "hands": ["Review", "render_review", "review_hands"],
        "loading": ["load_results"],
        "plan": ["Tournament"],
        "report": ["render"],
        "results": ["Results"],
        "tournament": ["run_tournament"],
    },
)
