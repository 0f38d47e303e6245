"""The demo's own bot, written as a user would write one."""

from lethe.agent import Player
from lethe.game import Action, View


class Pairs(Player):
    """Raises when one of its own cards makes a pair, and otherwise calls."""

    def act(self, view: View) -> Action:
        ranks = [card // 4 for card in view.hole + view.board]
        paired = any(ranks.count(card // 4) > 1 for card in view.hole)
        return Action.raise_() if paired and view.state.raise_range else Action.call()
