"""No-limit players that bet sizes which the agent's tree lacks, or has only as its last resort."""

from lethe.agent import Player
from lethe.game import Action, View


class MinimumBet(Player):
    def act(self, view: View) -> Action:
        sizes = view.state.raise_range
        return Action.raise_to(sizes[0]) if sizes else Action.call()


class AllIn(Player):
    def act(self, view: View) -> Action:
        sizes = view.state.raise_range
        return Action.raise_to(sizes[1]) if sizes else Action.call()
