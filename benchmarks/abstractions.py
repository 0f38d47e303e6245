"""Building the strength tables and each bundled abstraction on every core, from a cold cache."""

import argparse
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import NO_PEER, Usage, print_table, run
from slumbot import Slumbot

RECIPES = (
    *("pr.8", "ir.preflop.8", "ir.8", "pr.12", "pr.14", "flop.12", "flop.12-2", "flop.turn.14"),
    "kmeans.2000",
)
START = "from lethe import abstraction, game, solver; "
STRENGTH = START + "abstraction.HandStrength(game.load_game('limit'))"
BUCKETS = (
    START + "import sys; recipe = solver.load_recipe(sys.argv[1]); "
    "abstraction.CardAbstraction.fit(recipe.game, recipe.plan).bucketing()"
)


def row(name: str, used: Usage) -> list[str]:
    return [name, f"{used.seconds:.0f}", f"{used.cpu_seconds:.0f}", f"{used.peak_bytes / 1e9:.1f}"]


def rows(recipes: list[str], peer: Path | None, folder: Path) -> Iterator[list[str]]:
    def build(cache: Path, *code: str) -> Usage:
        return run([sys.executable, "-Pc", *code], env=os.environ | {"LETHE_CACHE": str(cache)})

    ours = build(folder / "strength", STRENGTH)
    yield row("Strength, E[HS] and E[HS²] in every round", ours)
    if peer:
        theirs = Slumbot(peer, folder).river_strength()
        ratio = f"{theirs.cpu_seconds / ours.cpu_seconds:.0f} times the processor time"
        yield row(f"Slumbot2019, river strength alone: {ratio}", theirs)
    else:
        yield [f"Slumbot2019: {NO_PEER}", "", "", ""]
    for name in recipes:
        cache = shutil.copytree(folder / "strength", folder / name, copy_function=os.link)
        yield row(f"`{name}`, given the strength tables", build(cache, BUCKETS, name))
        shutil.rmtree(cache)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=Path, help="a built checkout of Slumbot2019")
    parser.add_argument("--recipes", nargs="*", default=RECIPES)
    arguments = parser.parse_args()
    with TemporaryDirectory() as folder:
        header = ["Lookup table", "Seconds", "Processor seconds", "Peak GB"]
        print_table(header, rows(arguments.recipes, arguments.peer, Path(folder)))


if __name__ == "__main__":
    main()
