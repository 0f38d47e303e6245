"""Remake the lab's tables and plots in this folder: `python results/lab/remake.py NAME...`."""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path

import experiments
import pandas as pd

from lethe.lab.plots import Panel, save_plot

FOLDER = Path(__file__).parent
REGRET = "Sum of the average regrets"


def lines(table: pd.DataFrame, y: str, x: str = "iterations") -> dict[str, tuple[list, list]]:
    return {run: (list(rows[x]), list(rows[y])) for run, rows in table.groupby("run", sort=False)}


def regret_panels(table: pd.DataFrame) -> list[Panel]:
    return [
        Panel(REGRET, lines(table, "regret")),
        Panel("Exploitability", lines(table, "exploitability")),
    ]


def cluster_panels(table: pd.DataFrame) -> list[Panel]:
    bounds = lines(table, "bound", "clusters")
    return [Panel("Kroer's Theorem 2, chips", bounds, "Clusters", ("linear", "linear"))]


def correlated_panels(table: pd.DataFrame) -> list[Panel]:
    # As in the paper, this is what both players gain by a best response.
    curves = list(lines(table.assign(gains=2 * table["exploitability"]), "gains").items())
    bounds = dict(zip(table["run"], table["bound"], strict=True))
    label = "Summed gains; dotted: bound"
    return [Panel(label, dict(half), levels=bounds) for half in (curves[:4], curves[4:])]


def fpira_panels(table: pd.DataFrame) -> list[Panel]:
    return [
        Panel("Exploitability", lines(table, "exploitability")),
        Panel("Information sets", lines(table, "sets")),
    ]


PLOTS: dict[str, tuple[str, Callable[[pd.DataFrame], list[Panel]]]] = {
    "skew": ("Skew-DRP-IR, chance-sampled CFR", regret_panels),
    "counterexamples": ("The two counterexamples, vanilla CFR", regret_panels),
    "pttt": ("Phantom tic-tac-toe, alternating CFR", regret_panels),
    "bluff": ("Bluff(2,1), alternating CFR", regret_panels),
    "clusters": ("Die-roll poker, second round clustered", cluster_panels),
    "correlated": ("Correlated die-roll poker in 7 clusters, alternating CFR", correlated_panels),
    "fpira_curves": ("leduc-2-2-2", fpira_panels),
}
NAMES = ["sizes", "classes", *PLOTS, "fpira_leduc", "fpira_random", "fpira_random_turns"]


def shown(rows: Iterator[experiments.Row]) -> Iterator[experiments.Row]:
    for row in rows:
        print(*row.values(), flush=True)
        yield row


def save_table(name: str, rows: Iterator[experiments.Row]) -> None:
    table = pd.DataFrame(rows).convert_dtypes()
    table.to_csv(FOLDER / f"{name}.csv", index=False, float_format="%.5g")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="+", choices=NAMES)
    parser.add_argument("--redraw", action="store_true", help="draw from the stored tables")
    options = parser.parse_args()
    for name in options.names:
        if not options.redraw:
            save_table(name, shown(getattr(experiments, name)()))
        if name in PLOTS:
            title, panels = PLOTS[name]
            save_plot(FOLDER / f"{name}.png", title, panels(pd.read_csv(FOLDER / f"{name}.csv")))


if __name__ == "__main__":
    main()
