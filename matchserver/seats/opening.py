"""The ways to reach a player, from which each kind takes its own."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from lethe.agent.player import Player
from lethe.agent.spec import PlayerSpec, kind_of
from lethe.game import Game
from lethe.game.gamefile import game_name
from lethe.matchserver.dealer.seat import PlayerSeat, Seat
from lethe.matchserver.seats.process import ProcessSeat
from lethe.matchserver.seats.sockets import ListeningSeat

if TYPE_CHECKING:
    from lethe.agent.mqtt.link import Link

Links = Mapping[str, "Link"]  # By name, for the bots behind a broker.


@contextmanager
def open_seat(
    spec: PlayerSpec, game: Game, seed: int, output: Path | None = None, links: Links | None = None
) -> Iterator[Seat]:
    """A seat with a fresh player, for one seating. What a process prints is kept in `output`."""
    with ExitStack() as stack:
        seats = _Seats(spec.name, game, seed, output, links or {}, stack)
        yield stack.enter_context(kind_of(spec.for_game(game)).seat(seats))


@dataclass(frozen=True)
class _Seats:
    name: str
    game: Game
    seed: int
    output: Path | None
    links: Links
    stack: ExitStack

    def in_process(self, player: Player, timed: bool = True) -> Seat:
        return PlayerSeat(self.name, player, self.seed, timed)

    def own_process(self, spec: PlayerSpec) -> Seat:
        """A process of its own keeps the cards from it, and lets us stop it if it hangs."""
        options = ["--game", _game_argument(self.game, self.stack), f"--seed={self.seed}"]
        play = [sys.executable, "-P", "-u", "-m", "lethe.cli", "play", *options]
        seat = ProcessSeat(self.name, [*play, f"{spec.path}:{spec.class_name}"], self.output)
        seat.tells_time = True
        return seat

    def program(self, command: tuple[str, ...], folder: Path | None) -> Seat:
        return ProcessSeat(self.name, command, self.output, folder)

    def listening(self, host: str, port: int) -> Seat:
        return ListeningSeat(self.name, host, port)

    def behind_broker(self, channel: str) -> Seat:
        from lethe.matchserver.seats.mqtt import MqttSeat  # Its client is slow to import.

        return MqttSeat(self.name, channel, self.links[self.name], self.seed)


def _game_argument(game: Game, stack: ExitStack) -> str:
    if name := game_name(game):
        return name
    path = Path(stack.enter_context(TemporaryDirectory(prefix="lethe-")), "match.game")
    path.write_text(str(game), encoding="utf-8")
    return str(path)
