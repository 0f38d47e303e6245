"""A long job on this machine's threads, with its progress."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from lethe.native.threads import in_chunks
from lethe.workers.progress import Progress, silent

Result = TypeVar("Result")


@dataclass(frozen=True)
class Pool:
    threads: int | None = None  # By default, one for each core.
    progress: Progress = silent

    def chunks(
        self, task: str, work: Callable[[slice], Result], total: int, chunk: int = 64
    ) -> Iterator[Result]:
        for done, result in in_chunks(work, total, chunk, self.threads):
            if total > chunk:
                self.progress(task, done, total)
            yield result

    def rows(
        self, task: str, inputs: NDArray[Any], rows_for: Callable[[NDArray[Any]], NDArray[Any]]
    ) -> NDArray[Any]:
        """A row for each of the inputs, as one array."""
        empty = rows_for(inputs[:0])
        rows = np.empty((len(inputs), *empty.shape[1:]), empty.dtype)

        def fill(part: slice) -> None:
            rows[part] = rows_for(inputs[part])

        for _ in self.chunks(task, fill, len(inputs)):
            pass
        return rows
