"""FPIRA against plain fictitious play, and that against the normal form."""

import math
from collections import Counter
from itertools import product

import numpy as np
import pytest
from lab_games import named, plays

from lethe import lab
from lethe.lab import fictitious
from lethe.lab.cfr import evaluate


def normal_form(game):
    leaves = list(plays(game))
    sets = [sorted({s[1] for _, _, path in leaves for s in path if s[0] == p}) for p in (0, 1)]
    pure = [
        [dict(zip(own, c, strict=True)) for c in product((0, 1), repeat=len(own))] for own in sets
    ]
    follows = [
        [
            [math.prod(s[i] == a for q, i, a in path if q == p) for _, _, path in leaves]
            for s in pure[p]
        ]
        for p in (0, 1)
    ]
    return np.array(follows[0]) * [u * chance for u, chance, _ in leaves] @ np.array(follows[1]).T


@pytest.mark.parametrize("seed", range(4))
def test_fictitious_play_is_that_of_the_normal_form(seed):
    game = lab.RandomGame(4, seed, branching=2, observations=1)
    matrix, expected = normal_form(game), []
    counts = [np.eye(size)[0] for size in matrix.shape]
    for iteration in range(60):
        values = matrix @ counts[1] / counts[1].sum(), -counts[0] @ matrix / counts[0].sum()
        expected.append((values[0].max() + values[1].max()) / 2)
        counts[iteration % 2][values[iteration % 2].argmax()] += 1
    assert lab.fictitious_play(game, gap=0, iterations=59).exploitability == pytest.approx(expected)


@pytest.mark.parametrize(
    "name", ["kuhn", "leduc", "leduc-2-2-1", "random-5-1", "bluff-1-1-3", "pttt-2-3"]
)
def test_fpira_is_as_exploitable_as_fictitious_play_at_every_iteration(name):
    game = named(name)
    play = lab.fpira(game, gap=0, iterations=200, seed=3)
    assert play.difference(lab.fictitious_play(game, gap=0, iterations=200)) < 1e-10
    sets = play.information_sets
    assert sets == sorted(sets)
    assert sets[0] < sets[-1] <= game.size().information_sets
    # What it stores is no more than the abstraction, and is enough to play by.
    assert sum(map(len, play.strategies)) == play.abstraction.size.pairs
    gains = evaluate(game, play.abstraction, play.strategies)[1]
    assert sum(gains) / 2 == pytest.approx(play.exploitability[-1])


def test_both_cases_split_and_the_second_is_needed(monkeypatch):
    game = named("leduc-2-2-1")
    play = lab.fpira(game, gap=0, iterations=100)
    assert min(play.splits) > 0
    assert play.information_sets[-1] < 0.8 * game.size().information_sets
    monkeypatch.setattr(fictitious._AbstractAverage, "_misleads", lambda self, error: False)
    assert lab.fpira(game, gap=0, iterations=100).difference(play) > 0.01


def test_the_first_abstraction_is_the_coarsest_that_keeps_siblings_apart():
    plex = named("leduc-2-2-1").plexes[1]
    buckets = fictitious.coarsest_buckets(plex, np.random.default_rng(0))
    assert len(set(zip(buckets.bucket, plex.parent, strict=True))) == plex.sets
    assert len(set(zip(buckets.bucket, plex.depth, strict=True))) == buckets.sets
    most = Counter()
    for (depth, actions, _), count in Counter(
        zip(plex.depth, plex.actions, plex.parent, strict=True)
    ).items():
        most[depth, actions] = max(most[depth, actions], count)
    assert buckets.sets == most.total()


def test_it_stops_at_the_gap():
    play = lab.fpira(named("kuhn"))  # The largest payoff is 2.
    assert 2 * play.exploitability[-1] < 0.02 <= 2 * min(play.exploitability[:-1])


@pytest.mark.parametrize("depth", [3, 4])
def test_a_random_games_leaf_views_are_the_sets_that_one_more_move_adds(depth):
    game, deeper = (lab.RandomGame(moves, 5, 3, 2) for moves in (depth, depth + 1))
    assert game.size().information_sets + game.leaf_views() == deeper.size().information_sets


@pytest.mark.parametrize("seed", range(8))
def test_so_are_those_of_a_game_of_random_turns(seed):
    game, deeper = (lab.load(f"random-turns-{moves}-{seed}-3")[0] for moves in (4, 5))
    assert game.size().information_sets + game.leaf_views() == deeper.size().information_sets


def test_random_turns_hide_all_but_the_last_move_of_a_run():
    games = {game.turns: game for game in (lab.RandomTurnsGame(4, n, 3) for n in range(200))}
    assert games[0, 1, 0, 1, 0].size().information_sets == 1 + 3 + 9 + 27
    assert games[0, 0, 1, 0, 1].size().information_sets == 1 + 3 + 3 + 27
    assert games[0, 0, 0, 1, 0].size().information_sets == 1 + 3 + 9 + 3


def test_random_turns_that_alternate_have_the_minimax_value():
    games = (lab.RandomTurnsGame(4, seed, 3) for seed in range(200))
    game = next(game for game in games if game.turns[:4] == (0, 1, 0, 1))

    def minimax(state):
        if isinstance(node := game.expand(state), lab.Leaf):
            return node.payoff
        return (max, min)[node.player](map(minimax, node.moves.values()))

    assert lab.game_value(game) == pytest.approx(minimax(game.root()))
