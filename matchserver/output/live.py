"""The feed's standings, drawn for a terminal."""

from typing import Self

from pydantic import BaseModel, ValidationError
from rich.console import Group
from rich.table import Column, Table
from rich.text import Text

from lethe.agent.mqtt.link import Message, check_version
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
    state: str
    hands: int
    expected_hands: int
    standings: list[_Row]
    pairs: list[_Row]

    @classmethod
    def read(cls, message: Message) -> Self | None:
        """None if the message is not a table. Anyone may have written it."""
        check_version(message)
        try:
            return cls.model_validate(message)
        except ValidationError:
            return None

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
        return Group(Text(status), table)
