"""The no-limit raises that a search offers both players."""

from dataclasses import dataclass

from lethe.abstraction.betting import RaiseSizes
from lethe.game import State

_PRESENT = RaiseSizes(((0.33, 0.75, 1.5), (1,)), cap=2)
_LAST = RaiseSizes(((0.33, 0.75, 1.5, 3), (0.5, 1), (1,)), cap=3)
# A later round only has to give this one its values. It is solved again when it comes.
_LATER = RaiseSizes(((0.5, 1.25),), cap=1)
# A larger all-in is seldom worth making, and CFR would need many times the iterations to learn so.
_MOST_POTS = 4


@dataclass(frozen=True)
class Sizes:
    """The totals to raise to, for a subgame that starts in this round."""

    round: int

    def __call__(self, state: State) -> list[int]:
        is_last = state.round + 1 == state.game.rounds
        sizes = _LATER if state.round > self.round else _LAST if is_last else _PRESENT
        most = state.bet + _MOST_POTS * (state.pot + state.to_call)
        return [total for total in sizes.totals(state) if total <= most]
