"""The best response's kernel. native/api/response.h has its contract."""

import numpy as np
from numpy.typing import NDArray

from lethe.native._kernels import lib
from lethe.native.buffers import call
from lethe.native.cpu import lanes
from lethe.native.tree import NativeStrategy, NodeKind


class Stop:
    """Lets one thread end the kernels that others are running."""

    def __init__(self) -> None:
        self.flag = np.zeros(1, bool)

    def set(self) -> None:
        self.flag[0] = True


def respond(
    policy: NativeStrategy,
    round_: int,
    board: NDArray[np.uint8],
    entries: NDArray[np.int32],
    reach: NDArray[np.float32],
    stop: Stop,
) -> NDArray[np.float32]:
    """The winnings [entry][responder][hand] that go with this reach, unless it is stopped."""
    bucketing = policy.bucketing
    sizes = [one.board_size for one in bucketing.rounds]
    if round_ < 0 or any(sizes[:round_]) or board.shape != (sizes[round_],):
        raise ValueError("the board must be that of the first round that has one")
    nodes = policy.tree.nodes[entries]
    misplaced = (nodes["kind"] == NodeKind.DECISION) & (nodes["round"] != round_)
    if np.any(misplaced | (entries < 0)):
        raise ValueError("an entry is in another round")
    if reach.shape != (len(entries), 2, len(bucketing.deck.hands)):
        raise ValueError(f"the reach has shape {reach.shape}")
    rows, start = reach.copy(), (policy.pointer, round_, bucketing.deck.checked_boards([board]))
    if not call(lib.lethe_respond, *start, entries, len(entries), rows, stop.flag, lanes()):
        raise MemoryError
    return rows
