"""The time that players may take, and have taken."""

from dataclasses import dataclass, fields

from lethe.game import InputError
from lethe.native.table import Table


@dataclass(frozen=True)
class TimeLimits:
    """In seconds, for each player. The defaults during play are the ACPC dealer's."""

    response: float = 600.0
    hand: float = 600.0
    per_hand: float = 7.0  # on average over the match
    start: float = 60.0  # to connect; may be infinite

    def __post_init__(self) -> None:
        for field in fields(self):
            if not getattr(self, field.name) >= 0:
                raise InputError(f"the {field.name} time limit must be zero or more")

    def for_table(self, hands: int) -> dict[str, float]:
        limits = {"response_limit": self.response, "hand_limit": self.hand}
        return limits | {"limit_per_hand": self.per_hand, "match_limit": self.per_hand * hands}


@dataclass(frozen=True)
class Clock:
    """One seat's time, which the hand loop keeps."""

    table: Table
    seat: int

    def budget(self) -> float:
        """The seconds for this decision that leave every later hand its share of the match's."""
        return self.table.budget(self.seat)

    def nearest_limit(self) -> str:
        """In words, the limit that the present decision would break first."""
        limits, allowance = self.table.fields, self.table.allowance(self.seat)
        if allowance == limits.response_limit:
            return f"{allowance:g} s for a response"
        if allowance == limits.hand_limit - self.table.seats[self.seat].hand_seconds:
            return f"{limits.hand_limit:g} s for a hand"
        return f"{limits.match_limit:g} s for the match, at {limits.limit_per_hand:g} s a hand"
