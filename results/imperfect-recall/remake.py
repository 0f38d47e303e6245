"""Train one of the paper's two fields, play its round robin, and write the results here.

The same command goes on after a stop. Twice the scale trains the same players further.
"""

import argparse
import shutil
import sys
from pathlib import Path

import pandas as pd
from page import FOLDER, write_page
from players import Player, train_all
from studies import STUDIES, Study

from lethe.cli.output import progress
from lethe.game import LetheError
from lethe.matchserver import Crosstable, Tournament, render, run_tournament
from lethe.matchserver.runs.contents import JOURNAL, MANIFEST
from lethe.native.cpu import cores
from lethe.solver import Strategy, exploitability

Row = dict[str, str | float]


def play(study: Study, entries: list[str], out: Path, jobs: int) -> Crosstable:
    plan = Tournament(players=entries, ci=study.ci, seed=2009, match_hands=study.match_hands)
    with progress() as report:
        return run_tournament(plan, out, jobs=jobs, progress=report)


def training_row(study: Study, player: Player, jobs: int) -> Row:
    """How long it trained, and what it wins from itself as it was at half time."""
    entries = [f"final={player.strategy}", f"half={player.at_half_time.strategy}"]
    table = play(study, entries, player.strategy.with_suffix(".half-time"), jobs)
    gain = next(pair for pair in table.pair_rows if pair.player == "final")
    strategy = Strategy.load(player.strategy)
    return {
        "player": player.name,
        "information_sets": strategy.information_sets,
        "iterations": strategy.training.iterations,
        "minutes": strategy.training.seconds / 60,
        "over_half_time": gain.mean,
        "over_half_time_ci95": gain.ci95 or 0,
    }


def exploitability_rows(players: list[Player], flops: int, jobs: int) -> list[Row]:
    """Each estimate, and its difference from the first player's on the same flops."""
    estimates = []
    for player in players:
        with progress() as report:
            strategy = Strategy.load(player.strategy)
            estimates.append(exploitability(strategy, flops=flops, threads=jobs, progress=report))
    names = ["flops", "exploitability", "exploitability_ci95", "over_first", "over_first_ci95"]
    return [
        dict(zip(names, (one.flops, one.value, one.ci95, *one.minus(estimates[0])), strict=True))
        for one in estimates
    ]


def remake(study: Study, work: Path, out: Path, scale: int, flops: int, jobs: int) -> Crosstable:
    """Everything is made in `work`. Only the finished tables are copied to `out`."""
    work.mkdir(parents=True, exist_ok=True)
    players = [Player(e.name, e.recipe, scale * e.iterations, work) for e in study.entries]
    train_all(players, jobs)
    played = work / f"{study.name}-{scale}"
    entries = [f"{player.name}={player.strategy}" for player in players]
    table = play(study, [*entries, *study.guests], played, jobs)
    rows = pd.DataFrame(training_row(study, player, jobs) for player in players)
    if not table.results.game.no_limit:
        rows = rows.join(pd.DataFrame(exploitability_rows(players, flops, jobs)))

    (out / study.name).mkdir(exist_ok=True)
    for name in (MANIFEST, JOURNAL):
        shutil.copyfile(played / name, out / study.name / name)
    rows.to_csv(out / f"{study.name}.csv", index=False, float_format="%.2f")
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=STUDIES)
    parser.add_argument("work", type=Path, help="a folder for the strategies and checkpoints")
    parser.add_argument("--scale", type=positive, default=1, help="multiplies all the iterations")
    parser.add_argument("--flops", type=positive, default=16, help="for exploitability, in limit")
    parser.add_argument("--jobs", type=positive, default=cores(), help="cores to use")
    given = parser.parse_args()
    study = STUDIES[given.study]
    try:
        table = remake(study, given.work.resolve(), FOLDER, given.scale, given.flops, given.jobs)
    except (LetheError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit("stopped; the same command goes on")
    write_page(study)
    print(render(table, "text"))


def positive(text: str) -> int:
    if (number := int(text)) < 1:
        raise ValueError
    return number


if __name__ == "__main__":
    main()
