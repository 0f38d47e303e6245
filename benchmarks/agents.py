"""How soon the bundled agents answer through `lethe play`, on a machine that has no tables."""

import argparse
import os
import socket
import subprocess
import time
from collections.abc import Iterator
from itertools import islice
from tempfile import TemporaryDirectory

import numpy as np
from measure import LETHE, print_table

from lethe.agent import bundled_strategy, load_player, parse_player
from lethe.game import Action, View, load_game
from lethe.game.dealing import acpc_deals
from lethe.matchserver.dealer.dealer import Dealer
from lethe.matchserver.dealer.seat import PlayerSeat
from lethe.matchserver.seats.sockets import SocketSeat
from lethe.native.table import Table


class TimedSeat(SocketSeat):
    def __init__(self, stream: socket.socket) -> None:
        super().__init__("lethe", stream)
        self.answers: list[tuple[float, float]] = []  # when each was asked for, and given

    def lend(self, table: Table, seat: int) -> None:
        super().lend(table, seat)
        table.seats[seat].read_ahead = True  # So that every turn comes to `act`.

    def act(self, view: View, deadline: float) -> Action:
        asked = time.perf_counter()
        action = super().act(view, deadline)
        self.answers.append((asked, time.perf_counter()))
        return action


def play(name: str, hands: int) -> tuple[float, np.ndarray]:
    """The seconds from the command's start to its first move, and those of each later move."""
    game = load_game(name)
    with TemporaryDirectory() as cache, socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        command = [*LETHE, "play", "lethe", "127.0.0.1", str(server.getsockname()[1])]
        environment, start = os.environ | {"LETHE_CACHE": cache}, time.perf_counter()
        with (
            subprocess.Popen([*command, "--game", name], env=environment, stdout=2),
            TimedSeat(server.accept()[0]) as seat,
        ):
            opponent = PlayerSeat("random", load_player(parse_player("random")))
            dealer = Dealer(game, [seat, opponent], hands)
            dealer.join()
            dealer.deal(b"".join(map(bytes, islice(acpc_deals(game, 0), hands))))
            dealer.play()
            dealer.finish()
    return seat.answers[0][1] - start, np.diff(seat.answers[1:]).ravel()


def rows(hands: int) -> Iterator[list[str]]:
    for name in ("limit", "nolimit"):
        first, later = play(name, hands)
        size = bundled_strategy(load_game(name)).stat().st_size
        times = (f"{1000 * seconds:.1f}" for seconds in np.percentile(later, [50, 99, 100]))
        yield [f"`{name}`", f"{size / 1e6:.1f}", f"{first:.1f}", f"{len(later):,}", *times]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hands", type=int, default=1500)
    header = ["Game", "File, MB", "First move, s", "Later moves", "Median, ms", "99%, ms"]
    print_table([*header, "Slowest, ms"], rows(parser.parse_args().hands))


if __name__ == "__main__":
    main()
