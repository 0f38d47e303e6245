"""Playing a trained strategy."""

from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np

from lethe.abstraction.tables import deck_of
from lethe.agent.player import Player
from lethe.game import Action, ActionKind, Game, InputError, View
from lethe.game.cards import Cards
from lethe.game.gamefile import game_name
from lethe.native.bucketing import Bucketing
from lethe.native.decision import StrategyHand
from lethe.native.ranges import range_after
from lethe.native.tree import NativeStrategy
from lethe.solver.strategy import Strategy


class StrategyPlayer(Player):
    """Plays a strategy, and in no-limit translates between real bets and its tree's.

    It needs no memory of a hand. Its draws depend only on the seed, the hand and the turn, so
    going through the betting again translates every earlier bet the same way.
    """

    def __init__(self, strategy: Strategy) -> None:
        self.strategy, self.game = strategy, strategy.game
        self._policy: NativeStrategy | None = None

    @staticmethod
    def load(path: str | Path, threshold: float = 0.0) -> "StrategyPlayer":
        return StrategyPlayer(Strategy.load(path).thresholded(threshold))

    def start(self, game: Game, seed: int) -> None:
        self.check_game(game)
        super().start(game, seed)
        _ = self._policy_of_hand  # Any tables are loaded or built before the clock runs.

    def check_game(self, game: Game) -> None:
        """Any game but the strategy's own is an `InputError`."""
        if game != self.strategy.game:
            raise InputError(
                f"the strategy is for {_describe(self.strategy.game, game)}, "
                f"and cannot play {_describe(game, self.strategy.game)}"
            )

    def policy(self) -> NativeStrategy:
        """The strategy as kernels take it."""
        if self._policy is None:
            self._policy = self.strategy.policy()
        return self._policy

    def act(self, view: View) -> Action:
        kind, size = self._follow(view).act(view.state.raw)
        return Action(ActionKind(kind), size)

    def node(self, view: View) -> int:
        """The node of the strategy's tree that this player takes the view's betting for."""
        return self._follow(view).node

    def ranges(self, view: View) -> list[dict[Cards, float]]:
        """By position, each hand's chance of having bet as that position did, by this strategy.

        A player that re-solves the rest of the hand starts from these. They use only what both
        players can see, and they need the tables.
        """
        deck, nodes = deck_of(self.game), self.strategy.tree.nodes
        buckets = self.policy().bucketing.of_boards([view.board])[0]
        reach = np.ones((2, len(deck.hands)))
        for before, after in self._steps(self._hand(view), view):
            if after != before:
                first, round_, actor = nodes[before][["first_child", "round", "actor"]].item()
                reach[actor] = range_after(
                    self.policy(), before, after - first, buckets[round_], reach[actor]
                )
        live = deck.live(deck.checked_boards([view.board]))[0]
        hands = list(map(tuple, deck.hands[live].tolist()))
        return [dict(zip(hands, row[live].tolist(), strict=True)) for row in reach]

    @cached_property
    def _policy_of_hand(self) -> Callable[[Cards, Cards], NativeStrategy]:
        """Gives the strategy for one hand's cards, as one that has a single bucket a round."""
        strategy, buckets_of = self.strategy, self.strategy.buckets_of
        single = Bucketing.single(deck_of(strategy.game), strategy.game.board_sizes)

        @lru_cache(maxsize=1)
        def policy(hole: Cards, board: Cards) -> NativeStrategy:
            buckets = buckets_of(hole, board)
            buckets += [0] * (len(strategy.tables) - len(buckets))
            rows = [table[n : n + 1] for table, n in zip(strategy.tables, buckets, strict=True)]
            return NativeStrategy(strategy.tree, single, rows)

        return policy

    def _hand(self, view: View) -> StrategyHand:
        self.check_game(view.game)
        cards, buckets = (view.hole, view.board), [0] * (view.state.round + 1)
        policy = self._policy_of_hand(*cards)
        return StrategyHand(policy, self.game.rules, self.seed, view.hand, *cards, buckets)

    def _follow(self, view: View) -> StrategyHand:
        hand = self._hand(view)
        for _ in self._steps(hand, view):
            pass
        return hand

    def _steps(self, hand: StrategyHand, view: View) -> Iterator[tuple[int, int]]:
        """Take the hand through the view's betting, with its node before and after each action."""
        for state, action in view.state.history():
            before = hand.node
            step = hand.recall if state.actor == view.position else hand.observe
            step(state.raw, action.kind, action.size)
            yield before, hand.node


def _describe(game: Game, other: Game) -> str:
    """A game by its bundled name, or else by the rules in which it differs from the other."""
    if name := game_name(game):
        return f"the game {name}"
    others = str(other).splitlines()
    own = [line for line in str(game).splitlines() if line not in others]
    return f"a game with {', '.join(own) or 'fewer limits'}"
