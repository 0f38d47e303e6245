"""The experiments. Each yields the rows of one table."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from itertools import product
from time import process_time
from typing import Any

from lethe import lab

Row = dict[str, Any]

# The long runs go by iterations rather than time, so that they repeat exactly.
PTTT_ITERATIONS = 562
BLUFF_ITERATIONS = 1334

# Lanctot et al., Table 1: information set-action pairs.
TABLE_1 = {
    "pttt": 11_695_314,
    "pttt:fosf": 9_347_010,
    "pttt:foi": 1_147_530,
    "pttt:fos": 1_484_168,
    "pttt:foe": 47_818,
    "bluff-2-2": 704_643_030,
    "bluff-2-2:r10": 295_534_218,
    "bluff-2-2:r8": 108_323_418,
    "bluff-2-2:r6": 22_518_468,
    "bluff-2-2:r4": 2_329_068,
    "bluff-2-2:r3": 543_900,
    "bluff-2-2:r2": 97_608,
    "bluff-2-2:r1": 12_600,
}

# Čermák et al., Figure 2(c): bet sizes, raise sizes and raises in a row, then the first and the
# last abstraction in percent, and the information sets.
LEDUC_ROWS = {
    (2, 2, 1): (4.4, 31.1, 8_216),
    (3, 3, 1): (1.8, 22.7, 30_200),
    (4, 4, 1): (0.9, 15.9, 81_016),
    (5, 5, 1): (0.6, 8.5, 179_096),
    (2, 2, 2): (1.4, 16.6, 40_600),
    (2, 2, 3): (0.4, 5.6, 179_096),
    (2, 2, 4): (0.1, 1.8, 751_000),
}


def _curve(run: str, solution: lab.Solution, **more: Any) -> Iterator[Row]:
    for point in solution.curve:
        yield {
            "run": run,
            "iterations": point.iterations,
            "seconds": round(point.seconds, 1),
            "regret": point.regret,
            "exploitability": point.exploitability,
            **more,
        }


def _curves(game: lab.Game, names: Iterable[str | None], iterations: int) -> Iterator[Row]:
    for name in names:
        solution = lab.solve(game, name, iterations=iterations, method="alternating")
        yield from _curve(name or "full", solution)


def sizes() -> Iterator[Row]:
    for name in ("drp", "drp:ir", *TABLE_1):
        start = process_time()
        game, abstraction = lab.load(name)
        size = asdict(game.size(abstraction))
        seconds = round(process_time() - start, 1)
        yield {"game": name, **size, "paper_pairs": TABLE_1.get(name), "seconds": seconds}


def classes() -> Iterator[Row]:
    for name in (
        "drp:ir",
        "skew-drp-0.2:ir",
        "cdrp-0.03:ir",
        "pttt-2-3:fosf",
        "pttt-2-3:foi",
        "pttt-2-3:fos",
        "pttt-2-3:foe",
        "bluff-1-1-4:r2",
        "lanctot:ir",
        "waugh:ir",
    ):
        report = lab.check(*lab.load(name))
        row: Row = {"game": name, "kind": report.kind, "fails": report.failures[-1].condition}
        for bounds in report.bounds[:1]:
            row |= asdict(bounds) | {"lanctot": bounds.lanctot and bounds.lanctot.bound}
        yield row


def skew() -> Iterator[Row]:
    for share in (0, 0.05, 0.2, 0.8):
        game = lab.DieRollPoker(skew=share)
        bounds = lab.check(game, "ir", iterations=1).bounds
        floor = sum(each.lanctot.floor for each in bounds if each.lanctot)
        solution = lab.solve(game, "ir", iterations=3_000_000, method="sampled")
        yield from _curve(f"skew {share}", solution, theorem_2_limit=floor)


def counterexamples() -> Iterator[Row]:
    for name in ("lanctot:ir", "lanctot", "waugh:ir", "waugh"):
        game, abstraction = lab.load(name)
        least, most = lab.guarantees(game, abstraction) if name == "waugh:ir" else (None, None)
        yield from _curve(name, lab.solve(game, abstraction), guaranteed=least, held_to=most)


def clusters() -> Iterator[Row]:
    game = lab.DieRollPoker()
    for method, count in product(("exact", "gonzalez"), range(1, 12)):
        bound = max(lab.abstract(game, count, method=method).bounds)
        yield {"run": method, "clusters": count, "bound": bound}


def correlated() -> Iterator[Row]:
    for hundredths in range(8):
        game = lab.DieRollPoker(sides=4, correlation=hundredths / 100)
        found = lab.abstract(game, 7)
        solution = lab.solve(game, found.abstraction, iterations=10_000, method="alternating")
        yield from _curve(f"c = {hundredths / 100}", solution, bound=sum(found.bounds))


def pttt() -> Iterator[Row]:
    return _curves(lab.PhantomTicTacToe(), ["foe", "fos", "foi", "fosf"], PTTT_ITERATIONS)


def bluff() -> Iterator[Row]:
    names = ["r1", "r2", "r3", "r4", "r6", "r8", "r10", None]
    return _curves(lab.Bluff(2, 1), names, BLUFF_ITERATIONS)


def _fpira(game: lab.Game) -> tuple[Row, lab.Play]:
    start = process_time()
    sets, play = game.size().information_sets, lab.fpira(game, iterations=1_000_000)
    row = {
        "sets": sets,
        "first": play.information_sets[0],
        "last": play.information_sets[-1],
        "largest_response": play.largest_response,
        "iterations": play.iterations,
        "gap": 2 * play.exploitability[-1],
        "seconds": round(process_time() - start, 1),
    }
    return row, play


def fpira_curves() -> Iterator[Row]:
    game = lab.Leduc(2, 2, 2)
    for run, algorithm in (("FPIRA", lab.fpira), ("fictitious play", lab.fictitious_play)):
        play = algorithm(game)
        for t in play.checkpoints()[1:]:
            exploitability, sets = play.exploitability[t], play.information_sets[t]
            yield {"run": run, "iterations": t, "exploitability": exploitability, "sets": sets}


def fpira_leduc() -> Iterator[Row]:
    for shape, (first, last, sets) in LEDUC_ROWS.items():
        row, play = _fpira(game := lab.Leduc(*shape))
        plain = lab.fictitious_play(game, gap=0, iterations=play.iterations)
        yield {
            "game": "leduc-{}-{}-{}".format(*shape),
            **row,
            "difference": play.difference(plain),
            "paper_sets": sets,
            "paper_first": round(first * sets / 100),
            "paper_last": round(last * sets / 100),
        }


def _random_row(game: lab.RandomGame | lab.RandomTurnsGame) -> Row:
    shape = {"depth": game.depth, "seed": game.seed, "leaf_views": game.leaf_views()}
    row, play = _fpira(game)
    sizes = zip(play.exploitability, play.information_sets, strict=True)
    early = next(size for exploitability, size in sizes if 2 * exploitability < 1)
    return {**shape, **row, "at_gap_1": early}


def fpira_random() -> Iterator[Row]:
    for observations, (depth, games) in product((2, 3, 4, 5), ((7, 6), (8, 3))):
        for seed in range(games):
            game = lab.RandomGame(depth, seed, observations=observations)
            yield {"observations": observations, **_random_row(game)}


def fpira_random_turns() -> Iterator[Row]:
    for depth, games in ((7, 50), (8, 30)):
        for seed in range(games):
            yield _random_row(lab.RandomTurnsGame(depth, seed))
