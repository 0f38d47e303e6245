"""Getting many flops answered: on threads or on a cluster, and never the same one twice."""

import logging
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from contextlib import ExitStack, suppress
from functools import lru_cache
from pathlib import Path
from time import perf_counter

import numpy as np
from numpy.typing import NDArray

from lethe.files.cache import cache_folder
from lethe.files.tensors import TensorFormat, fingerprint
from lethe.game import InputError, LetheError
from lethe.native.cpu import cores
from lethe.native.response import Stop
from lethe.solver.best_response.response import Response, Winnings
from lethe.solver.strategy import Strategy
from lethe.workers.opening import open_workers
from lethe.workers.pool import Pool
from lethe.workers.shipping import Shipment

_FORMAT = TensorFormat("flop", version=1)
_WORTH_KEEPING = 20  # A game with fewer flops is done in an instant.
_log = logging.getLogger(__name__)

Answer = tuple[NDArray[np.float32], float]  # a flop's winnings, and the seconds that they took


def winnings_on(
    strategy: Strategy,
    response: Response,
    pool: Pool,
    cluster: str | None,
    forecast: Callable[[float], None],
    flops: Sequence[int],
) -> Winnings:
    """Each flop's winnings. Those that an earlier run finished come from the cache."""
    wanted, store = set(flops), _Store(strategy, response)
    found = {flop: kept for flop in wanted if (kept := store.read(flop)) is not None}
    if missing := _in_working_order(response, wanted - found.keys()):
        pool.progress("Responding on flops", len(found), len(wanted))
        with ExitStack() as stack:
            slots, submit = _workers(stack, strategy, response, pool.threads, cluster)
            futures = {submit(flop): flop for flop in missing}
            for future in as_completed(futures):
                flop, (winnings, seconds) = futures[future], future.result()
                if flop == missing[0]:
                    forecast(seconds * np.ceil(len(missing) / max(slots, 1)))
                found[flop] = winnings
                store.write(flop, winnings)
                pool.progress("Responding on flops", len(found), len(wanted))
    return np.array([found[flop] for flop in flops], np.float64)


def _in_working_order(response: Response, flops: set[int]) -> list[int]:
    """A typical flop, and then the rest shuffled, so that the pace at any time is the average.

    A flop with more symmetry is both rarer and less work.
    """
    order: list[int] = np.random.default_rng(0).permutation(sorted(flops)).tolist()
    if order:
        chances = response.chances[order]
        order.insert(0, order.pop(int(np.abs(chances - chances.mean()).argmin())))
    return order


def _workers(
    stack: ExitStack, strategy: Strategy, response: Response, jobs: int | None, cluster: str | None
) -> tuple[int, Callable[[int], Future[Answer]]]:
    """How many flops can be answered at once, and what starts one."""
    if cluster is None:
        slots, stop = jobs or cores(), Stop()
        threads = ThreadPoolExecutor(slots)
        stack.callback(threads.shutdown, cancel_futures=True)
        stack.callback(stop.set)
        return slots, lambda flop: threads.submit(_answer, response, stop, flop)
    path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "target.strategy"
    workers = stack.enter_context(open_workers(jobs, cluster))
    strategy.save(path)
    shipment = Shipment.of(path)
    return workers.slots, lambda flop: workers.submit(_answer_remotely, shipment, flop)


def _answer(response: Response, stop: Stop, flop: int) -> Answer:
    start = perf_counter()
    return response.on_flop(flop, stop).astype(np.float32), perf_counter() - start


def _answer_remotely(shipment: Shipment, flop: int) -> Answer:
    return _answer(_response_of(shipment.path(), shipment.digest), Stop(), flop)


@lru_cache(maxsize=1)
def _response_of(path: Path, digest: str) -> Response:
    return Response(Strategy.load(path).policy())


class _Store:
    """A file for each finished flop, in a folder of the cache that is named for the strategy."""

    def __init__(self, strategy: Strategy, response: Response) -> None:
        self._shape, self._folder = response.shape, None
        if len(response.flops) >= _WORTH_KEEPING:
            facts, arrays = strategy.stored()
            arrays |= {str(round_): table for round_, table in enumerate(strategy.tables)}
            name = fingerprint(facts, arrays)
            self._folder = cache_folder() / f"responses-v{_FORMAT.version}" / name

    def read(self, flop: int) -> NDArray[np.float32] | None:
        if self._folder:
            with suppress(InputError, KeyError):
                winnings = _FORMAT.read(self._folder / f"{flop}.safetensors")[1]["winnings"]
                if winnings.shape == self._shape:
                    return winnings.copy()  # A mapping would hold its file open.
        return None

    def write(self, flop: int, winnings: NDArray[np.float32]) -> None:
        if self._folder:
            try:
                self._folder.mkdir(parents=True, exist_ok=True)
                _FORMAT.write(self._folder / f"{flop}.safetensors", {}, {"winnings": winnings})
            except (OSError, LetheError) as error:
                _log.warning("warning: %s; going on, but this run cannot be resumed", error)
                self._folder = None
