"""Ranges: a weight for each hand of the deck. native/api/ranges.h has the contracts."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lethe.native._kernels import lib
from lethe.native.buffers import call
from lethe.native.cpu import use_avx2
from lethe.native.deck import Deck
from lethe.native.tree import NativeStrategy

Range = NDArray[np.float32]


def range_after(
    policy: NativeStrategy, node: int, action: int, buckets: NDArray[np.uint32], before: ArrayLike
) -> Range:
    """The part of a range that takes a decision's action, given its hands' buckets there."""
    at, after = policy.tree.nodes[node], np.array(before, np.float32)
    if node < 0 or not 0 <= action < at["actions"]:
        raise ValueError(f"node {node} has no action {action}")
    fits = after.shape == buckets.shape and after.size <= lib.LETHE_MAX_HANDS
    if not fits or np.any(buckets >= policy.bucketing.counts[at["round"]]):
        raise ValueError("each hand needs a weight, and one of the round's buckets")
    call(lib.lethe_range_after, policy.pointer, node, action, buckets, after.size, after, after)
    return after


def values_against(deck: Deck, board: Sequence[int], ranges: ArrayLike, *, showdown: bool) -> Range:
    """[...][hand]: what each hand wins from each range, at a showdown or else when it folds."""
    cards, rows = deck.checked_boards([board]), np.array(ranges, np.float32, order="C")
    if rows.shape[-1:] != (len(deck.hands),):
        raise ValueError("a range needs a weight for each hand of the deck")
    on_board, count = (deck.pointer, cards, cards.size), rows.size // len(deck.hands)
    call(lib.lethe_range_values, *on_board, showdown, count, rows, use_avx2())
    return rows
