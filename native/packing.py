"""Unpacking a strategy's probabilities. native/api/packing.h has the contract."""

import numpy as np
from numpy.typing import NDArray

from lethe.native._kernels import ffi, lib
from lethe.native.buffers import call


def unpack(
    actions: NDArray[np.integer],
    calls: NDArray[np.integer],
    steps: bytes,
    unit: int,
    table: NDArray[np.uint16],
) -> None:
    """Fill [bucket][column]. Each decision, in the columns' order, has so many actions, of which
    one is the call. `steps` has the others, as [column][bucket]."""
    (buckets, columns), first = table.shape, np.cumsum(actions) - actions
    fits = actions.sum() == columns and np.all((calls >= 0) & (calls < actions))
    if not fits or len(steps) != buckets * (columns - len(actions)):
        raise ValueError("its probabilities do not fit the betting tree")
    rows = np.stack([first, actions, calls, first - np.arange(len(first))], axis=1).astype(np.int32)
    decisions = ffi.from_buffer("lethe_packed_decision[]", rows)
    if not call(lib.lethe_unpack, decisions, len(rows), steps, unit, buckets, columns, table):
        raise ValueError("a decision's probabilities add up to more than 1")
