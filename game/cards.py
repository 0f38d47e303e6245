"""Cards. A card is the integer `4 * rank + suit`, from 0 for 2c to 51 for As."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

from lethe.game.errors import InputError

RANKS = "23456789TJQKA"
SUITS = "cdhs"

Cards = tuple[int, ...]

_NAMES = [rank + suit for rank in RANKS for suit in SUITS]
_NUMBERS = {name.lower(): card for card, name in enumerate(_NAMES)}


def format_cards(cards: Iterable[int]) -> str:
    """
    >>> format_cards([51, 0])
    'As2c'
    """
    return "".join([_NAMES[card] for card in cards])


def parse_cards(text: str) -> Cards:
    """
    >>> parse_cards("As2c")
    (51, 0)
    """
    names = [text[start : start + 2] for start in range(0, len(text), 2)]
    try:
        return tuple([_NUMBERS[name.lower()] for name in names])
    except KeyError as error:
        raise InputError(f"{error} is not a card") from None


@dataclass(frozen=True, slots=True)
class Deal:
    """All the cards of one hand: the hole cards by position, and the whole board."""

    holes: tuple[Cards, ...]
    board: Cards

    @staticmethod
    def of(cards: Iterable[int], players: int, hole_cards: int) -> "Deal":
        """From the layout that the kernels take."""
        row, board = tuple(cards), players * hole_cards
        return Deal(
            tuple(row[n : n + hole_cards] for n in range(0, board, hole_cards)), row[board:]
        )

    def __bytes__(self) -> bytes:
        """The layout that the kernels take."""
        return bytes(chain(*self.holes, self.board))
