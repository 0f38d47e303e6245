from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from brute_force import SMALL, final_strengths, random_hands, unseen
from random_strategies import random_strategy, variant

from lethe.abstraction import CardAbstraction, plan_rounds
from lethe.abstraction.finder import BucketFinder
from lethe.abstraction.strength import most_points
from lethe.abstraction.tables import deck_of
from lethe.game import load_game, parse_cards
from lethe.native.strength import FinalStrength, showdown_points

LIMIT = load_game("limit")
FLUSHES = variant("limit", ranks=7, suits=2)
ROUNDS = [
    ({"emd": 3, "ehs2": 2}, "nothing"),
    ({"public": 2, "emd": 6, "ehs2": 4}, {"preflop": {"emd": 3}}),
    ({"ehs": 9}, {"flop": {"public": 2, "ehs2": 2}}),
    ({"ochs": 7, "ehs": 3}, {"turn": {"ehs": 3}}),
]


def final_strength(game, holes, boards):
    deck = deck_of(game)
    return FinalStrength(deck, most_points(deck), min(most_points(deck), 256)).of(holes, boards)


@pytest.mark.parametrize("hole", ["AhTs", "6h5h", "9h9c", "3d2c"])
@pytest.mark.parametrize("board", ["2h7hKh", "2h7hKs", "9s9d4c", "7h8hTh", "4s4d4h"])
def test_a_flops_final_points_equal_those_from_ranking_each_board(hole, board, either_path):
    deck, hole, board = deck_of(LIMIT), parse_cards(hole), parse_cards(board)
    finals = [(*board, *rest) for rest in combinations(unseen(LIMIT, *hole, *board), 2)]
    points = showdown_points(deck, np.array(finals, np.uint8))[:, deck.numbers(np.array(hole))]
    sums, histograms = final_strength(LIMIT, [hole], [board])
    assert sums.tolist() == [[sum(points.tolist()), sum(n * n for n in points.tolist())]]
    bins = np.minimum(points.astype(int) * 256 // 1980, 255)
    assert histograms.tolist() == [np.bincount(bins, minlength=256).tolist()]


@pytest.mark.parametrize(
    "game",
    [
        FLUSHES,
        variant("limit", ranks=6, suits=2, hole_cards=1, board_cards=(0, 3, 2, 1)),
        variant("limit", ranks=9, suits=1),
        variant("limit", ranks=6, suits=3, board_cards=(0, 3, 1, 0)),
    ],
)
def test_final_points_equal_brute_force(game):
    holes, boards = random_hands(game, 12, 3)
    sums, most = final_strength(game, holes, boards)[0], most_points(deck_of(game))
    for hole, board, found in zip(holes.tolist(), boards.tolist(), sums, strict=True):
        points = most * np.array(final_strengths(game, hole, board))
        assert found == pytest.approx([points.sum(), points @ points])


def random_deals(game, count):
    rng = np.random.default_rng(0)
    return np.array([rng.permutation(game.deck)[: game.deal_size] for _ in range(count)], np.uint8)


def with_empty_cache(cards, tmp_path, monkeypatch):
    monkeypatch.setenv("LETHE_CACHE", str(tmp_path))
    return CardAbstraction(cards.game, cards.plan, cards.definition)


@pytest.mark.parametrize("game", [SMALL, FLUSHES])
@pytest.mark.parametrize("first", [ROUNDS[0], ("lossless", "nothing")])
def test_direct_buckets_equal_the_tables(game, first, tmp_path, monkeypatch):
    second = ROUNDS[1] if first is ROUNDS[0] else (ROUNDS[1][0], "all")
    cards = CardAbstraction.fit(game, plan_rounds(game, [first, second, *ROUNDS[2:]]))
    deals, flop = random_deals(game, 150), game.board_sizes[1]
    expected = np.stack([cards.buckets(deals[:, n : n + 2], deals[:, 4:]) for n in (0, 2)], axis=1)
    hole, board = deals[0, :2].tolist(), deals[0, 4:].tolist()
    on_board = cards.bucketing().of_boards([board])[0]
    for finder in BucketFinder(cards), BucketFinder(with_empty_cache(cards, tmp_path, monkeypatch)):
        assert np.array_equal(finder.of_deals(deals), expected)
        assert finder.of_hand(hole, board) == expected[0, 0].tolist()
        assert finder.of_hand(hole, board[:flop]) == expected[0, 0, :2].tolist()
        assert np.array_equal(finder.of_board(board), on_board)
        assert finder.of_deals(deals[:0]).shape == (0, 2, 4)
        for wrong in deals[:, ::-1] * 0, deals + 52, deals[:, 1:]:
            with pytest.raises(ValueError, match="card"):
                finder.of_deals(wrong)
    assert not list(tmp_path.iterdir())


def test_tables_are_built_only_for_a_run_that_repays_them(tmp_path, monkeypatch):
    strategy, deals = random_strategy(SMALL, buckets={"ehs": 3}), random_deals(SMALL, 20)
    strategy = replace(strategy, cards=with_empty_cache(strategy.cards, tmp_path, monkeypatch))
    strategy.prepare(1)
    policy, buckets = strategy.for_deals(deals)
    assert policy is strategy.without_buckets()
    assert not list(tmp_path.iterdir())
    strategy.prepare(10**6)
    assert list(tmp_path.rglob("strength-*.safetensors"))
    assert strategy.finder.tables()
    assert np.array_equal(strategy.for_deals(deals)[1], buckets)


def test_rounds_past_the_last_have_bucket_0():
    leduc = load_game("leduc")
    buckets = random_strategy(leduc).for_deals(random_deals(leduc, 50))[1]
    assert buckets.flags.c_contiguous
    assert buckets.any(axis=(0, 1)).tolist() == [True, True, False, False]
