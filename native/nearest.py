"""Finding each point's nearest centroid."""

import numpy as np
from numpy.typing import NDArray

from lethe.native._kernels import ffi, lib
from lethe.native.buffers import call, pointer
from lethe.native.cpu import use_avx2

MAX_CENTROIDS = 1 << 16
Points = NDArray[np.int16]  # [point][dimension]


class Centroids:
    """Centroids laid out for searching. They must be in rising order of their coordinates' sums."""

    def __init__(self, centroids: Points, *, squared: bool) -> None:
        count, dimensions = centroids.shape
        self._dimensions = dimensions
        if not (0 < count <= MAX_CENTROIDS and dimensions <= lib.LETHE_MAX_DIMENSIONS):
            raise ValueError(f"cannot search {count} centroids of {dimensions} dimensions")
        block = lib.LETHE_CENTROID_BLOCK
        padded = np.pad(centroids, [(0, -count % block), (0, 0)], mode="edge").astype(np.float32)
        blocks = np.ascontiguousarray(padded.reshape(-1, block, dimensions).transpose(0, 2, 1))
        self._arrays = pointer("float", blocks), pointer("float", padded.sum(axis=1))
        fields = len(blocks), dimensions, squared, *self._arrays
        self._pointer = ffi.new("lethe_centroids *", fields)

    def nearest(self, points: Points) -> tuple[NDArray[np.uint16], NDArray[np.float32]]:
        if points.shape[1:] != (self._dimensions,):
            raise ValueError(f"expected points of {self._dimensions} dimensions")
        labels, distances = np.empty(len(points), np.uint16), np.empty(len(points), np.float32)
        call(lib.lethe_nearest, self._pointer, points, len(points), labels, distances, use_avx2())
        return labels, distances


def nearest(
    centroids: Points, points: Points, *, squared: bool
) -> tuple[NDArray[np.uint16], NDArray[np.float32]]:
    """Each point's first nearest centroid, and its squared Euclidean or its Manhattan distance."""
    return Centroids(centroids, squared=squared).nearest(points)
