import random

import pytest
from pokerkit import StandardHighHand

from lethe.game import InputError, format_cards, load_game, parse_cards
from lethe.game.hand_names import name_hand
from lethe.game.protocol import parse_view


@pytest.mark.parametrize("text", ["AsTh", "As Th", " as,\t10H\n", "As10h", "A♠ 10♥️"])
def test_cards_as_people_write_them(text):
    assert parse_cards(text) == (51, 34)


@pytest.mark.parametrize("text", ["A s", "AK", "1h", "100h", "AsK", "10", "As;Ks"])
def test_what_is_no_card_is_refused(text):
    with pytest.raises(InputError, match="is not a card"):
        parse_cards(text)


@pytest.mark.parametrize("cards", ["As Ks", "As10h"])
def test_the_protocol_stays_strict(cards):
    with pytest.raises(InputError):
        parse_view(load_game("limit"), f"MATCHSTATE:0:0::{cards}|")


def test_a_view_prints_its_cards():
    view = parse_view(load_game("leduc"), "MATCHSTATE:1:7:cc/cc:Qs|Ah/Ks")
    shown = "hand 7, position 1, hole Ah, board Ks, betting 'cc/cc', pot 2, position 0 shows Qs"
    assert str(view) == repr(view) == f"<View {shown}>"


@pytest.mark.parametrize(
    ("cards", "name"),
    [
        ("Qs", "queen high"),
        ("Ks Kh", "a pair of kings"),
        ("As Ks Qs Js", "ace high"),
        ("6s 6h 6d Ac 2d 9c Jh", "three sixes"),
        ("As 2d 3c 4h 5s Kd Kc", "a straight, five high"),
        ("As 2d 3c 4h 5s 6d Kc", "a straight, six high"),
        ("As Kh 9h 7h 4h 2h Ad", "a flush, king high"),
        ("2s 2h 2d As Ah Kd Kc", "a full house, twos full of aces"),
        ("3s 3h 3d 3c As Ah Ad Kd", "four threes"),
        ("Ah 9s 8s 7s 6s 5s Td", "a straight flush, nine high"),
    ],
)
def test_hands_have_their_names(cards, name):
    assert name_hand(parse_cards(cards)) == name


def test_names_agree_with_pokerkit():
    words = {"High card": "high", "One pair": "a pair", "Three of a kind": "three "}
    words["Four of a kind"] = "four "
    rng = random.Random(0)
    for _ in range(100):
        cards = rng.sample(range(rng.choice([0, 24]), 52), 7)
        label = StandardHighHand.from_game(format_cards(cards)).entry.label.value
        assert words.get(label, label.lower()) in name_hand(tuple(cards))
