"""The bounds of Kroer and Sandholm (2016) for chance-relaxed skew well-formed games.

Errors are kept for each node, and carry chance's probability of reaching it. So the other player's
reach weights the distribution error node by node, like the other two errors. Weighting it by the
reach of the whole set, as the paper does, fails when that player steers towards unlikely nodes.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lethe.lab.abstraction import Abstraction
from lethe.lab.game import Game
from lethe.lab.lanctot import least_squares_scale
from lethe.lab.matching import TOLERANCE, Merge
from lethe.native.lab_sequences import Floats, Indices
from lethe.native.lab_tree import LEAF, Nodes


@dataclass(frozen=True)
class Errors:
    """What Proposition 1 charges one information set for being merged with each member."""

    index: int
    roots: Indices
    scale: Floats  # [member]: δ
    cost: Floats  # [root][member]: twice the reward, probability and distribution errors.


class _Members:
    """A merge's leaves, as arrays [member][column]."""

    def __init__(self, nodes: Nodes, merge: Merge, utility: Floats) -> None:
        self.nodes, self.merge, self.utility = nodes, merge, utility[merge.leaves]
        rows = list(zip(merge.roots, merge.leaves, strict=True))
        self.above = np.array([np.searchsorted(roots, row, "right") - 1 for roots, row in rows])
        reach = nodes.chance[[roots[at] for roots, at in zip(merge.roots, self.above, strict=True)]]
        self.mass = np.array([nodes.chance[roots].sum() for roots in merge.roots])  # π0(I)
        self.share = reach / self.mass[:, None]  # π0(s) / π0(I), for the node s above the leaf.
        self.onward = nodes.chance[merge.leaves] / reach  # π0(s → z)

    def errors(self, member: int, scale: Floats) -> Errors:
        nodes, roots, own = self.nodes, self.merge.roots[member], self.utility[member]
        reward = _distance(own, scale[:, None] * self.utility)
        order = np.argsort(self.above[member])
        starts = np.searchsorted(self.above[member], np.arange(len(roots)), sorter=order)
        # The largest utility plus error below each node.
        top = np.maximum.reduceat((own + reward)[:, order], starts, axis=1).T
        at_leaves = (
            self.onward[member] * reward,
            _distance(self.onward[member], self.onward),
            self.onward * _distance(self.share[member], self.share),
        )
        below = nodes.below(roots)
        costs = np.zeros((len(below), len(at_leaves), len(scale)))
        costs[np.searchsorted(below, self.merge.leaves[member])] = np.transpose(
            at_leaves, (2, 0, 1)
        )
        reward, probability, distribution = nodes.back_up(roots, costs).transpose(1, 0, 2)
        cost = nodes.chance[roots, None] * (reward + probability * top)
        cost += self.mass[member] * distribution * top
        return Errors(int(self.merge.members[member]), roots, scale, 2 * cost)

    def best_errors(self, member: int, fit_scale: bool) -> Errors:
        plain = self.errors(member, np.ones(len(self.mass)))
        if not fit_scale:
            return plain
        fitted = self.errors(member, least_squares_scale(self.utility[member], self.utility))
        better = fitted.cost.sum(axis=0) < plain.cost.sum(axis=0)
        scale, cost = np.where(better, fitted.scale, 1), np.where(better, fitted.cost, plain.cost)
        return Errors(plain.index, plain.roots, scale, cost)


def _distance(own: Floats, others: Floats) -> Floats:
    """|own - others| for numbers from 0 up, with mere rounding counted as 0."""
    distance = np.abs(own - others)
    return np.where(distance > TOLERANCE * own, distance, 0)


def player_errors(nodes: Nodes, merges: Sequence[Merge], fit_scale: bool = False) -> list[Errors]:
    """The errors of all the merged sets of one player."""
    if not merges:
        return []
    utility = -nodes.payoff if merges[0].player else nodes.payoff
    utility = utility - utility[nodes.mover == LEAF].min()  # The theory needs it to be from 0 up.
    errors = []
    for merge in merges:
        members = _Members(nodes, merge, utility)
        errors += [members.best_errors(each, fit_scale) for each in range(len(merge.members))]
    return errors


def equilibrium_bound(nodes: Nodes, errors: Sequence[Errors]) -> float:
    """Theorem 2, for whichever equilibrium: both players steer towards the errors."""
    costs = np.zeros(nodes.count)
    for each in errors:
        costs[each.roots] = each.cost.max(axis=1)
    return float(nodes.back_up(np.zeros(1, np.int32), costs)[0])


def strategy_bound(
    game: Game,
    abstraction: Abstraction,
    strategies: Sequence[Floats],
    player: int,
    errors: Sequence[Errors],
) -> float:
    """Theorem 1: the most that the player can gain by leaving `strategies` in the full game."""
    nodes, buckets = game.tree.nodes, abstraction.buckets[player]
    plan = abstraction.buckets[1 - player].realise(strategies[1 - player])
    regrets = np.zeros(buckets.pairs)
    buckets.add_regret(strategies[player], game.payoffs.gradient(player, plan), regrets)
    regret = np.maximum(np.maximum.reduceat(regrets, buckets.bounds[:-1]), 0)
    # A member answers for its abstract set's regret in proportion to its chance.
    mass = nodes.mass(player)
    costs = mass * (regret / np.bincount(buckets.bucket, mass))[buckets.bucket]
    for each in errors:
        reach = plan[nodes.sequence[1 - player][each.roots]]
        costs[each.index] = (each.scale * costs[each.index] + reach @ each.cost).max()
    return buckets.plex.best_value(np.append(0, np.repeat(costs, buckets.plex.actions)))
