"""The live feed: progress, match results and standings, with nothing of the cards or the key."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from time import monotonic
from typing import Any

from lethe.agent.mqtt.broker import Broker
from lethe.agent.mqtt.link import Link
from lethe.agent.mqtt.messages import LOST
from lethe.matchserver.crosstable import Crosstable
from lethe.matchserver.results import Results
from lethe.matchserver.statistics.summary import MatchSummary

_SECONDS_BETWEEN_UPDATES = 1.0
_REST_PER_SECOND_OF_WORK = 10  # Large standings are slow to compute, and must not hold up play.


class Feed:
    """`stack` ends its connection."""

    def __init__(self, broker: Broker, stack: ExitStack) -> None:
        self._run = broker.run
        will = broker.feed_topic("progress"), self._progress(LOST, 0, 0)
        self._link = stack.enter_context(Link(broker, will=will))
        self._next_update = 0.0

    def match(self, number: int, summary: MatchSummary, big_blind: int) -> None:
        scale = 1000 / big_blind / summary.hands
        message = {
            "match": number,
            "players": summary.players,
            "hands": summary.hands,
            "means": [scale * sum(winnings.blocks) for winnings in summary.raw],
        }
        self._link.publish(self._link.broker.feed_topic("matches"), message)

    def update(self, hands: int, expected: int, results: Callable[[], Results]) -> None:
        """Publish where the run is, unless that was done a moment ago."""
        if (start := monotonic()) >= self._next_update:
            self.announce("running", hands, expected, results())
            rest = _REST_PER_SECOND_OF_WORK * (monotonic() - start)
            self._next_update = monotonic() + max(rest, _SECONDS_BETWEEN_UPDATES)

    def announce(self, state: str, hands: int, expected: int, results: Results) -> None:
        # A reason may quote a state or a traceback, and so show cards.
        failures = tuple(replace(failure, reason="failed") for failure in results.failures)
        table = Crosstable.of(replace(results, failures=failures, notes=()))
        progress = self._progress(state, hands, expected)
        self._retain("standings", table.to_dict() | progress)
        self._retain("progress", progress)

    def _progress(self, state: str, hands: int, expected: int) -> dict[str, Any]:
        return {"run": self._run, "state": state, "hands": hands, "expected_hands": expected}

    def _retain(self, leaf: str, message: dict[str, Any]) -> None:
        self._link.publish(self._link.broker.feed_topic(leaf), message, retain=True)
