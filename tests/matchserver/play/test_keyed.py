import hashlib

import numpy as np
import pytest
from scipy.stats import chisquare

from lethe.game import load_game
from lethe.matchserver.play.keyed import cards_label, deal_cards, player_seed, random_key


@pytest.mark.parametrize("name", ["limit", "nolimit-6p", "royal", "kuhn-3p"])
def test_deals_are_those_of_the_documented_shuffle(name):
    game = load_game(name)
    stream = hashlib.shake_256(b"lethe 7 cards 3").digest(8 * 50 * game.deal_size)
    words = (int.from_bytes(stream[at : at + 8], "little") for at in range(0, len(stream), 8))
    for deal in deal_cards(7, 3, game, 50).tolist():
        deck = list(game.deck)
        for drawn, card in enumerate(deal):
            if drawn % 3 == 0:
                fraction = next(words) % 2**58
            place, fraction = divmod(fraction * len(deck), 2**58)
            assert card == deck[place]
            deck[place] = deck[-1]
            deck.pop()


def test_a_longer_match_starts_with_the_same_deals():
    game = load_game("limit")
    assert np.array_equal(deal_cards(1, 0, game, 500)[:20], deal_cards(1, 0, game, 20))


def test_every_deal_is_equally_likely():
    _, counts = np.unique(deal_cards(1, 0, load_game("leduc"), 60_000), axis=0, return_counts=True)
    assert len(counts) == 6 * 5 * 4
    assert chisquare(counts).pvalue > 0.01


def test_keys_matches_seatings_and_players_all_draw_apart():
    seeds = {player_seed(k, m, s, n) for k in (0, 1) for m in (0, 1) for s in (0, 1) for n in "ab"}
    assert len(seeds) == 16
    assert len({cards_label(key, match) for key in (1, 11) for match in (1, 11)}) == 4
    assert max(random_key() for _ in range(20)).bit_length() == 128
