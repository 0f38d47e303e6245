import numpy as np
import pytest
from scipy.spatial.distance import cdist

from lethe.abstraction.kmeans import kmeans
from lethe.native.nearest import nearest
from lethe.workers.pool import Pool


def cluster(points, count, weights=None, squared=True, seed=0):
    weights = np.ones(len(points)) if weights is None else np.array(weights)
    points = np.array(points, np.int16)
    return kmeans(points, weights, count, squared=squared, seed=seed, task="", pool=Pool())


@pytest.mark.parametrize("squared", [True, False])
@pytest.mark.parametrize(("count", "dimensions", "spread"), [(1, 3, 9), (100, 8, 300), (70, 2, 4)])
def test_the_pruned_search_equals_a_full_one(count, dimensions, spread, squared, either_path):
    rng = np.random.default_rng(count)

    def near_a_line(size):
        along = rng.integers(3 * spread, size=(size, 1))
        return (along + rng.integers(spread, size=(size, dimensions))).astype(np.int16)

    points, centroids = near_a_line(2000), near_a_line(count)
    centroids = centroids[centroids.sum(axis=1).argsort()]
    distances = cdist(points, centroids, "sqeuclidean" if squared else "cityblock")
    labels, least = nearest(centroids, points, squared=squared)
    assert np.array_equal(labels, distances.argmin(axis=1))
    assert np.array_equal(least, distances.min(axis=1))


def test_centroids_are_weighted_means():
    points = [[0, 0], [10, 0], [1000, 1000], [1000, 1040]]
    assert cluster(points, 2, weights=[1, 9, 3, 1]).tolist() == [[9, 0], [1000, 1010]]


@pytest.mark.parametrize("seed", range(10))
def test_no_cluster_is_empty_even_with_few_points_to_spare(seed):
    points = np.random.default_rng(seed).integers(5, size=(400, 3), dtype=np.int16)
    centroids = cluster(points, 90, squared=bool(seed % 2), seed=seed)
    assert set(nearest(centroids, points, squared=bool(seed % 2))[0]) == set(range(90))
