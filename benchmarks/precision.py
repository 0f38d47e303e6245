"""Whether 32-bit regrets still absorb increments after as many as a day of hold'em gives one.

In a day, two threads of chance sampling do about 13 billion iterations of `pr.8`, and each of its
busiest information sets is in an eighth of them. Leduc's are in a third, so 5 billion give as many.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import chain, repeat
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from measure import print_table
from safetensors.numpy import load_file

from lethe.solver import Algorithm, Method, Trainer, Weighting, exploitability, load_recipe


def extreme_regrets(trainer: Trainer) -> np.ndarray:
    """The greatest and the least."""
    with TemporaryDirectory() as folder:
        trainer.save(path := Path(folder, "checkpoint"))
        sums = [array for name, array in load_file(path).items() if name.startswith("regrets")]
    return np.array([max(map(np.max, sums)), min(map(np.min, sums))])


def rows(algorithm: Algorithm, iterations: int) -> list[list[str]]:
    recipe = replace(load_recipe("leduc"), method=Method(algorithm, Weighting.LINEAR, False))
    trainer, done, table = Trainer(recipe, threads=1), 0, []
    for total in (iterations // 10**power for power in (3, 2, 1, 0)):
        trainer.iterate(total - done)
        found, done = exploitability(trainer.strategy()).value, total
        # An increment is lost if it is under half a last place. The last ones have weight `total`.
        lost = np.spacing(np.abs(extreme_regrets(trainer))) / 2 / total
        figures = f"{found:.3f}", f"{found * total**0.5:,.0f}", *(f"{chips:.2g}" for chips in lost)
        table.append([algorithm.value, f"{total:,}", *figures])
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--iterations", type=int, default=5_000_000_000)
    iterations = parser.parse_args().iterations
    lost = "Chips lost on the greatest regret", "On the least"
    with ProcessPoolExecutor(2) as pool:
        tables = pool.map(rows, (Algorithm.CHANCE, Algorithm.EXTERNAL), repeat(iterations))
        header = ["Sampling", "Iterations", "Exploitability, mb/h", "Times √iterations", *lost]
        print_table(header, chain.from_iterable(tables))


if __name__ == "__main__":
    main()
