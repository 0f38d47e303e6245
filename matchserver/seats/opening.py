"""The ways to reach a player, from which each kind takes its own."""

import pickle
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING

from lethe.agent.guard import PlayerError
from lethe.agent.player import Player
from lethe.agent.spec import PlayerSpec, kind_of
from lethe.game import Game
from lethe.matchserver.dealer.seat import PlayerSeat, Seat
from lethe.matchserver.seats.hosted import HostedSeat
from lethe.matchserver.seats.hosted_job import HostedJob
from lethe.matchserver.seats.process import PairedSeat, ProgramSeat
from lethe.matchserver.seats.resident import SocketJob
from lethe.matchserver.seats.sandbox import Confinement
from lethe.matchserver.seats.sockets import ListeningSeat

if TYPE_CHECKING:
    from lethe.agent.mqtt.link import Link

Links = Mapping[str, "Link"]  # By name, for the bots behind a broker.


@dataclass(frozen=True)
class Opener:
    """Opens a seat with a fresh player. What a process prints is kept in `output`."""

    spec: PlayerSpec
    game: Game
    seed: int = 0
    output: Path | None = None
    confinement: Confinement = field(default_factory=Confinement)
    links: Links = field(default_factory=dict)
    hosting: Callable[[], HostedJob] | None = None  # Given if all its opponents are native.
    debugged: bool = False

    def open(self) -> Seat:
        return kind_of(self.spec.for_game(self.game)).seat(self)

    def in_process(self, player: Player, timed: bool = True) -> Seat:
        return PlayerSeat(self.spec.name, player, self.seed, timed)

    def own_process(self, spec: PlayerSpec) -> Seat:
        """A process of its own can be stopped if it hangs, and leaves nothing for the next."""
        if self.debugged:
            return self.in_process(kind_of(spec).load(), timed=False)
        if self.hosting and not self.confinement.sandbox:
            return HostedSeat(self.hosting(), self.output, self.confinement.quota)
        return self._python(SocketJob(spec, self.game, self.seed))

    def program(self, command: tuple[str, ...], folder: Path | None) -> Seat:
        name, held = self.spec.name, self.confinement
        if not held.sandbox:
            return ProgramSeat(name, command, self.output, folder, held.quota)
        confined = held.command(kind_of(self.spec).visible(), folder or Path.cwd(), command)
        return PairedSeat(name, confined, self.output, held.quota)

    def listening(self, host: str, port: int) -> Seat:
        return ListeningSeat(self.spec.name, host, port)

    def behind_broker(self, channel: str) -> Seat:
        from lethe.matchserver.seats.mqtt import MqttSeat  # Its client is slow to import.

        return MqttSeat(self.spec.name, channel, self.links[self.spec.name], self.seed)

    def try_loading(self, seconds: float) -> str:
        """Load a Python bot in a process of its own, and say why that failed, if it did."""
        with self._python(SocketJob(self.spec, self.game, None)) as seat:
            try:
                seat.await_ready(monotonic() + seconds)
            except TimeoutError:
                return seat.post_mortem(f"did not load within {seconds:g} s")
            except PlayerError:
                return seat.post_mortem("could not be loaded")
        return ""

    def _python(self, job: SocketJob) -> PairedSeat:
        name, held = self.spec.name, self.confinement
        if held.sandbox:
            folder = self.spec.path.parent if self.spec.path and self.spec.folder else Path("/tmp")
            command = held.command(kind_of(self.spec).visible(), folder)
            seat = PairedSeat(name, command, self.output, held.quota, pickle.dumps(job))
        else:
            seat = PairedSeat(name, job, self.output, held.quota)
        seat.tells_time = True
        return seat
