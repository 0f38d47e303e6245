"""The time that players may take, and have taken."""

from dataclasses import dataclass, fields

from lethe.game import InputError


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


class Clock:
    """One player's time in one match."""

    def __init__(self, limits: TimeLimits, hands: int) -> None:
        self._limits = limits
        self._match_limit = limits.per_hand * hands
        self._hands_begun = 1
        self._used_in_hand = 0.0
        self.used = 0.0

    def next_hand(self) -> None:
        self._hands_begun += 1
        self._used_in_hand = 0.0

    def charge(self, seconds: float) -> None:
        self._used_in_hand += seconds
        self.used += seconds

    def allowance(self) -> float:
        """The seconds after which the present decision breaks a limit."""
        limits = self._limits
        return min(limits.response, limits.hand - self._used_in_hand, self._match_limit - self.used)

    def budget(self) -> float:
        """The part of the allowance that leaves every later hand its share of the match's time."""
        return max(min(self.allowance(), self._limits.per_hand * self._hands_begun - self.used), 0)

    def nearest_limit(self) -> str:
        """In words, the limit that sets the allowance."""
        limits, allowance = self._limits, self.allowance()
        if allowance == limits.response:
            return f"{limits.response:g} s for a response"
        if allowance == limits.hand - self._used_in_hand:
            return f"{limits.hand:g} s for a hand"
        return f"{self._match_limit:g} s for the match, at {limits.per_hand:g} s a hand"
