"""How long jobs tell their caller where they are."""

from typing import Protocol


class Progress(Protocol):
    def __call__(self, task: str, done: float, total: float, detail: str = "") -> None: ...


def silent(task: str, done: float, total: float, detail: str = "") -> None:
    """The `Progress` that shows nothing."""
