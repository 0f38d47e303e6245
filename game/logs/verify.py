"""Verifying logs: legal actions, possible cards, the right payoffs and the right totals."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from lethe.game.logs.hands import Hands
from lethe.game.logs.reader import Event, LoggedMatch, WrongScore

MAX_PROBLEMS = 20  # that are put into words
_EQUITY_SLACK = 1e-4  # chips


@dataclass
class Verification:
    hands: int = 0
    matches: int = 0
    by_equity: int = 0  # Early all-ins that were paid their exact equity.
    wrong: int = 0  # lines
    problems: list[str] = field(default_factory=list)  # The first few.


def verify_logs(events: Iterable[Event]) -> Verification:
    found, latest = Verification(), None
    for event in events:
        if isinstance(event, WrongScore):
            found.wrong += 1
            found.problems.append(event.problem)
        else:
            found.matches += event[0] is not latest
            latest = event[0]
            _verify_hands(*event, found)
        del found.problems[MAX_PROBLEMS:]
    return found


def _verify_hands(match: LoggedMatch, hands: Hands, found: Verification) -> None:
    wrong, rescored = hands.unsound(), hands.rescored()
    if rescored.any():
        errors = np.abs(hands.equities(rescored) - hands.column("payoffs")[rescored])
        wrong[rescored] = errors.max(axis=1) > _EQUITY_SLACK
    found.hands += len(hands)
    found.by_equity += int((rescored & ~wrong).sum())
    found.wrong += int(wrong.sum())
    worded = np.flatnonzero(wrong)[: MAX_PROBLEMS - len(found.problems)]
    found.problems += [match.problem(hands, index) for index in worded.tolist()]
