"""What runs in a Python bot's own process."""

import os
import socket
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import partial
from math import inf

from lethe.agent.guard import PlayerError, call_player
from lethe.agent.hosted import Draws, play_hosted
from lethe.agent.paired import play_paired
from lethe.agent.player import Player
from lethe.agent.spec import PlayerSpec, kind_of, kinds
from lethe.game import Game, LetheError
from lethe.matchserver.dealer.clock import TimeLimits
from lethe.matchserver.seats.launch import EXIT_SECONDS
from lethe.native.script import ScriptWriter
from lethe.native.table import NativePlayer, Table


@contextmanager
def _reporting(spec: PlayerSpec) -> Iterator[None]:
    try:
        yield
    except LetheError as error:
        sys.exit(f"{spec.name} {error}" if isinstance(error, PlayerError) else str(error))


def _load(spec: PlayerSpec) -> Player:
    sys.breakpointhook = lambda *_, **__: None  # There is no terminal here to stop at.
    if spec.folder and spec.path:
        os.chdir(spec.path.parent)
    return kind_of(spec).load()


@dataclass(frozen=True)
class SocketJob:
    """Play at the other end of the handle. With no seed, only load, and then say so there."""

    spec: PlayerSpec
    game: Game
    seed: int | None

    def prepare(self) -> Callable[[int], None]:
        kinds()
        return self.run

    def run(self, handle: int) -> None:
        with _reporting(self.spec):
            player, stream = _load(self.spec), socket.socket(fileno=os.dup(handle))
            stream.sendall(b"#")  # It has loaded. The dealer takes this for the connection.
            if self.seed is not None:
                call_player(player.start, self.game, self.seed)
                call_player(play_paired, player, self.game, stream)


class Stage(IntEnum):
    LOADING = 0
    STARTING = 1
    PLAYING = 2


@dataclass(frozen=True)
class Opponent:
    """A native player, less its strategy, which the supervisor keeps loaded."""

    spec: PlayerSpec
    seed: int
    buckets: bytes | None


@dataclass(frozen=True)
class HostedJob:
    """Play a seating from hand `first` on, and write the answers into the handle's file."""

    spec: PlayerSpec
    game: Game
    seed: int
    opponents: dict[int, Opponent]  # By seat. The one that is missing is the bot's.
    cards: bytes
    limits: TimeLimits
    draws: Draws
    first: int = 0
    seconds_used: float = 0.0

    def prepare(self) -> Callable[[int], None]:
        kinds()
        loaded = {
            seat: replace(
                kind_of(each.spec).native_without_buckets(self.game),
                buckets=memoryview(each.buckets) if each.buckets else None,
            )
            for seat, each in self.opponents.items()
        }
        return partial(self._run, loaded)

    def _run(self, opponents: dict[int, NativePlayer], handle: int) -> None:
        game, hands = self.game, len(self.cards) // self.game.deal_size
        (seat,) = set(range(game.players)) - set(opponents)
        settings = self.limits.for_table(hands)
        table = Table(game.rules, [""] * game.players, next=self.first, **settings)
        for other, native in opponents.items():
            table.seat_player(other, native, self.opponents[other].seed, hands)
        table.seats[seat].seconds = self.seconds_used
        table.deal(self.cards[self.first * game.deal_size :])
        script = ScriptWriter(handle, hands)

        def begin(stage: Stage, seconds: float) -> None:
            fields, now = script.fields, time.clock_gettime(time.CLOCK_MONOTONIC)
            fields.deadline, fields.asked, fields.stage = now + seconds, now, stage

        with _reporting(self.spec):
            try:
                begin(Stage.LOADING, self.limits.start)
                player = _load(self.spec)
                begin(Stage.STARTING, self.limits.response)
                call_player(player.start, game, self.seed)
                begin(Stage.PLAYING, inf)
                call_player(play_hosted, player, game, table, seat, script, self.cards, self.draws)
            finally:
                begin(script.fields.stage, EXIT_SECONDS)
