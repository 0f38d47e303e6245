"""The cards that the ACPC's dealer deals for a seed."""

import random
from collections.abc import Iterator

from lethe.game.cards import Deal
from lethe.game.definition import Game

_STATE_WORDS = 624


def mersenne_twister(seed: int) -> random.Random:
    """MT19937 as `init_genrand` seeds it (Matsumoto and Nishimura), which Python's `seed` does not.

    >>> mersenne_twister(5489).getrandbits(32)
    3499211612
    """
    words = [seed % 2**32]
    for index in range(1, _STATE_WORDS):
        words.append((1812433253 * (words[-1] ^ words[-1] >> 30) + index) % 2**32)
    generator = random.Random()
    generator.setstate((3, (*words, _STATE_WORDS), None))
    return generator


def acpc_deals(game: Game, seed: int) -> Iterator[Deal]:
    """An endless series of deals. A bot can work out the seed, and so the cards, from a few."""
    next_word = mersenne_twister(seed).getrandbits
    while True:
        deck, drawn = list(game.deck), []
        for left in range(len(deck), len(deck) - game.deal_size, -1):
            index = next_word(32) % left
            drawn.append(deck[index])
            deck[index] = deck[left - 1]
        yield Deal.of(drawn, game.players, game.hole_cards)
