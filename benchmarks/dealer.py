"""Hands per second of `lethe dealer` and of the ACPC's dealer, between two ACPC example players.

Also how soon `lethe play` is connected. The ACPC's dealer listens on every interface, unless it was
built with INADDR_LOOPBACK in net.c.
"""

import argparse
import socket
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from measure import LETHE, NO_PEER, print_table

from lethe.game import load_game


def hands_per_second(dealer: list[str], player: list[str], game: Path, hands: int) -> float:
    """From the dealer's start to its exit, with the log on."""
    command = [*dealer, "match", str(game), str(hands), "1", "a", "b", "-q"]
    start = time.perf_counter()
    with subprocess.Popen(
        command, cwd=game.parent, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        assert process.stdout
        bots = [
            subprocess.Popen([*player, str(game), "127.0.0.1", port])
            for port in process.stdout.readline().split()
        ]
        score = process.stdout.read()
    seconds = time.perf_counter() - start
    for bot in bots:
        bot.wait()
    assert score.startswith("SCORE:"), f"{dealer} did not finish the match"
    return hands / seconds


def compare(name: str, peer: Path, hands: int, repeats: int) -> list[str]:
    """The two dealers take turns, so that both meet the same load on the machine."""
    dealers = [[*LETHE, "dealer"], [str(peer / "dealer")]]
    with tempfile.TemporaryDirectory() as folder:
        game = Path(folder, f"{name}.game")
        game.write_text(str(load_game(name)), encoding="utf-8")
        runs = [
            [
                hands_per_second(each, [str(peer / "example_player")], game, hands)
                for each in dealers
            ]
            for _ in range(repeats)
        ]
    ours, theirs = map(statistics.median, zip(*runs, strict=True))
    return [name, f"{ours:,.0f}", f"{theirs:,.0f}", f"{ours / theirs:.2f}"]


def seconds_to_greet(player: str) -> tuple[float, float]:
    """Until it is connected, and until it has checked its tables and sent its version."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        command = [*LETHE, "play", player, "127.0.0.1", str(server.getsockname()[1])]
        start = time.perf_counter()
        with subprocess.Popen(command, stderr=subprocess.DEVNULL), server.accept()[0] as client:
            connected = time.perf_counter() - start
            assert client.recv(64).startswith(b"VERSION")
            return connected, time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=Path, help="a folder with dealer and example_player, built")
    parser.add_argument("--hands", type=int, default=8000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--games", nargs="+", default=["limit", "nolimit"])
    parser.add_argument("--players", nargs="*", default=["call", "equity"], help="for `lethe play`")
    options = parser.parse_args()

    print_table(
        ["Game", "lethe dealer, hands/s", "ACPC dealer, hands/s", "Ratio"],
        (
            compare(name, options.peer.resolve(), options.hands, options.repeats)
            if options.peer
            else [name, *[NO_PEER] * 3]
            for name in options.games
        ),
    )
    print()
    print_table(
        ["lethe play", "Seconds until connected", "Until it has greeted"],
        (
            [player, *(f"{statistics.median(times):.2f}" for times in zip(*runs, strict=True))]
            for player in options.players
            for runs in [[seconds_to_greet(player) for _ in range(5)]]
        ),
    )


if __name__ == "__main__":
    main()
