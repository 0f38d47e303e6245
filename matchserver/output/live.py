"""The feed's standings, drawn for a terminal."""

from typing import Self

from pydantic import BaseModel, ValidationError
from rich.console import Group
from rich.table import Column, Table
from rich.text import Text

from lethe.agent.mqtt.messages import LOST, Message, check_version
from lethe.matchserver.output.layout import printable


class _Row(BaseModel):
    player: str
    hands: int
    mean: float | None
    ci95: float | None
    opponent: str = ""
    failed: str | None = None

    @property
    def rate(self) -> str:
        if self.mean is None:
            return ""
        return f"{self.mean:+.1f}" + ("" if self.ci95 is None else f" ± {self.ci95:.1f}")


class LiveTable(BaseModel):
    run: str = ""
    state: str = ""
    hands: int = 0
    expected_hands: int = 0
    standings: list[_Row] = []
    pairs: list[_Row] = []

    def after(self, message: Message) -> Self:
        """Take in the standings or the progress, and ignore the rest: anyone may have sent it."""
        check_version(message)
        known = dict(self) if message.get("run", "") == self.run else {}
        if message.get("state") == LOST:  # A will is written before there are hands to count.
            if self.state and not known:
                return self  # An earlier run's, which the broker has noticed late.
            message = {key: message[key] for key in ("run", "state") if key in message}
        try:
            return self.model_validate(known | message) if "state" in message else self
        except ValidationError:
            return self

    def __rich__(self) -> Group:
        numbers = [f"({number})" for number in range(1, len(self.standings) + 1)]
        figures = [Column(name, justify="right") for name in ("hands", "mb/h", *numbers)]
        table = Table(Column("player", overflow="fold"), *figures, box=None, pad_edge=False)
        means = {(pair.player, pair.opponent): pair.mean for pair in self.pairs}
        for number, row in zip(numbers, self.standings, strict=True):
            name = f"{number} {printable(row.player)}{' (failed)' if row.failed else ''}"
            against = [means.get((row.player, other.player)) for other in self.standings]
            cells = ["" if mean is None else f"{mean:+.0f}" for mean in against]
            table.add_row(Text(name), f"{row.hands:,}", row.rate, *cells)
        status = f"{printable(self.state)}: {self.hands:,} of {self.expected_hands:,} hands"
        if self.state == LOST:
            status += ". The run was killed, or cut off from the broker."
        return Group(Text(status), *[table] * bool(self.standings))
