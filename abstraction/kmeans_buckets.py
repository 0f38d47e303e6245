"""The k-means buckets of Johanson, Burch, Valenzano and Bowling (2013).

`emd` describes a hand by its distribution of final strength. The earth mover's distance between
two of those is the Manhattan distance between their cumulative forms. `ochs` describes it by its
strength against each of eight groups of opposing hole cards, under Euclidean distance.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from lethe.abstraction.cache import cached
from lethe.abstraction.kmeans import distinct_points, kmeans
from lethe.abstraction.plan import BucketDigit
from lethe.abstraction.strength import HandStrength, most_points
from lethe.abstraction.tables import Boards, deck_name, deck_of
from lethe.files.tensors import Arrays, fingerprint
from lethe.game import Game
from lethe.native.deck import Deck
from lethe.native.nearest import Centroids, Points, nearest
from lethe.native.strength import OPPONENT_GROUPS, group_shares, points_histograms
from lethe.workers.pool import Pool

BINS = 50
_SCALE = 1000  # Shares are whole thousandths, so that distances are exact on every processor.
_SAMPLES_PER_BUCKET, _FEWEST_SAMPLES = 250, 250_000
DIMENSIONS = {"emd": BINS - 1, "ochs": OPPONENT_GROUPS}


@dataclass(frozen=True)
class _Space:
    """`describe` gives [board][hand][dimension]."""

    describe: Callable[[Boards], NDArray[np.int16]]
    squared: bool


def fit_kmeans(game: Game, digit: BucketDigit, seed: int, pool: Pool) -> Arrays:
    """The clusters' definition: `centroids` from weak to strong, and for `ochs`, `opponents`."""
    arrays = {"opponents": _opponent_groups(game, seed, pool)} if digit.feature == "ochs" else {}
    space = _space(game, arrays, pool)
    samples = max(_SAMPLES_PER_BUCKET * digit.count, _FEWEST_SAMPLES)
    points, weights = _sample(game, digit, space, samples, seed, pool)
    task = f"Clustering {digit.name}"
    centroids = kmeans(
        points, weights, digit.count, squared=space.squared, seed=seed, task=task, pool=pool
    )
    return {**arrays, "centroids": centroids}


def kmeans_table(game: Game, digit: BucketDigit, arrays: Arrays, pool: Pool) -> NDArray[np.uint16]:
    """[canonical board][hand]: the nearest centroid."""
    deck, size = deck_of(game), game.board_sizes[digit.round]

    def build() -> Arrays:
        space = _space(game, arrays, pool)

        def label(boards: Boards) -> NDArray[np.uint16]:
            live = deck.live(boards)
            labels = np.zeros(live.shape, np.uint16)
            points = space.describe(boards)[live]
            labels[live] = nearest(arrays["centroids"], points, squared=space.squared)[0]
            return labels

        boards = deck.boards[size].everything()[0]
        return {"labels": pool.rows(f"Labelling {digit.name}", boards, label)}

    return cached(kmeans_table_name(game, digit, arrays), build)["labels"]


def kmeans_table_name(game: Game, digit: BucketDigit, arrays: Arrays) -> str:
    size = game.board_sizes[digit.round]
    return f"{digit.feature}-{deck_name(deck_of(game))}-{size}-{fingerprint([], arrays)}"


class Clusters:
    """Finds single hands' entries in `kmeans_table`, without it."""

    def __init__(self, deck: Deck, arrays: Arrays) -> None:
        self._deck, self._groups = deck, arrays.get("opponents")
        self._centroids = Centroids(arrays["centroids"], squared=self._groups is not None)

    def of(
        self, hands: NDArray[np.intp], boards: Boards, histograms: NDArray[np.uint32]
    ) -> NDArray[np.uint16]:
        """`hands` is [board][some hands' numbers], and each has a histogram of `BINS` bins."""
        if self._groups is None:
            points = _shares_above(histograms.copy())
        else:
            shares = group_shares(self._deck, boards, self._groups, _SCALE)
            points = shares[np.arange(len(boards))[:, None], hands].reshape(-1, OPPONENT_GROUPS)
        return self._centroids.nearest(points)[0]


def _space(game: Game, arrays: Arrays, pool: Pool) -> _Space:
    deck = deck_of(game)
    if "opponents" in arrays:
        return _Space(partial(group_shares, deck, group_of=arrays["opponents"], scale=_SCALE), True)
    strength = HandStrength(game, threads=pool.threads, progress=pool.progress)
    points, most = strength.table("ehs", deck.board_cards), most_points(deck)
    return _Space(
        lambda boards: _shares_above(points_histograms(deck, boards, points, most, BINS)), False
    )


def _shares_above(histograms: NDArray[np.uint32]) -> NDArray[np.int16]:
    """For each border between two bins, the share of final boards that put the hand above it."""
    up_to = histograms.cumsum(axis=-1, dtype=np.uint32, out=histograms)
    total = up_to[..., -1:]
    return ((total - up_to[..., :-1]) * (_SCALE / np.maximum(total, 1)) + 0.5).astype(np.int16)


def _sample(
    game: Game, digit: BucketDigit, space: _Space, samples: int, seed: int, pool: Pool
) -> tuple[Points, NDArray[np.uint8]]:
    """About so many hands from all boards, each weighted by how often its board is dealt."""
    deck = deck_of(game)
    boards, weights = deck.boards[game.board_sizes[digit.round]].everything()
    share = samples / (len(boards) * deck.live(boards[:1]).sum())

    def sample(part: slice) -> tuple[Points, NDArray[np.uint8]]:
        live = deck.live(boards[part])
        kept = live & (np.random.default_rng([seed, part.start]).random(live.shape) < share)
        return space.describe(boards[part])[kept], weights[part].repeat(kept.sum(axis=1))

    parts = list(pool.chunks(f"Sampling {digit.name}", sample, len(boards)))
    return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])


def _opponent_groups(game: Game, seed: int, pool: Pool) -> NDArray[np.uint8]:
    """Each hand's group: its `emd` cluster before any board card is dealt."""
    points = _space(game, {}, pool).describe(np.empty((1, 0), np.uint8))[0]
    weights = np.ones(len(points))
    count = min(OPPONENT_GROUPS, len(distinct_points(points, weights)[0]))
    task = "Grouping the opponent's hands"
    centroids = kmeans(points, weights, count, squared=False, seed=seed, task=task, pool=pool)
    return nearest(centroids, points, squared=False)[0].astype(np.uint8)
