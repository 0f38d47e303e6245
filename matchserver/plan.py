"""What a tournament is to play."""

from typing import Literal, Self

from pydantic import Field, model_validator

from lethe.files.toml import StrictModel
from lethe.matchserver.dealer.clock import TimeLimits

DEFAULT_HANDS = 12_000
DEFAULT_HANDS_FOR_PEOPLE = 100
DEFAULT_MIN_HANDS = 10_000
DEFAULT_MAX_HANDS = 50_000_000
DEFAULT_MATCH_HANDS = 6000  # Two, three or six seats then have each position equally often.


class Tournament(StrictModel):
    """The settings of a tournament file, which are also the flags of `lethe match`.

    A `seed`, `match_hands` or `all_in_equity` that is left out is that of the result folder.
    """

    version: Literal[1] = 1
    players: list[str]  # Each as `[NAME=]KIND`.
    game: str | None = Field(
        default=None, min_length=1
    )  # By default the strategies' own, or `limit`.
    challenger: str | None = None  # Play only the pairings that include this name.

    hands: int | None = Field(default=None, gt=0)  # For each pairing, over all its seatings.
    ci: float | None = Field(default=None, gt=0, allow_inf_nan=False)  # mb/h
    min_hands: int | None = Field(default=None, gt=0)
    max_hands: int | None = Field(default=None, gt=0)
    match_hands: int | None = Field(
        default=None, gt=0, le=1_000_000
    )  # In each seating of one match.

    seed: int | None = None
    all_in_equity: bool | None = None
    logs: bool = False
    retries: int = Field(default=2, ge=0)

    # In milliseconds, as the ACPC dealer's flags of these names.
    t_response: float = Field(default=1000 * TimeLimits.response, gt=0, allow_inf_nan=False)
    t_hand: float = Field(default=1000 * TimeLimits.hand, gt=0)
    t_per_hand: float = Field(default=1000 * TimeLimits.per_hand, gt=0)
    start_timeout: float = Field(default=1000 * TimeLimits.start, gt=0)

    @model_validator(mode="after")
    def _has_one_length(self) -> Self:
        if self.hands and self.ci:
            raise ValueError("give hands or ci, not both; max_hands is the cap for ci")
        if (self.min_hands or self.max_hands) and not self.ci:
            raise ValueError("min_hands and max_hands need ci")
        if self.min_hands and self.max_hands and self.min_hands > self.max_hands:
            raise ValueError("min_hands exceeds max_hands")
        return self

    @property
    def limits(self) -> TimeLimits:
        times = (self.t_response, self.t_hand, self.t_per_hand, self.start_timeout)
        return TimeLimits(*(milliseconds / 1000 for milliseconds in times))
