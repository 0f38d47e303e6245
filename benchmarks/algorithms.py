"""Strength for processor time: each variant of CFR on one recipe and one thread.

Every snapshot is scored by its estimated exploitability, on the same flops, and by duplicate play
against the last snapshot of the paper's algorithm. Finished work is kept in the folder.
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

from matplotlib.figure import Figure
from measure import print_table

from lethe.matchserver import Tournament, run_tournament
from lethe.solver import (
    Algorithm,
    Exploitability,
    Method,
    Strategy,
    Trainer,
    Weighting,
    exploitability,
    load_recipe,
)

METHODS = {
    "chance-uniform": Method(Algorithm.CHANCE, Weighting.UNIFORM),
    "chance-linear": Method(Algorithm.CHANCE, Weighting.LINEAR),
    "external-uniform": Method(Algorithm.EXTERNAL, Weighting.UNIFORM, pruning=False),
    "external-linear": Method(Algorithm.EXTERNAL, Weighting.LINEAR, pruning=False),
    "external-linear-pruned": Method(Algorithm.EXTERNAL, Weighting.LINEAR, pruning=True),
    "public-linear": Method(Algorithm.PUBLIC, Weighting.LINEAR),
    "split-linear": Method(Algorithm.SPLIT, Weighting.LINEAR),
}
Snapshot = tuple[str, int]  # a method, and its processor seconds


def train_snapshots(recipe: str, method: Method, paths: dict[int, Path]) -> None:
    trainer, used, count = Trainer(replace(load_recipe(recipe), method=method), threads=1), 0.0, 1
    for seconds, path in paths.items():
        while used < seconds:
            start = time.process_time()
            trainer.iterate(count)
            taken = time.process_time() - start
            used, count = used + taken, count * 2 if taken < 0.1 else count
        trainer.strategy().save(path)


def head_to_head(paths: dict[Snapshot, Path], rival: Snapshot, hands: int, out: Path) -> dict:
    players = [f"{path.stem}={path}" for path in paths.values()]
    name = paths[rival].stem
    plan = Tournament(players=players, challenger=name, hands=hands, match_hands=100_000, seed=1)
    pairs = run_tournament(plan, out).pairs
    pairs = pairs[pairs["opponent"] == name].set_index("player")
    return {
        key: tuple(pairs.loc[path.stem, ["mean", "ci95"]]) if key != rival else (0, 0)
        for key, path in paths.items()
    }


def draw(exploits: dict[Snapshot, Exploitability], winnings: dict, path: Path) -> None:
    figure = Figure(figsize=(10, 4), layout="constrained")
    left, right = figure.subplots(1, 2, sharex=True)
    for name in METHODS:
        seconds = [key[1] for key in exploits if key[0] == name]
        left.loglog(seconds, [exploits[name, s].value for s in seconds], "o-", label=name)
        right.plot(seconds, [winnings[name, s][0] for s in seconds], "o-")
    left.set(xlabel="Processor seconds", ylabel="Exploitability, mb/h")
    right.set(xlabel="Processor seconds", ylabel="Against the last chance-uniform, mb/h")
    right.set_yscale("symlog", linthresh=10)
    for axis in (left.xaxis, left.yaxis, right.yaxis):
        axis.set_major_formatter("{x:g}")
    left.yaxis.set_minor_formatter("{x:g}")
    left.set_xticks(sorted({seconds for _, seconds in exploits}))
    left.xaxis.set_minor_formatter("")
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for the snapshots, and algorithms.png")
    parser.add_argument("--recipe", default="pr.8")
    parser.add_argument("--seconds", type=int, nargs="+", default=[20, 80, 320])
    parser.add_argument("--flops", type=int, default=4)
    parser.add_argument("--hands", type=int, default=2_000_000)
    given = parser.parse_args()
    given.folder.mkdir(parents=True, exist_ok=True)

    paths = {(n, s): given.folder / f"{n}.{s}.strategy" for n in METHODS for s in given.seconds}
    for name, method in METHODS.items():
        own = {seconds: path for (owner, seconds), path in paths.items() if owner == name}
        if not all(path.exists() for path in own.values()):
            train_snapshots(given.recipe, method, own)
    rival = "chance-uniform", given.seconds[-1]
    winnings = head_to_head(paths, rival, given.hands, given.folder / "matches")
    strategies = {key: Strategy.load(path) for key, path in paths.items()}
    exploits = {key: exploitability(one, flops=given.flops) for key, one in strategies.items()}
    draw(exploits, winnings, given.folder / "algorithms.png")
    print_table(
        ["Method", "Seconds", "Iterations", "Exploitability", "Less the rival's", "Against it"],
        (
            [
                *key,
                f"{strategy.training.iterations:,}",
                f"{exploits[key].value:.0f} ± {exploits[key].ci95:.0f}",
                "{:+.0f} ± {:.0f}".format(*exploits[key].minus(exploits[rival])),
                "{:+.1f} ± {:.1f}".format(*winnings[key]),
            ]
            for key, strategy in strategies.items()
        ),
    )


if __name__ == "__main__":
    main()
