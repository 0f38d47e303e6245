"""Whether 32-bit regrets still absorb increments after as many as a day of hold'em gives one.

In a day, two threads of chance sampling do about 13 billion iterations of `pr.8`, and each of its
busiest information sets is in an eighth of them. Kuhn's are in a third, so 5 billion give as many.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import chain, repeat
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from measure import print_table
from safetensors.numpy import load_file

from lethe.solver import Algorithm, Method, Trainer, Weighting, exploitability, load_recipe


def least_regret(trainer: Trainer) -> float:
    """In chips an iteration. The worst action loses at a steady rate, and so should its sum."""
    with TemporaryDirectory() as folder:
        trainer.save(path := Path(folder, "checkpoint"))
        sums = [array for name, array in load_file(path).items() if name.startswith("regrets")]
    iterations = trainer.facts.iterations
    return float(min(map(np.min, sums))) / (iterations * (iterations + 1) / 2)


def rows(algorithm: Algorithm, iterations: int) -> list[list[str]]:
    recipe = replace(load_recipe("kuhn"), method=Method(algorithm, Weighting.LINEAR, False))
    trainer, table = Trainer(recipe, threads=1), []
    for total in (iterations // 10**power for power in (3, 2, 1, 0)):
        trainer.iterate(total - trainer.facts.iterations)
        found = exploitability(trainer.strategy()).value
        figures = f"{found:.2f}", f"{found * total**0.5:,.0f}", f"{least_regret(trainer):.3f}"
        table.append([algorithm.value, f"{total:,}", *figures])
        print(*table[-1], file=sys.stderr)
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--iterations", type=int, default=5_000_000_000)
    iterations = parser.parse_args().iterations
    header = ["Sampling", "Iterations", "Exploitability, mb/h", "Times √iterations", "Least regret"]
    with ProcessPoolExecutor(2) as pool:
        tables = pool.map(rows, (Algorithm.CHANCE, Algorithm.EXTERNAL), repeat(iterations))
        print_table(header, chain.from_iterable(tables))


if __name__ == "__main__":
    main()
