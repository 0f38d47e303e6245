"""Seven-card hands valued per second on one core, beside OMPEval."""

import argparse
import os
import re
from pathlib import Path

import numpy as np
from measure import NO_PEER, print_table, run, timed

from lethe.native.evaluator import evaluate

HANDS = 10_000_000  # As in OMPEval's benchmark, which also takes them from memory as card arrays.
BATCH = 100_000


def random_hands() -> np.ndarray:
    rng, decks = np.random.default_rng(0), np.tile(np.arange(52, dtype=np.uint8), (BATCH, 1))
    return np.array([rng.permuted(decks, axis=1)[:, :7].copy() for _ in range(HANDS // BATCH)])


def our_rate(batches: np.ndarray, repeats: int, portable: bool) -> float:
    """The mean over all repeats, as the peer reports it."""
    os.environ["LETHE_PORTABLE"] = "1" * portable

    def work() -> None:
        for _ in range(repeats):
            for batch in batches:
                evaluate(batch)

    return repeats * HANDS / timed(work)


def peer_rate(program: Path) -> float:
    found = re.search(r"card arrays\):\s+\d+ evals\s+([\d.]+)M/s", run([program]).stdout)
    if not found:
        raise SystemExit(f"{program} did not print OMPEval's benchmark")
    return float(found[1]) * 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=Path, help="OMPEval's built `test` program")
    parser.add_argument("--turns", type=int, default=5, help="each side's fastest one counts")
    given, batches = parser.parse_args(), random_hands()
    turns = [
        (
            peer_rate(given.peer) if given.peer else 0,
            our_rate(batches, 50, portable=False),
            our_rate(batches, 20, portable=True),
        )
        for _ in range(given.turns)
    ]
    theirs, fastest, portable = np.max(turns, axis=0)
    print_table(
        ["Evaluator", "Million hands/s", "OMPEval", "Ratio"],
        (
            [name, f"{rate / 1e6:.0f}"]
            + ([f"{theirs / 1e6:.0f}", f"{rate / theirs:.2f}"] if theirs else [NO_PEER, ""])
            for name, rate in (("fastest path", fastest), ("portable path", portable))
        ),
    )


if __name__ == "__main__":
    main()
