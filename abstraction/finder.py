"""Finding buckets in play: from the lookup tables if they are in the cache, and else directly."""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from lethe.abstraction.cards import CardAbstraction
from lethe.abstraction.costs import needs_tables
from lethe.abstraction.direct import DirectBuckets
from lethe.abstraction.tables import deck_of
from lethe.game.cards import Cards
from lethe.native.bucketing import ROUNDS, Bucketing
from lethe.native.indexer import checked_deals

Buckets = NDArray[np.uint32]


class BucketFinder:
    """It builds lookup tables only for an abstraction that cannot do without them."""

    def __init__(self, cards: CardAbstraction) -> None:
        self._cards, self._deck, self._sizes = cards, deck_of(cards.game), cards.game.board_sizes
        # A hand's later decisions need its earlier rounds again.
        self._hand_in_round = lru_cache(4 * ROUNDS)(self._work_out_hand)
        self._board_in_round = lru_cache(4 * ROUNDS)(self._work_out_board)

    def tables(self) -> Bucketing | None:
        cards = self._cards
        return cards.bucketing() if cards.has_tables() or needs_tables(cards) else None

    def of_deals(self, deals: NDArray[np.uint8]) -> Buckets:
        """[deal][position][4], from two hands and then the complete board. Spare rounds get 0."""
        if tables := self.tables():
            return tables.of_deals(deals)
        deck, holes = self._deck, 2 * self._deck.hole_cards
        deals = checked_deals(deals, holes + deck.board_cards, deck.ranks, deck.suits)
        hands = deck.numbers(deals[:, :holes].reshape(len(deals), 2, deck.hole_cards))
        buckets = np.zeros((len(deals), 2, ROUNDS), np.uint32)
        buckets[..., : len(self._sizes)] = self._direct.of(hands, deals[:, holes:])
        return buckets

    @cached_property
    def of_hand(self) -> Callable[[Sequence[int], Sequence[int]], list[int]]:
        """Gives a hole and a board's bucket in each round so far. Whatever takes long is done in
        getting this, and not in calling it."""
        if tables := self.tables():
            return tables.of_hand
        self._direct.warm_up()
        return lambda hole, board: [
            self._hand_in_round(round_, tuple(hole), tuple(board[:size]))
            for round_, size in enumerate(self._sizes)
            if size <= len(board)
        ]

    def of_board(self, board: Sequence[int]) -> Buckets:
        """[round so far][hand of the deck]. Hands that a round's board blocks get 0."""
        if tables := self.tables():
            return np.asarray(tables.of_boards([board])[0])
        self._deck.checked_boards([board])
        rounds = (round_ for round_, size in enumerate(self._sizes) if size <= len(board))
        return np.array([self._board_in_round(n, tuple(board[: self._sizes[n]])) for n in rounds])

    @cached_property
    def _direct(self) -> DirectBuckets:
        return DirectBuckets(self._cards)

    def _work_out_hand(self, round_: int, hole: Cards, board: Cards) -> int:
        before = round_ and self._hand_in_round(round_ - 1, hole, board[: self._sizes[round_ - 1]])
        holes, boards = self._deck.checked_hands([hole], [board])
        hands = self._deck.numbers(holes[None])
        return int(self._direct.enter(round_, hands, boards, np.array([[before]], np.uint32))[0, 0])

    def _work_out_board(self, round_: int, board: Cards) -> Buckets:
        boards, buckets = np.array([board], np.uint8), np.zeros(len(self._deck.hands), np.uint32)
        hands = np.flatnonzero(self._deck.live(boards))[None]
        before = buckets
        if round_:
            before = self._board_in_round(round_ - 1, board[: self._sizes[round_ - 1]])
        buckets[hands] = self._direct.enter(round_, hands, boards, before[hands])
        return buckets
