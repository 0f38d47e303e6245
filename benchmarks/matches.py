"""Hands per second of duplicate matches on one core, beside OpenSpiel's C++ match loop."""

import argparse
import resource
import shlex
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import pyspiel
from measure import LETHE, print_table

from lethe.game import Game, load_game
from lethe.matchserver import Tournament, run_tournament
from lethe.matchserver.play.duplicate import Match, play_duplicate
from lethe.matchserver.play.entrants import Entrant
from lethe.matchserver.runs.entries import read_entries
from lethe.solver import Strategy, load_recipe, train

DEALS = 50_000


def cpu_seconds(work: Callable[[], object]) -> float:
    """Of this process and of those that it starts, so that it counts per core."""

    def used() -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.process_time() + children.ru_utime + children.ru_stime

    start = used()
    work()
    return used() - start


def open_spiel_rate(hands: int = 10_000) -> float:
    """Random bots at limit hold'em. Each hand is one call into C++."""
    game = pyspiel.universal_poker.load_universal_poker_from_acpc_gamedef(str(load_game("limit")))
    bots = [pyspiel.make_uniform_random_bot(seat, seat) for seat in range(2)]
    return hands / cpu_seconds(
        lambda: [pyspiel.evaluate_bots(game.new_initial_state(), bots, n) for n in range(hands)]
    )


def match_rate(game: Game, players: list[str], matches: int = 10) -> float:
    """Dealing, play and summary, once the players are loaded. Every match has new cards."""
    entrants = tuple(Entrant.of(each.spec) for each in read_entries(players, None))
    plans = [Match(game, entrants, 1, n, DEALS) for n in range(matches + 2)]
    seconds = [cpu_seconds(partial(play_duplicate, plan)) for plan in plans]
    return 2 * DEALS * matches / sum(seconds[2:])


def run_rate(players: list[str], hands: int, match_hands: int | None = None) -> float:
    """A whole run: hashing, starting a worker, play, the result folder and the table."""
    plan = Tournament(players=players, hands=hands, match_hands=match_hands, seed=1)
    with tempfile.TemporaryDirectory() as folder:
        return hands / cpu_seconds(partial(run_tournament, plan, folder, jobs=1))


def with_twin(strategy: Path, folder: str) -> list[str]:
    """The opponent is a copy, since two players on one file would share their cache misses."""
    return [f"a={strategy}", f"b={shutil.copy(strategy, tempfile.mkdtemp(dir=folder))}"]


def measurements(strategies: list[Path], hands: int, folder: str) -> Iterator[tuple[str, float]]:
    for game in ("limit", "nolimit"):
        yield f"C loop, random v random, {game}", match_rate(load_game(game), ["random"] * 2)
    for path in strategies:
        rate = match_rate(Strategy.load(path).game, with_twin(path, folder))
        yield f"C loop, {path.stem} v {path.stem}", rate
    name, limit = strategies[0].stem, with_twin(strategies[0], folder)
    for count in (hands, 10 * hands):
        yield f"Whole run, {name} v {name}, {count:,} hands", run_rate(limit, count)
    yield "The same, with --match-hands 100000", run_rate(limit, 10 * hands, 100_000)
    few = hands // 100
    yield f"Whole run, {name} v equity, {few:,} hands", run_rate([limit[0], "equity"], few)
    program = f"exec:{shlex.join([*LETHE, 'play', 'call'])}"
    yield f"Whole run, random v a bot on TCP, {few:,} hands", run_rate(["random", program], few)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("strategies", nargs="*", type=Path, help="by default pr.8, trained briefly")
    parser.add_argument("--hands", type=int, default=300_000, help="for the shorter whole run")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        strategies = options.strategies or [Path(folder, "pr.8.strategy")]
        if not options.strategies:
            train(load_recipe("pr.8"), iterations=1_000_000).save(strategies[0])
        peer = open_spiel_rate()
        rows = (
            [work, f"{rate:,.0f}", f"{peer:,.0f}", f"{rate / peer:.3g}"]
            for work, rate in measurements(strategies, options.hands, folder)
        )
        print_table(["Work", "Hands per CPU second", "OpenSpiel, random bots", "Ratio"], rows)


if __name__ == "__main__":
    main()
