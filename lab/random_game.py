"""The random games of Čermák et al."""

import random
from dataclasses import dataclass
from functools import cached_property

from lethe.game.errors import InputError
from lethe.lab.game import Game
from lethe.lab.nodes import Decision, Leaf, Node

# The node's number in breadth-first order, the payoff so far, and what each player has seen.
_State = tuple[int, float, tuple[int, ...], tuple[int, ...]]


@dataclass(frozen=True)
class RandomGame(Game):
    """The players alternate for `depth` moves, and there is no chance.

    Each move adds a random amount between -2 and 2 to the payoff, and shows the other player a
    random one of the `observations`.
    """

    depth: int = 7
    seed: int = 0
    branching: int = 5
    observations: int = 3

    def __post_init__(self) -> None:
        if not (1 <= self.depth <= 100 and 1 <= self.branching <= 100 and self.observations >= 1):
            raise InputError("depth and branching must be 1 to 100, with 1 observation or more")

    @cached_property
    def _moves(self) -> list[tuple[float, int]]:
        """[node]: the amount and the observation of the move that leads there."""
        draw = random.Random(self.seed).random  # The one method whose stream Python keeps stable.
        return [(4 * draw() - 2, int(draw() * self.observations)) for _ in range(self._histories())]

    def root(self) -> _State:
        return 0, 0.0, (), ()

    def expand(self, state: _State) -> Node:
        _, payoff, first, second = state
        if len(first) == self.depth:
            return Leaf(payoff)
        player = len(first) % 2
        return Decision(player, second if player else first, self._moves_from(state))

    def leaf_views(self) -> int:
        """How many more information sets there would be, if the next player moved at leaves too."""
        level = [self.root()]
        for _ in range(self.depth):
            level = [child for state in level for child in self._moves_from(state).values()]
        return len({second if self.depth % 2 else first for _, _, first, second in level})

    def _moves_from(self, state: _State) -> dict[int, _State]:
        node, payoff, first, second = state
        player, moves = len(first) % 2, {}
        for action in range(self.branching):
            child = node * self.branching + 1 + action
            amount, shown = self._moves[child]
            to_first, to_second = (shown, action) if player else (action, shown)
            moves[action] = child, payoff + amount, (*first, to_first), (*second, to_second)
        return moves

    def _histories(self) -> int:
        return sum(int(self.branching**level) for level in range(self.depth + 1))
