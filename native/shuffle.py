"""Dealing from random bytes."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from lethe.native._kernels import lib
from lethe.native.buffers import call

Deals = NDArray[np.uint8]  # [deal][card]: each position's hole cards, and then the board.


def shuffle(
    deck: Sequence[int], size: int, count: int, random_bytes: Callable[[int], bytes]
) -> Deals:
    """`count` deals of `size` cards, one a row. More deals start with the same ones."""
    if not 0 < size <= len(deck) <= lib.LETHE_DECK:
        raise ValueError(f"cannot deal {size} cards from {len(deck)}")
    needed = count * -(-size // lib.LETHE_CARDS_PER_WORD)
    words = np.frombuffer(random_bytes(8 * needed), "<u8", needed).astype(np.uint64)
    deals = np.empty((count, size), np.uint8)
    call(lib.lethe_shuffle, deck, len(deck), words, count, size, deals)
    return deals
