"""One hand's buckets, worked out from their definition, where there are no tables yet."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from math import comb

import numpy as np
from numpy.typing import NDArray

from lethe.abstraction.cards import CardAbstraction
from lethe.abstraction.kmeans_buckets import kmeans_bucket
from lethe.abstraction.plan import LOSSLESS, BucketDigit, RoundPlan, lossless_indexer, recall_table
from lethe.abstraction.strength import strength_of_hand
from lethe.abstraction.tables import board_sequences, deck_of
from lethe.game.cards import Cards
from lethe.native.strength import final_points

# Opposing hands times final boards. A hold'em flop has 1.4 million, and a starting hand billions.
_MOST_SHOWDOWNS = 2_000_000


class DirectBuckets:
    """The same buckets as the tables give, in milliseconds for each hand."""

    def __init__(self, cards: CardAbstraction) -> None:
        self._cards, self._game, self._deck = cards, cards.game, deck_of(cards.game)
        rounds = zip((RoundPlan(), *cards.plan), cards.plan, strict=False)
        self._recall = [recall_table(before, now) for before, now in rounds]
        # A hand's later decisions need its earlier rounds again.
        self._bucket = lru_cache(len(cards.plan))(self._work_out)

    def fastest(self) -> Callable[[Sequence[int], Sequence[int]], list[int]]:
        """`of`, or the same from tables if they are in the cache, or if it would be too slow."""
        if self._is_quick() and not self._cards.has_tables():
            return self.of
        bucketing = self._cards.bucketing()
        return lambda hole, board: bucketing.of_hands([hole], [board])[0].tolist()

    def _is_quick(self) -> bool:
        """Whether no round needs a hand's strength over too many boards."""
        deck, sizes = self._deck, self._game.board_sizes
        return all(
            len(deck.hands) * comb(deck.size - deck.hole_cards - size, deck.board_cards - size)
            <= _MOST_SHOWDOWNS
            for round_, size in zip(self._cards.plan, sizes, strict=True)
            if any(digit.feature not in (LOSSLESS, "public") for digit in round_.new)
        )

    def of(self, hole: Sequence[int], board: Sequence[int]) -> list[int]:
        """The bucket in each round that this board has reached."""
        buckets = [0]
        for round_, size in enumerate(self._game.board_sizes):
            if size <= len(board):
                buckets.append(self._bucket(round_, buckets[-1], tuple(hole), tuple(board[:size])))
        return buckets[1:]

    def _work_out(self, round_: int, before: int, hole: Cards, board: Cards) -> int:
        bucket, points = int(self._recall[round_][before]), None
        for digit in self._cards.plan[round_].new:
            if digit.feature in (LOSSLESS, "public"):
                value = self._by_cards(digit, hole, board)
            else:
                points = final_points(self._deck, hole, board) if points is None else points
                value = self._by_strength(digit, bucket, hole, board, points)
            bucket = bucket * digit.count + (value if value < digit.count else 0)
        return bucket

    def _by_cards(self, digit: BucketDigit, hole: Cards, board: Cards) -> int:
        if digit.feature == LOSSLESS:
            return int(lossless_indexer(self._game, digit.round).index([hole + board])[0])
        index = board_sequences(self._game, digit.round + 1).index([board])[0]
        return int(self._cards.arrays_of(digit)["labels"][index])

    def _by_strength(
        self, digit: BucketDigit, so_far: int, hole: Cards, board: Cards, points: NDArray[np.uint16]
    ) -> int:
        arrays = self._cards.arrays_of(digit)
        if "centroids" in arrays:
            return kmeans_bucket(self._deck, arrays, hole, board, points)
        strength = strength_of_hand(self._deck, digit.feature, len(board), points)
        return int(np.count_nonzero(arrays["thresholds"][so_far] <= strength))
