"""Buckets worked out from their definition, for the hands that come up, with no lookup tables."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from lethe.abstraction.cards import CardAbstraction
from lethe.abstraction.kmeans_buckets import BINS, DIMENSIONS, Clusters
from lethe.abstraction.plan import LOSSLESS, BucketDigit, RoundPlan, lossless_indexer, recall_table
from lethe.abstraction.strength import most_points, strength_entries
from lethe.abstraction.tables import Boards, board_sequences, deck_of
from lethe.native.deck import Deck
from lethe.native.strength import FinalStrength

_BOARDS_AT_ONCE = 64
_MANY_HANDS = 50  # From so many on one board, it is quicker to do them all.


class DirectBuckets:
    """The same buckets as the lookup tables give."""

    def __init__(self, cards: CardAbstraction) -> None:
        self._cards, self._game, self._deck = cards, cards.game, deck_of(cards.game)
        rounds = zip((RoundPlan(), *cards.plan), cards.plan, strict=False)
        self._recall = [recall_table(before, now) for before, now in rounds]
        digits = [digit for round_ in cards.plan for digit in round_.new]
        self._arrays = {digit: cards.arrays_of(digit) for digit in digits}
        self._clusters = {
            digit: Clusters(self._deck, self._arrays[digit])
            for digit in digits
            if digit.feature in DIMENSIONS
        }
        self._indexers = {
            digit: lossless_indexer(self._game, digit.round)
            for digit in digits
            if digit.feature == LOSSLESS
        }

    def warm_up(self) -> None:
        """Make now the small table that the first hand would wait for."""
        _final_strength(self._deck)

    def of(self, hands: NDArray[np.intp], boards: Boards) -> NDArray[np.uint32]:
        """[board][hand][round], as far as the boards go. `hands` has some numbers for each."""
        rounds = sum(size <= boards.shape[1] for size in self._game.board_sizes)
        buckets = np.zeros((*hands.shape, rounds + 1), np.uint32)
        for start in range(0, len(boards), _BOARDS_AT_ONCE):
            part = slice(start, start + _BOARDS_AT_ONCE)
            for round_ in range(rounds):
                before = buckets[part, :, round_]
                buckets[part, :, round_ + 1] = self.enter(round_, hands[part], boards[part], before)
        return buckets[..., 1:]

    def enter(
        self, round_: int, hands: NDArray[np.intp], boards: Boards, before: NDArray[np.uint32]
    ) -> NDArray[np.uint32]:
        """[board][hand] in a round, from the buckets of the round before, or zeros in the first."""
        deck, size, digits = (
            self._deck,
            self._game.board_sizes[round_],
            self._cards.plan[round_].new,
        )
        boards, holes = boards[:, :size], deck.hands[hands.ravel()]
        own_boards = boards.repeat(hands.shape[1], axis=0)
        if any(digit.needs_strength for digit in digits):
            if len(boards) == 1 and hands.size > _MANY_HANDS:
                sums, histograms = _final_strength(deck).on_board(boards[0])
                sums, histograms = sums[hands[0]], histograms[hands[0]]
            else:
                sums, histograms = _final_strength(deck).of(holes, own_boards)
        buckets = self._recall[round_][before.ravel()]
        for digit in digits:
            if not digit.needs_strength:
                values = self._by_cards(digit, holes, own_boards)
            elif digit in self._clusters:
                values = self._clusters[digit].of(hands, boards, histograms)
            else:
                entries = strength_entries(deck, digit.feature, size, sums)
                values = (self._arrays[digit]["thresholds"][buckets] <= entries[:, None]).sum(1)
            buckets = buckets * digit.count + np.where(values < digit.count, values, 0).astype("u4")
        return buckets.reshape(hands.shape)

    def _by_cards(
        self, digit: BucketDigit, holes: NDArray[np.uint8], boards: Boards
    ) -> NDArray[np.integer]:
        if digit.feature == LOSSLESS:
            return self._indexers[digit].index(np.hstack([holes, boards]))
        labels = self._arrays[digit]["labels"]
        return labels[board_sequences(self._game, digit.round + 1).index(boards)]


@cache
def _final_strength(deck: Deck) -> FinalStrength:
    return FinalStrength(deck, most_points(deck), BINS)
