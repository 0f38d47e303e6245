"""A strategy's decisions in one hand. native/api/decision.h has the contracts."""

from collections.abc import Sequence

from lethe.native._kernels import ffi, lib
from lethe.native.rules import RawState, Rules
from lethe.native.tree import NativeStrategy

_UINT64 = 2**64


class StrategyHand:
    """One player, from the first action up to the last round of which it is given the bucket."""

    def __init__(
        self,
        policy: NativeStrategy,
        rules: Rules,
        seed: int,
        hand: int,
        hole: Sequence[int],
        board: Sequence[int],
        buckets: Sequence[int],
    ) -> None:
        counts = policy.bucketing.counts
        if not all(0 <= bucket < counts[round_] for round_, bucket in enumerate(buckets)):
            raise ValueError(f"buckets {buckets} are not among the strategy's")
        self._rounds = len(buckets)
        self._arrays = (
            ffi.new("uint8_t[LETHE_MAX_HOLE_CARDS]", hole),
            ffi.new("uint8_t[LETHE_MAX_BOARD_CARDS]", board),
            ffi.new("uint32_t[]", buckets),
        )
        self._owners = policy, rules
        fields = policy.pointer, rules.pointer, seed % _UINT64, hand % _UINT64, *self._arrays
        self._pointer = ffi.new("lethe_strategy_hand *", fields)

    @property
    def node(self) -> int:
        """Where the betting has got to in the strategy's tree."""
        node: int = self._pointer.node
        return node

    def act(self, state: RawState) -> tuple[int, int]:
        """The kind and size of the player's action."""
        if state.finished or state.round >= self._rounds:
            raise ValueError("the player has no bucket for this turn")
        action = lib.lethe_strategy_act(self._pointer, state)
        return action.kind, action.size

    def observe(self, before: RawState, kind: int, size: int) -> None:
        lib.lethe_strategy_observe(self._pointer, before, (kind, size))

    def recall(self, before: RawState, kind: int, size: int) -> None:
        """Go past an action of the player's own. One that it would not take now is translated."""
        node = self.node
        if self.act(before) != (kind, size):
            self._pointer.node = node
            self.observe(before, kind, size)
