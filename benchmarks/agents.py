"""How soon the bundled agents answer through `lethe play`, on a machine that has no tables."""

import argparse
import os
import resource
import socket
import subprocess
import time
from collections.abc import Iterator
from itertools import islice
from tempfile import TemporaryDirectory

import numpy as np
from measure import LETHE, print_table

from lethe.abstraction.plan import ROUNDS
from lethe.agent import Player, bundled_strategy, load_player, parse_player
from lethe.game import Action, View, load_game
from lethe.game.dealing import acpc_deals
from lethe.matchserver.dealer.dealer import Dealer
from lethe.matchserver.dealer.seat import PlayerSeat
from lethe.matchserver.seats.sockets import SocketSeat
from lethe.native.table import Table

TURN = ROUNDS.index("turn")


class TimedSeat(SocketSeat):
    def __init__(self, stream: socket.socket) -> None:
        super().__init__("lethe", stream)
        self.answers: list[tuple[float, float, int]] = []  # when asked for, when given, the round

    def lend(self, table: Table, seat: int) -> None:
        super().lend(table, seat)
        table.seats[seat].read_ahead = True  # So that every turn comes to `act`.

    def act(self, view: View, deadline: float) -> Action:
        asked = time.perf_counter()
        action = super().act(view, deadline)
        self.answers.append((asked, time.perf_counter(), view.state.round))
        return action


class LateBettor(Player):
    """It makes a search work hard: it calls up to the turn, and then often raises by odd sizes."""

    def act(self, view: View) -> Action:
        sizes, times_least = view.state.raise_range, 2 * self.draw(view)
        if view.state.round < TURN or not sizes or times_least < 1:
            return Action.call()
        if not view.game.no_limit:
            return Action.raise_()
        return Action.raise_to(min(round(sizes[0] * times_least), sizes[1]))


def play(agent: str, opponent: Player, name: str, hands: int) -> tuple[float, np.ndarray]:
    """The seconds from the command's start to its first move; each later move's, and its round."""
    game = load_game(name)
    with TemporaryDirectory() as cache, socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        command = [*LETHE, "play", agent, "127.0.0.1", str(server.getsockname()[1])]
        environment, start = os.environ | {"LETHE_CACHE": cache}, time.perf_counter()
        with (
            subprocess.Popen([*command, "--game", name], env=environment, stdout=2),
            TimedSeat(server.accept()[0]) as seat,
        ):
            dealer = Dealer(game, [seat, PlayerSeat("opponent", opponent)], hands)
            dealer.join()
            dealer.deal(b"".join(map(bytes, islice(acpc_deals(game, 0), hands))))
            dealer.play()
            dealer.finish()
    asked, given, rounds = np.transpose(seat.answers)
    return given[0] - start, np.array([given - asked, rounds])[:, 1:]


def blueprint_rows(hands: int) -> Iterator[list[str]]:
    for name in ("limit", "nolimit"):
        first, (later, _) = play("lethe", load_player(parse_player("random")), name, hands)
        size = bundled_strategy(load_game(name)).stat().st_size
        times = (f"{1000 * seconds:.1f}" for seconds in np.percentile(later, [50, 99, 100]))
        yield [f"`{name}`", f"{size / 1e6:.1f}", f"{first:.1f}", f"{len(later):,}", *times]


def search_rows(hands: int) -> Iterator[list[str]]:
    def used() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    for name in ("limit", "nolimit"):
        blueprint = load_player(parse_player("lethe"), load_game(name))
        for label, opponent in (("`lethe`", blueprint), ("Late bettor", LateBettor())):
            before = used()
            _, (seconds, rounds) = play("lethe:search", opponent, name, hands)
            searched = seconds[rounds >= TURN]
            times = (used() - before) / hands, searched.mean(), searched.max()
            yield [f"`{name}`", label, str(len(searched)), *(f"{each:.2f}" for each in times)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hands", type=int, default=1500)
    parser.add_argument("--searched-hands", type=int, default=50)
    given = parser.parse_args()
    header = ["Game", "File, MB", "First move, s", "Later moves", "Median, ms", "99%, ms"]
    print_table([*header, "Slowest, ms"], blueprint_rows(given.hands))
    print()
    header = ["`lethe:search`", "Opponent", "Searched moves", "Core-seconds a hand", "Mean move, s"]
    print_table([*header, "Slowest, s"], search_rows(given.searched_hands))


if __name__ == "__main__":
    main()
