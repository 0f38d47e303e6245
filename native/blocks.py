"""A betting tree cut into the blocks that the vectorised kernels run on. See native/api/cfr.h."""

from collections import defaultdict
from itertools import takewhile
from typing import Any

import numpy as np

from lethe.native._kernels import ffi, lib
from lethe.native.tree import NodeKind, Tree

LANES: int = lib.LETHE_CFR_LANES

# One round's nodes after one history, breadth first, down to where the hand or the round ends.
_Part = list[int]


class Blocks:
    """`widths[round]` is the length of a row of sums, and `places[round]` finds columns in it."""

    def __init__(self, tree: Tree) -> None:
        self._nodes = tree.pointer
        self.widths = [0] * len(tree.columns)
        self.places = [np.zeros(columns, np.int32) for columns in tree.columns]
        groups = self._group_parts()
        self._entries = {
            part[0]: LANES * block + lane
            for block, parts in enumerate(groups)
            for lane, part in enumerate(parts)
        }
        self._nowhere = LANES * len(groups)
        self._decisions: list[tuple[int, ...]] = []
        self._leaves: list[dict[str, Any]] = []
        self._shapes: dict[tuple[tuple[int, ...], ...], int] = {}
        blocks = [self._block(parts) for parts in groups]
        self._arrays = (  # These own what `pointer` refers to.
            ffi.new("lethe_block[]", blocks),
            ffi.new("lethe_block_decision[]", self._decisions),
            ffi.new("lethe_block_leaf[]", self._leaves),
        )
        most_nodes = max(len(parts[0]) for parts in groups)
        self.pointer = ffi.new("lethe_blocks *", (len(blocks), most_nodes, *self._arrays))

    def _acts_in(self, node: int, round_: int) -> bool:
        at = self._nodes[node]
        return bool(at.kind == NodeKind.DECISION and at.round == round_)

    def _group_parts(self) -> list[list[_Part]]:
        """Parts of one shape, in the tree's order, so that a block's lanes share most history."""
        groups: list[list[_Part]] = []
        roots = [0]
        for round_ in range(len(self.widths)):
            alike: dict[tuple[Any, ...], list[_Part]] = defaultdict(list)
            following = []
            for root in roots:
                part = [root]
                for node in part:
                    at = self._nodes[node]
                    if self._acts_in(node, round_):
                        part += range(at.first_child, at.first_child + at.actions)
                    elif at.kind == NodeKind.DECISION:
                        following.append(node)
                alike[tuple(self._role(node, round_) for node in part)].append(part)
            for parts in alike.values():
                groups += [parts[start : start + LANES] for start in range(0, len(parts), LANES)]
            roots = following
        return groups

    def _role(self, node: int, round_: int) -> tuple[int, ...]:
        at = self._nodes[node]
        return (at.actor, at.actions) if self._acts_in(node, round_) else (at.kind,)

    def _block(self, parts: list[_Part]) -> dict[str, Any]:
        round_ = self._nodes[parts[0][0]].round
        decisions, slots, first_leaf, child = [], [0, 0], len(self._leaves), 1
        across = list(zip(*parts, strict=True))  # [node of the block][lane]
        for number, nodes in enumerate(across):
            if self._acts_in(nodes[0], round_):
                actor, actions = self._role(nodes[0], round_)
                kinds = (self._nodes[after[0]].kind for after in across[child : child + actions])
                endings = len(list(takewhile(lambda kind: kind != NodeKind.DECISION, kinds)))
                decisions.append((number, child, actor, actions, slots[actor], endings))
                slots[actor] += actions
                child += actions
            else:
                self._leaves.append(self._leaf(number, nodes))

        start = [self.widths[round_], self.widths[round_] + LANES * slots[0]]
        self.widths[round_] += LANES * sum(slots)
        for number, _, actor, actions, slot, _ in decisions:
            first_lane = start[actor] + LANES * np.arange(slot, slot + actions)
            for lane, node in enumerate(across[number]):
                self.places[round_][self._nodes[node].column :][:actions] = first_lane + lane
        first_decision = self._shapes.setdefault(tuple(decisions), len(self._decisions))
        if first_decision == len(self._decisions):
            self._decisions += decisions
        return {
            "round": round_,
            "first_decision": first_decision,
            "decisions": len(decisions),
            "first_leaf": first_leaf,
            "leaves": len(self._leaves) - first_leaf,
            "start": start,
        }

    def _leaf(self, number: int, nodes: tuple[int, ...]) -> dict[str, Any]:
        lanes = [self._nodes[node] for node in nodes]
        leaf: dict[str, Any] = {"node": number, "kind": lanes[0].kind}
        if lanes[0].kind == NodeKind.DECISION:
            unused = [self._nowhere] * (LANES - len(nodes))
            return leaf | {"next": [self._entries[node] for node in nodes] + unused}
        if lanes[0].kind == NodeKind.FOLDED:
            return leaf | {"payoff": [at.spent[1] if at.actor else -at.spent[0] for at in lanes]}
        return leaf | {"payoff": [min(at.spent) for at in lanes]}
