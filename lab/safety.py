"""Which class an abstraction belongs to, and how much it can lose."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from lethe.lab.abstraction import Abstraction
from lethe.lab.cfr import evaluate, solve
from lethe.lab.game import AbstractionLike, Game
from lethe.lab.kroer import equilibrium_bound, player_errors, strategy_bound
from lethe.lab.lanctot import LanctotBound, lanctot_bound
from lethe.lab.limits import refuse_above
from lethe.lab.matching import Failure, Merge, abstract_paths, failure, match_leaves, merged_sets
from lethe.lab.tree import Tree
from lethe.workers.progress import Progress, silent

_MAX_COMPARISONS = 300_000_000


class Kind(StrEnum):
    """Each class lies within the next."""

    PERFECT_RECALL = "perfect recall"  # And well-formed, since perfect recall alone can be lossy.
    WELL_FORMED = "well-formed"
    SKEW_WELL_FORMED = "skew well-formed"
    CHANCE_RELAXED = "chance-relaxed skew well-formed"
    NONE = "none"


_KIND_AFTER = {
    "recall": Kind.WELL_FORMED,
    "i": Kind.SKEW_WELL_FORMED,
    "ii": Kind.CHANCE_RELAXED,
    "iii": Kind.NONE,
    "iv": Kind.NONE,
}


@dataclass(frozen=True)
class Bounds:
    """One player's bounds in the full game, beside what a run of vanilla CFR gave."""

    regret: float  # The run's average regret, which `lanctot` bounds.
    lanctot: LanctotBound | None  # None unless skew well-formed.
    gain: float  # Of a best response to the run's average strategies, which Theorem 1 bounds.
    kroer_theorem_1: float
    kroer_theorem_2: float  # Bounds the gain against any equilibrium of the abstraction.


@dataclass(frozen=True)
class Report:
    kind: Kind
    perfect_recall: bool
    failures: tuple[Failure, ...]  # Why it is in no narrower class.
    iterations: int
    bounds: tuple[Bounds, ...]  # [player], or empty if the kind is NONE.


def _forgetting(tree: Tree, abstraction: Abstraction) -> Failure | None:
    for player, buckets in enumerate(abstraction.buckets):
        paths, parent = abstract_paths(buckets), buckets.plex.parent
        for first, *others in merged_sets(buckets):
            for other in others:
                if paths[parent[first]] != paths[parent[other]]:
                    return failure(tree, "recall", player, first, other)
    return None


def matched(tree: Tree, abstraction: Abstraction) -> list[list[Merge]] | Failure:
    """Each player's merges, or the first pair of sets that breaks condition (iii) or (iv)."""
    merges: list[list[Merge]] = [[], []]
    for player in (0, 1):
        for found in match_leaves(tree, abstraction, player):
            if isinstance(found, Failure):
                return found
            merges[player].append(found)
    work = sum(len(merge.members) * merge.leaves.size for merge in (*merges[0], *merges[1]))
    refuse_above(_MAX_COMPARISONS, work, "pairs of leaves to compare")
    return merges


def _lanctot(
    tree: Tree, abstraction: Abstraction, merges: list[list[Merge]], iterations: int
) -> tuple[Sequence[LanctotBound | None], Failure | None]:
    for merge in (*merges[0], *merges[1]):
        if merge.unlike is not None:
            return (None, None), failure(
                tree, "ii", merge.player, *merge.members[[0, merge.unlike]]
            )
    first, second = (
        lanctot_bound(tree, abstraction.buckets[p], merges[p], iterations) for p in (0, 1)
    )
    return (first[0], second[0]), first[1] or second[1]


def check(
    game: Game,
    abstraction: AbstractionLike = None,
    *,
    iterations: int = 1000,
    fit_scale: bool = False,
    progress: Progress = silent,
) -> Report:
    """Classify the abstraction, and work out its bounds after `iterations` of vanilla CFR.

    With `fit_scale`, Kroer's δ is fitted to each pair of sets. Otherwise it is 1.
    """
    tree = game.tree
    abstraction = game.abstraction(abstraction)
    forgetting, merges = _forgetting(tree, abstraction), matched(tree, abstraction)
    if isinstance(merges, Failure):
        return _report(forgetting, merges, iterations, [])
    run = solve(game, abstraction, iterations=iterations, progress=progress)
    _, gains = evaluate(game, abstraction, run.strategies)
    lanctot, fault = _lanctot(tree, abstraction, merges, iterations)
    bounds = []
    for player, regret in enumerate(run.curve[-1].regrets):
        errors = player_errors(tree.nodes, merges[player], fit_scale)
        first = strategy_bound(game, abstraction, run.strategies, player, errors)
        second = equilibrium_bound(tree.nodes, errors)
        bounds.append(Bounds(regret, lanctot[player], gains[player], first, second))
    return _report(forgetting, fault, iterations, bounds)


def _report(
    forgetting: Failure | None, fault: Failure | None, iterations: int, bounds: list[Bounds]
) -> Report:
    failures = tuple(filter(None, (forgetting, fault)))
    kind = _KIND_AFTER[failures[-1].condition] if failures else Kind.PERFECT_RECALL
    return Report(kind, forgetting is None, failures, iterations, tuple(bounds))
