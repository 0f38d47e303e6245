"""The public buckets of Waugh et al. (2009): boards that move hands alike go together.

A board is described by a table whose entry (i, j) counts the hands that this round's cards take
from strength bucket i to strength bucket j, in a perfect-recall abstraction of ten buckets a round.
"""

import numpy as np
from numpy.typing import NDArray

from lethe.abstraction.kmeans import kmeans
from lethe.abstraction.plan import BucketDigit
from lethe.abstraction.tables import Boards, board_sequences
from lethe.game import Game
from lethe.native.bucketing import Bucketing
from lethe.native.nearest import Points, nearest
from lethe.workers.pool import Pool

STRENGTH_BUCKETS = 10
_CELLS = STRENGTH_BUCKETS**2
_SCALE = 8  # Centroids are whole numbers, so count in eighths of a hand.


def transitions(reference: Bucketing, round_: int, boards: Boards) -> Points:
    """[board][10 * i + j], in eighths of a hand."""
    digits = reference.of_boards(boards)[:, round_] % _CELLS  # this round's, and the one before
    cells = (digits + _CELLS * np.arange(len(boards))[:, None])[reference.deck.live(boards)]
    counts = np.bincount(cells, minlength=_CELLS * len(boards)).reshape(-1, _CELLS)
    return (counts * _SCALE).astype(np.int16)


def fit_public(
    game: Game,
    digit: BucketDigit,
    reference: Bucketing,
    remembered: dict[BucketDigit, NDArray[np.uint16]],
    seed: int,
    pool: Pool,
) -> NDArray[np.uint16]:
    """Each canonical board's label. Boards are clustered apart for each `remembered` label."""
    boards, weights = board_sequences(game, digit.round + 1).everything()
    points = pool.rows(
        f"Describing {digit.name}", boards, lambda some: transitions(reference, digit.round, some)
    )
    family = np.zeros(len(boards), np.int64)
    for earlier, table in remembered.items():
        then = boards[:, : game.board_sizes[earlier.round]]
        family = (
            family * earlier.count + table[board_sequences(game, earlier.round + 1).index(then)]
        )

    labels = np.empty(len(boards), np.uint16)
    for members in (family == one for one in np.unique(family)):
        centroids = kmeans(
            points[members],
            weights[members],
            digit.count,
            squared=True,
            seed=seed,
            task=f"Clustering {digit.name}",
            pool=pool,
        )
        labels[members] = nearest(centroids, points[members], squared=True)[0]
    return labels
