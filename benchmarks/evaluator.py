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


def our_rate(batches: np.ndarray, repeats: int) -> float:
    """The mean over all repeats, as the peer reports it."""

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
    peer = parser.parse_args().peer
    theirs, batches = peer_rate(peer) if peer else None, random_hands()
    rates = {"fastest path": our_rate(batches, 50)}
    os.environ["LETHE_PORTABLE"] = "1"
    rates["portable path"] = our_rate(batches, 20)
    print_table(
        ["Evaluator", "Million hands/s", "OMPEval", "Ratio"],
        (
            [name, f"{rate / 1e6:.0f}"]
            + ([f"{theirs / 1e6:.0f}", f"{rate / theirs:.2f}"] if theirs else [NO_PEER, ""])
            for name, rate in rates.items()
        ),
    )


if __name__ == "__main__":
    main()
