"""Local best response's kernel. native/api/lbr.h has its contract."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lethe.native._kernels import ffi, lib
from lethe.native.buffers import call
from lethe.native.cpu import use_avx2
from lethe.native.deck import Deck
from lethe.native.rules import Rules
from lethe.native.tree import NativeStrategy


class Attacker:
    """`target` is a strategy for these rules, or the chances that a player folds and raises."""

    def __init__(
        self,
        rules: Rules,
        deck: Deck,
        target: NativeStrategy | tuple[float, float],
        first_round: int,
        pots: Sequence[float],
        seed: int,
    ) -> None:
        self._deck, self._owners, self._pots = deck, (rules, target), ffi.new("double[]", pots)
        self._pointer = lbr = ffi.new("lethe_lbr *", (rules.pointer, deck.pointer))
        if isinstance(target, NativeStrategy):
            lbr.policy = target.pointer
        else:
            lbr.fold_chance, lbr.raise_chance = target
        lbr.first_round, lbr.bets, lbr.pots = first_round, len(pots), self._pots
        lbr.seed, lbr.avx2 = seed % 2**64, use_avx2()

    def play(
        self, first_deal: int, deals: NDArray[np.uint8]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The chips won, and those expected, as [deal][attacker's position]."""
        deck, hole = self._deck, self._deck.hole_cards
        if deals.shape[1:] != (2 * hole + deck.board_cards,):
            raise ValueError("a deal is both players' cards and the whole board")
        for holes in (deals[:, :hole], deals[:, hole : 2 * hole]):
            deck.checked_hands(holes, deals[:, 2 * hole :])
        won, expected = np.empty((2, len(deals), 2))
        listed = first_deal, deals, len(deals)
        if not call(lib.lethe_lbr_play, self._pointer, *listed, won, expected):
            raise MemoryError
        return won, expected
