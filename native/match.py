"""Dealing from random bytes, and the match loop for players whose choices are made in C."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lethe.native._kernels import ffi, lib
from lethe.native.buffers import call, pointer
from lethe.native.indexer import checked_deals
from lethe.native.rules import Rules
from lethe.native.tree import NativeStrategy

_DEALS_PER_CALL = 512

# A strategy, or a built-in player's chances of folding and of raising.
NativePlayer = NativeStrategy | tuple[float, float]


def shuffle(
    deck: Sequence[int], size: int, count: int, random_bytes: Callable[[int], bytes]
) -> NDArray[np.uint8]:
    """`count` deals of `size` cards, one a row. More deals start with the same ones."""
    if not 0 < size <= len(deck) <= lib.LETHE_DECK:
        raise ValueError(f"cannot deal {size} cards from {len(deck)}")
    needed = count * -(-size // lib.LETHE_CARDS_PER_WORD)
    words = np.frombuffer(random_bytes(8 * needed), "<u8", needed).astype(np.uint64)
    deals = np.empty((count, size), np.uint8)
    call(lib.lethe_shuffle, deck, len(deck), words, count, size, deals)
    return deals


def play_deals(
    rules: Rules,
    players: Sequence[NativePlayer],
    seatings: Sequence[Sequence[int]],
    seeds: Sequence[Sequence[int]],
    deals: NDArray[np.uint8],
    keep_betting: bool,
) -> tuple[NDArray[np.float64], list[bytes]]:
    """Play every deal in every seating. The players' numbers and seeds are [seating][seat].

    Returns payoffs as (deals, seatings, seats), and if asked the betting in the same order.
    """
    game = rules.pointer
    _check(game, players, seatings)
    size = game.players * game.hole_cards + sum(game.board_cards)
    deals = checked_deals(deals, size, game.ranks, game.suits)
    payoffs = np.empty((len(deals), len(seatings), game.players))
    fields = (  # Kept in a variable, since a struct does not hold what it points to.
        game,
        ffi.new("lethe_entrant[]", [_entrant(player) for player in players]),
        ffi.new("lethe_seating[]", list(zip(seatings, seeds, strict=True))),
        len(seatings),
        pointer("uint8_t", deals),
        pointer("double", payoffs),
    )
    match, text = ffi.new("lethe_match *", fields), ffi.NULL
    if keep_betting:
        text = ffi.new("char[][LETHE_MAX_BETTING]", _DEALS_PER_CALL * len(seatings))
    betting: list[bytes] = []
    for first in range(0, len(deals), _DEALS_PER_CALL):
        count = min(_DEALS_PER_CALL, len(deals) - first)
        lib.lethe_play_deals(match, first, count, ffi.cast("char *", text))
        if keep_betting:
            betting += map(ffi.string, text[0 : count * len(seatings)])
    return payoffs, betting


def _entrant(player: NativePlayer) -> tuple[Any, ...]:
    return (player.pointer,) if isinstance(player, NativeStrategy) else (ffi.NULL, *player)


def _check(game: Any, players: Sequence[NativePlayer], seatings: Sequence[Sequence[int]]) -> None:
    seats = list(range(game.players))
    if len(players) != game.players or any(sorted(seating) != seats for seating in seatings):
        raise ValueError(f"each seating must place {game.players} players")
    if len(seatings) > lib.LETHE_MAX_SEATINGS:
        raise ValueError(f"a match has at most {lib.LETHE_MAX_SEATINGS} seatings")
    boards = list(accumulate(game.board_cards[0 : game.rounds]))
    for bucketing in (player.bucketing for player in players if isinstance(player, NativeStrategy)):
        deck, sizes = bucketing.deck, [round_.board_size for round_ in bucketing.rounds]
        own = (2, deck.ranks, deck.suits, deck.hole_cards, sizes)
        if own != (game.players, game.ranks, game.suits, game.hole_cards, boards):
            raise ValueError("a strategy is for another game")
