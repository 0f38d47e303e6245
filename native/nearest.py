"""Finding each point's nearest centroid."""

import numpy as np
from numpy.typing import NDArray

from lethe.native._kernels import ffi, lib
from lethe.native.buffers import call, pointer
from lethe.native.cpu import use_avx2

MAX_CENTROIDS = 1 << 16
Points = NDArray[np.int16]  # [point][dimension]


def nearest(
    centroids: Points, points: Points, *, squared: bool
) -> tuple[NDArray[np.uint16], NDArray[np.float32]]:
    """Each point's first nearest centroid, and its squared Euclidean or its Manhattan distance.

    The centroids must be in rising order of their coordinates' sums.
    """
    count, dimensions = centroids.shape
    if not (0 < count <= MAX_CENTROIDS and dimensions <= lib.LETHE_MAX_DIMENSIONS):
        raise ValueError(f"cannot search {count} centroids of {dimensions} dimensions")
    if points.shape[1:] != (dimensions,):
        raise ValueError(f"expected points of {dimensions} dimensions")

    block = lib.LETHE_CENTROID_BLOCK
    padded = np.pad(centroids, [(0, -count % block), (0, 0)], mode="edge").astype(np.float32)
    blocks = np.ascontiguousarray(padded.reshape(-1, block, dimensions).transpose(0, 2, 1))
    coordinates, sums = pointer("float", blocks), pointer("float", padded.sum(axis=1))
    labels, distances = np.empty(len(points), np.uint16), np.empty(len(points), np.float32)
    packed = ffi.new("lethe_centroids *", (len(blocks), dimensions, squared, coordinates, sums))
    call(lib.lethe_nearest, packed, points, len(points), labels, distances, use_avx2())
    return labels, distances
