"""Card abstractions: a definition that is small enough to ship, and the buckets that follow."""

from dataclasses import dataclass, field, replace
from math import prod

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lethe.abstraction.cache import cached, is_cached
from lethe.abstraction.kmeans_buckets import DIMENSIONS, fit_kmeans, kmeans_table, kmeans_table_name
from lethe.abstraction.percentile import fit_thresholds
from lethe.abstraction.plan import (
    LOSSLESS,
    BucketDigit,
    Plan,
    RoundPlan,
    lossless_indexer,
    plan_rounds,
    recall_table,
)
from lethe.abstraction.public import STRENGTH_BUCKETS, fit_public
from lethe.abstraction.strength import HandStrength, strength_table_name
from lethe.abstraction.tables import board_sequences, deck_name, deck_of
from lethe.files.tensors import Arrays, fingerprint
from lethe.game import Game
from lethe.native.bucketing import Bucketing, RoundBuckets, Split
from lethe.workers.pool import Pool
from lethe.workers.progress import Progress, silent


@dataclass(eq=False)
class CardAbstraction:
    """`definition` has each digit's thresholds, centroids or labels, as `flop.ehs2.thresholds`."""

    game: Game
    plan: Plan
    definition: Arrays
    _bucketing: Bucketing | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        found = {name: (array.dtype.name, array.shape) for name, array in self.definition.items()}
        if found != _expected_arrays(self.game, self.plan):
            raise ValueError("the buckets' definition does not fit their plan")

    @staticmethod
    def fit(
        game: Game,
        plan: Plan,
        *,
        seed: int = 0,
        threads: int | None = None,
        progress: Progress = silent,
    ) -> "CardAbstraction":
        """Find the thresholds and clusters that a plan asks for, or read them from the cache."""
        fitted, pool = CardAbstraction(game, (), {}), Pool(threads, progress)
        for round_ in plan:
            fitted = replace(fitted, plan=(*fitted.plan, RoundPlan(round_.remembered)))
            for digit in round_.new:
                fitted = fitted._with_digit(digit, seed, pool)
        return fitted

    @property
    def bucket_counts(self) -> list[int]:
        return [round_.buckets for round_ in self.plan]

    def buckets(self, holes: ArrayLike, boards: ArrayLike) -> NDArray[np.uint32]:
        """[hand][round], from [hand][hole card] and [hand][board card], as far as the boards go."""
        return self.bucketing().of_hands(holes, boards)

    def bucketing(self, *, threads: int | None = None, progress: Progress = silent) -> Bucketing:
        """The buckets as kernels take them. The first call builds any tables not in the cache."""
        if self._bucketing is None:
            pool = Pool(threads, progress)
            rounds = [
                RoundBuckets(
                    self.game.board_sizes[number],
                    recall_table(self.plan[number - 1] if number else RoundPlan(), round_),
                    tuple(self._split(digit, pool) for digit in round_.new),
                )
                for number, round_ in enumerate(self.plan)
            ]
            self._bucketing = Bucketing(deck_of(self.game), rounds)
        return self._bucketing

    def has_tables(self) -> bool:
        """Whether `bucketing` would find all that it needs in the cache."""
        return not self.missing_tables()

    def missing_tables(self) -> list[BucketDigit]:
        """The digits whose lookup tables `bucketing` would have to build."""
        if self._bucketing is not None:
            return []
        digits = (digit for round_ in self.plan for digit in round_.new if digit.needs_strength)
        return [digit for digit in digits if not is_cached(self._table_name(digit))]

    def _table_name(self, digit: BucketDigit) -> str:
        if digit.feature in DIMENSIONS:
            return kmeans_table_name(self.game, digit, self.arrays_of(digit))
        return strength_table_name(deck_of(self.game))

    def arrays_of(self, digit: BucketDigit) -> Arrays:
        """One digit's part of the definition."""
        prefix = f"{digit.name}."
        items = self.definition.items()
        return {name.removeprefix(prefix): a for name, a in items if name.startswith(prefix)}

    def _strength(self, digit: BucketDigit, pool: Pool) -> NDArray[np.generic]:
        strength = HandStrength(self.game, threads=pool.threads, progress=pool.progress)
        return strength.table(digit.feature, self.game.board_sizes[digit.round])

    def _split(self, digit: BucketDigit, pool: Pool) -> Split:
        arrays = self.arrays_of(digit)
        if digit.feature == LOSSLESS:
            return Split(digit.count, indexer=lossless_indexer(self.game, digit.round))
        if digit.feature == "public":
            boards = board_sequences(self.game, digit.round + 1)
            return Split(digit.count, arrays["labels"], indexer=boards)
        if digit.feature in DIMENSIONS:
            return Split(digit.count, kmeans_table(self.game, digit, arrays, pool))
        return Split(digit.count, self._strength(digit, pool), arrays["thresholds"])

    def _with_digit(self, digit: BucketDigit, seed: int, pool: Pool) -> "CardAbstraction":
        """This abstraction with one more digit in its last round."""
        plan = (*self.plan[:-1], replace(self.plan[-1], new=(*self.plan[-1].new, digit)))
        if digit.feature == LOSSLESS:
            return replace(self, plan=plan)
        # Clusters are the same whatever is remembered, so recipes can share them.
        context = digit.count if digit.feature in DIMENSIONS else [r.as_written() for r in plan]
        key = fingerprint([self.game.board_cards, context, seed], {})
        name = f"{digit.name}-{deck_name(deck_of(self.game))}-{key}"
        arrays = cached(name, lambda: self._fit_digit(digit, seed, pool))
        added = {f"{digit.name}.{name}": array for name, array in arrays.items()}
        return CardAbstraction(self.game, plan, self.definition | added)

    def _fit_digit(self, digit: BucketDigit, seed: int, pool: Pool) -> Arrays:
        game, threads, progress = self.game, pool.threads, pool.progress
        if digit.feature in DIMENSIONS:
            return fit_kmeans(game, digit, seed, pool)
        if digit.feature == "public":
            plan = plan_rounds(game, [({"ehs2": STRENGTH_BUCKETS}, "all")] * game.rounds)
            reference = self.fit(game, plan[: digit.round + 1], threads=threads, progress=progress)
            earlier = (one for one in self.plan[-1].remembered if one.feature == "public")
            labels = {one: self.arrays_of(one)["labels"] for one in earlier}
            return {"labels": fit_public(game, digit, reference.bucketing(), labels, seed, pool)}
        so_far = self.bucketing(threads=threads, progress=progress)
        table, task = self._strength(digit, pool), f"Percentiles of {digit.name}"
        return {"thresholds": fit_thresholds(game, so_far, table, digit.count, task, pool)}


def _expected_arrays(game: Game, plan: Plan) -> dict[str, tuple[str, tuple[int, ...]]]:
    """The type and shape of each array of a definition."""
    expected: dict[str, tuple[str, tuple[int, ...]]] = {}
    for round_ in plan:
        so_far = prod(digit.count for digit in round_.remembered)
        for digit in round_.new:
            name, feature = digit.name, digit.feature
            if feature == "public":
                boards = board_sequences(game, digit.round + 1)
                expected[f"{name}.labels"] = "uint16", (len(boards),)
            elif feature in DIMENSIONS:
                expected[f"{name}.centroids"] = "int16", (digit.count, DIMENSIONS[feature])
            elif feature != LOSSLESS:
                expected[f"{name}.thresholds"] = "uint32", (so_far, digit.count - 1)
            if feature == "ochs":
                expected[f"{name}.opponents"] = "uint8", (len(deck_of(game).hands),)
            so_far *= digit.count
    return expected
