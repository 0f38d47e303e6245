"""Giving any kind of player a seat."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from lethe.agent import PlayerSpec, load_player
from lethe.game import Game
from lethe.game.gamefile import game_name
from lethe.matchserver.dealer.seat import PlayerSeat, Seat
from lethe.matchserver.seats.process import ProcessSeat
from lethe.matchserver.seats.sockets import ListeningSeat


@contextmanager
def open_seat(
    spec: PlayerSpec, game: Game, seed: int, output: Path | None = None
) -> Iterator[Seat]:
    """A seat with a fresh player, for one match. What a process prints is kept in `output`."""
    with ExitStack() as stack:
        seat: Seat
        if spec.kind == "exec":
            seat = ProcessSeat(spec.name, spec.command, output, spec.folder)
        elif spec.kind == "python":
            # A process of its own keeps the cards from it, and lets us stop it if it hangs.
            options = ["--game", _game_argument(game, stack), f"--seed={seed}"]
            play = [sys.executable, "-P", "-u", "-m", "lethe.cli", "play", *options]
            seat = ProcessSeat(spec.name, [*play, f"{spec.path}:{spec.class_name}"], output)
            seat.relayed = False
        elif spec.kind == "listen":
            seat = ListeningSeat(spec.name, spec.host, spec.port)
        else:
            seat = PlayerSeat(spec.name, load_player(spec), seed, timed=spec.kind != "human")
        yield stack.enter_context(seat)


def _game_argument(game: Game, stack: ExitStack) -> str:
    if name := game_name(game):
        return name
    path = Path(stack.enter_context(TemporaryDirectory(prefix="lethe-")), "match.game")
    path.write_text(str(game), encoding="utf-8")
    return str(path)
