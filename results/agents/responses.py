"""What search gains against a best response in limit hold'em, with both on the same flops."""

import argparse

from lethe.agent import bundled_strategy
from lethe.cli.output import progress
from lethe.game import load_game
from lethe.solver import SearchStrategy, Strategy, exploitability


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--flops", type=int, default=20)
    flops = parser.parse_args().flops
    blueprint = Strategy.load(bundled_strategy(load_game("limit")))
    with progress() as report:
        table, search = (
            exploitability(strategy, flops=flops, progress=report)
            for strategy in (blueprint, SearchStrategy(blueprint))
        )
    gain, ci95 = table.minus(search)
    print(f"lethe         {table.value:.1f} ± {table.ci95:.1f} mb/h")
    print(f"lethe:search  {search.value:.1f} ± {search.ci95:.1f}")
    print(f"search gains  {gain:.1f} ± {ci95:.1f}")


if __name__ == "__main__":
    main()
