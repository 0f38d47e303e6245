"""Choosing between local processes and a Dask cluster."""

from lethe.files.errors import InputError
from lethe.native.cpu import cores
from lethe.workers.executor import Workers
from lethe.workers.local import LocalWorkers


def open_workers(jobs: int | None = None, cluster: str | None = None) -> Workers:
    """The Dask scheduler at the address `cluster`, or else `jobs` processes: one per core."""
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {jobs}")
    if cluster is None:
        return LocalWorkers(jobs or cores())
    try:
        from lethe.workers.cluster import ClusterWorkers
    except ModuleNotFoundError as error:
        raise InputError("--cluster needs Dask: pip install 'lethe-poker[cluster]'") from error
    return ClusterWorkers(cluster, jobs)
