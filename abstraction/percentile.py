"""Thresholds that split each bucket's hands into equally likely parts."""

import threading
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lethe.abstraction.tables import board_sequences
from lethe.game import Game
from lethe.native.bucketing import Bucketing, RoundBuckets
from lethe.native.indexer import Indexer
from lethe.workers.pool import Pool

# Values are tallied in bins, 2^20 for a bucket or as many as keep the whole tally to 2^24.
_BIN_BITS, _TALLY_BITS, _FEWEST_BIN_BITS = 20, 24, 8


def fit_thresholds(
    game: Game, so_far: Bucketing, table: NDArray[Any], count: int, task: str, pool: Pool
) -> NDArray[np.uint32]:
    """[bucket so far][count - 1], from every deal of the last round, each counted once."""
    buckets, largest = so_far.counts[-1], int(table.max())
    bits = max(min(_BIN_BITS, _TALLY_BITS - (buckets - 1).bit_length()), _FEWEST_BIN_BITS)
    shift = max(largest.bit_length() - bits, 0)
    so_far, earlier_boards = _shortest_route(game, so_far)
    boards, weights = earlier_boards.everything()
    tallies: dict[int, NDArray[np.uint64]] = {}

    def tally(part: slice) -> None:
        if (thread := threading.get_ident()) not in tallies:
            tallies[thread] = np.zeros((buckets, (largest >> shift) + 1), np.uint64)
        so_far.tally(boards[part], weights[part], table, shift, tallies[thread])

    for _ in pool.chunks(task, tally, len(boards)):
        pass
    _, total = tallies.popitem()
    for other in tallies.values():
        total += other
    return np.array([_split(row, count, shift) for row in total], np.uint32)


def _shortest_route(game: Game, so_far: Bucketing) -> tuple[Bucketing, Indexer]:
    """Equivalent buckets, and the boards of their last round but one.

    Where the order of the board's cards makes no difference, as if all had been there before:
    hold'em has 19 times fewer river boards as sets than as sequences.
    """
    last, nothing = so_far.rounds[-1], np.zeros(1, np.uint32)
    if last.recall.any() or any(split.indexer for split in last.splits):
        return so_far, board_sequences(game, len(so_far.rounds) - 1)
    rounds = [RoundBuckets(last.board_size, nothing, splits) for splits in ((), last.splits)]
    return Bucketing(so_far.deck, rounds), so_far.deck.boards[last.board_size]


def _split(tally: NDArray[np.uint64], count: int, shift: int) -> NDArray[np.int64]:
    """Hands of one value stay together, and go to the part in which their middle lies."""
    up_to = np.cumsum(tally, dtype=np.int64)
    twice_middle = 2 * up_to - tally.astype(np.int64)
    first_bins = np.searchsorted(twice_middle * count, 2 * up_to[-1] * np.arange(1, count))
    return np.asarray(first_bins << shift).clip(max=np.iinfo(np.uint32).max)
