from itertools import combinations

import numpy as np
import pytest
from brute_force import SMALL, final_strengths, random_hands, unseen
from random_strategies import variant

from lethe.abstraction import CardAbstraction, plan_rounds
from lethe.abstraction.direct import DirectBuckets
from lethe.abstraction.strength import most_points
from lethe.abstraction.tables import deck_of
from lethe.game import load_game, parse_cards
from lethe.native.strength import final_points, showdown_points

LIMIT = load_game("limit")
FLUSHES = variant("limit", ranks=7, suits=2)
ROUNDS = [
    ({"emd": 3, "ehs2": 2}, "nothing"),
    ({"public": 2, "emd": 6, "ehs2": 4}, {"preflop": {"emd": 3}}),
    ({"ehs": 9}, {"flop": {"public": 2, "ehs2": 2}}),
    ({"ochs": 7, "ehs": 3}, {"turn": {"ehs": 3}}),
]


@pytest.mark.parametrize("board", ["2h7hKh", "2h7hKs", "9s9d4c"])
def test_a_flops_final_points_equal_those_from_ranking_each_board(board, either_path):
    deck, hole, board = deck_of(LIMIT), parse_cards("AhTs"), parse_cards(board)
    finals = [(*board, *rest) for rest in combinations(unseen(LIMIT, *hole, *board), 2)]
    hand = deck.hands.tolist().index(list(hole))
    expected = showdown_points(deck, np.array(finals, np.uint8))[:, hand]
    assert sorted(final_points(deck, hole, board)) == sorted(expected)


@pytest.mark.parametrize(
    "game", [FLUSHES, variant("limit", ranks=6, suits=2, hole_cards=1, board_cards=(0, 3, 2, 1))]
)
def test_final_points_equal_brute_force(game):
    deck = deck_of(game)
    for hole, board in zip(*(part.tolist() for part in random_hands(game, 12, 3)), strict=True):
        found = np.sort(final_points(deck, hole, board)) / most_points(deck)
        assert found == pytest.approx(np.sort(final_strengths(game, hole, board)))


@pytest.mark.parametrize("game", [SMALL, FLUSHES])
@pytest.mark.parametrize("first", [ROUNDS[0], ("lossless", "nothing")])
def test_direct_buckets_equal_the_tables(game, first):
    second = ROUNDS[1] if first is ROUNDS[0] else (ROUNDS[1][0], "all")
    cards = CardAbstraction.fit(game, plan_rounds(game, [first, second, *ROUNDS[2:]]))
    direct, (holes, boards) = DirectBuckets(cards), random_hands(game, 150, game.board_sizes[-1])
    expected = cards.buckets(holes, boards).tolist()
    assert list(map(direct.of, holes.tolist(), boards.tolist())) == expected
    assert (
        direct.of(holes[0].tolist(), boards[0, : game.board_sizes[1]].tolist()) == expected[0][:2]
    )


def test_tables_are_used_only_once_they_are_in_the_cache(tmp_path, monkeypatch):
    fitted = CardAbstraction.fit(SMALL, plan_rounds(SMALL, ROUNDS))
    monkeypatch.setenv("LETHE_CACHE", str(tmp_path))
    cards = CardAbstraction(SMALL, fitted.plan, fitted.definition)
    direct = DirectBuckets(cards)
    assert direct.fastest() == direct.of
    assert not list(tmp_path.iterdir())
    cards.bucketing()
    assert direct.fastest() != direct.of
