"""A tournament's connections to its broker: one for the feed, and one for each `mqtt:` bot."""

from collections.abc import Iterable
from contextlib import ExitStack
from time import monotonic, sleep

from lethe.agent import PlayerSpec
from lethe.agent.mqtt.broker import Broker
from lethe.agent.mqtt.link import Link
from lethe.game import LetheError
from lethe.matchserver.dealer.seat import SeatError
from lethe.matchserver.play.duplicate import Match, Outcome, play_duplicate

_SECONDS_OF_PATIENCE = 600


class RemoteBots:
    """Plays matches in which some bots sit behind a broker. `stack` ends the connections."""

    def __init__(self, broker: Broker, specs: Iterable[PlayerSpec], stack: ExitStack) -> None:
        # With a link to each, a bot that floods its topic crowds out only its own replies.
        self._links: dict[str, Link] = {}
        for spec in specs:
            link = stack.enter_context(Link(broker, broker.seat_topic(spec.channel, "replies")))
            link.connect()
            stack.callback(link.publish, broker.seat_topic(spec.channel, "requests"), {"end": True})
            self._links[spec.name] = link

    def play(self, match: Match) -> Outcome:
        """A bot is not blamed for a match during which the broker was lost. It plays it again."""
        while True:
            outages = {
                name: _await(self._links[name]) for name in match.names if name in self._links
            }
            outcome = play_duplicate(match, self._links)
            name = outcome.result.name if isinstance(outcome.result, SeatError) else None
            if name not in outages or self._links[name].outages == outages[name]:
                return outcome


def _await(link: Link) -> int:
    """Wait for a link to be up. Returns the number of its outages so far."""
    deadline = monotonic() + _SECONDS_OF_PATIENCE
    while not link.connected:
        if monotonic() > deadline:
            raise LetheError(f"{link.broker} is still down; run again to go on from here")
        sleep(0.1)
    return link.outages
