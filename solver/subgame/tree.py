"""The betting from one state to the end of the hand."""

from collections.abc import Callable, Iterable
from functools import lru_cache

import numpy as np

from lethe.game import Action, ActionKind, InputError, State
from lethe.native.tree import MAX_BRANCHES, NODE, NodeKind, Tree

MAX_NODES = 200_000

# The totals that the actor may raise to in a no-limit state where a raise is legal.
Raises = Callable[[State], Iterable[int]]


class SubgameTree(Tree):
    """Rounds count from the root's. `states` and `actions` are by node."""

    def __init__(self, root: State, raises: Raises | None, added: Iterable[State]) -> None:
        if root.finished:
            raise InputError(f"the hand is over after {root.betting!r}: there is nothing to solve")
        if root.game.no_limit and not raises:
            raise InputError("a no-limit subgame needs the sizes of its raises")
        self._raises, self._added = raises, _raises_on_the_way(root, added)
        self.states, self.actions = [root], list[list[Action]]()
        rounds = root.game.rounds - root.round
        records, columns = [], [0] * rounds
        for state in self.states:
            actions, round_ = self._actions(state), state.round - root.round
            kind = NodeKind.SHOWDOWN if state.showdown else NodeKind(state.finished)
            links = len(self.states), columns[round_]
            records.append((*links, state.spent, kind, round_, state.actor, len(actions)))
            columns[round_] += len(actions)
            self.actions.append(actions)
            self.states += map(state.after, actions)
            if len(self.states) > MAX_NODES:
                raise InputError(f"the betting has over {MAX_NODES:,} nodes: allow fewer raises")
        self._numbers = {state.betting: node for node, state in enumerate(self.states)}
        super().__init__(np.array(records, NODE), rounds)

    def __contains__(self, state: State) -> bool:
        return state.betting in self._numbers and state.game == self.states[0].game

    def find(self, state: State) -> int:
        if state not in self:
            raise InputError(f"the betting {state.betting!r} is not in the subgame")
        return self._numbers[state.betting]

    def _actions(self, state: State) -> list[Action]:
        if state.finished:
            return []
        actions = [Action.fold(), Action.call()] if state.can_fold else [Action.call()]
        if not state.raise_range:
            return actions
        if not (state.game.no_limit and self._raises):
            return [*actions, Action.raise_()]
        least, most = state.raise_range
        totals = {min(max(total, least), most) for total in self._raises(state)}
        actions += map(Action.raise_to, sorted(totals | self._added.get(state.betting, set())))
        if len(actions) > MAX_BRANCHES:
            raise InputError(
                f"a decision can have {MAX_BRANCHES} actions, and one has {len(actions)}: "
                "allow fewer sizes"
            )
        return actions


def tree_from(root: State, raises: Raises | None, added: Iterable[State]) -> SubgameTree:
    """A search meets the same limit betting on board after board."""
    return SubgameTree(root, raises, added) if raises or added else _limit_tree(root)


@lru_cache(maxsize=64)
def _limit_tree(root: State) -> SubgameTree:
    return SubgameTree(root, None, ())


def _raises_on_the_way(root: State, states: Iterable[State]) -> dict[str, set[int]]:
    """By betting, the totals that must be offered for these states to be reached."""
    totals: dict[str, set[int]] = {}
    for state in states:
        steps = state.history()[root.action_count :]
        if (steps[0][0] if steps else state) != root:
            raise InputError(f"the betting {state.betting!r} does not follow {root.betting!r}")
        for before, action in steps:
            if action.kind == ActionKind.RAISE:
                totals.setdefault(before.betting, set()).add(action.size)
    return totals
