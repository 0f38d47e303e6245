"""The lab's kernels are tested through the lab. These are the guards in front of them."""

import numpy as np
import pytest

from lethe.native.lab_sequences import Buckets, Incidence, Showdowns, Treeplex
from lethe.native.lab_tree import CHANCE, LEAF, Learner, Nodes

PLEX, EMPTY = Treeplex([0], [2]), Treeplex([], [])


def tree(mover=(0, LEAF, LEAF), end=(3, 2, 3), sequence=(0, 1, 2)):
    return Nodes((PLEX, EMPTY), mover, end, (sequence, [0] * len(end)), [1] * 3, [0] * 3)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Treeplex([1], [2]), "earlier sequence"),
        (lambda: Treeplex([0, 0], [2, 0]), "needs an action"),
        (lambda: Treeplex([-1], [2]), "outside"),
        (lambda: PLEX.best_value(np.zeros(2)), "expected 3 numbers"),
        (lambda: Buckets(Treeplex([0, 0], [2, 3]), [0, 0]), "same number of actions"),
        (lambda: Buckets(PLEX, [0]).realise(np.zeros(3)), "expected 2 numbers"),
        (lambda: Incidence([[0, 3]], 3), "outside"),
        (lambda: Showdowns([[1, 2, 0, 1, 0]], np.zeros((1, 2, 2)), (3, 3)), "outside"),
        (lambda: Showdowns([[0, 1, 0, 1, 1]], np.zeros((1, 2, 2)), (3, 3)), "outside"),
        (lambda: tree(end=(2, 2, 3)), "do not form a tree"),
        (lambda: tree(mover=(0, CHANCE, LEAF), end=(3, 3, 3)), "a child for each action"),
        (lambda: tree(sequence=(0, 0, 2)), "outside"),
        (lambda: tree().back_up(np.array([0]), np.zeros(2)), "expected 3 rows"),
        (lambda: tree().sample([Learner(Buckets(PLEX, [0]))] * 2, 0, 0, 1), "another game"),
    ],
)
def test_what_would_reach_outside_an_array_is_refused(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()


def test_climbing_takes_the_most_at_a_players_node():
    costs = np.array([[1.0, 0], [2, 7], [5, 3]])
    assert tree().back_up(np.array([0]), costs).tolist() == [[6, 7]]
