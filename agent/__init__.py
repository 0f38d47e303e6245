"""Players: the interface, the built-in ones, trained strategies and the ACPC client."""

from typing import TYPE_CHECKING

from lethe.agent.bundled import bundled_strategy
from lethe.agent.loading import load_player
from lethe.agent.player import Player
from lethe.agent.spec import PlayerSpec, parse_player
from lethe.files.lazy import lazy_exports
from lethe.files.mistakes import explain_exports

if TYPE_CHECKING:
    from lethe.agent.hand_equity import equity
    from lethe.agent.openspiel import OpenSpielPlayer
    from lethe.agent.search_player import SearchPlayer
    from lethe.agent.strategy_player import StrategyPlayer

__all__ = [
    "OpenSpielPlayer",
    "Player",
    "PlayerSpec",
    "SearchPlayer",
    "StrategyPlayer",
    "bundled_strategy",
    "equity",
    "load_player",
    "parse_player",
]

# Most bots start without these, and without the numpy that a strategy needs.
__getattr__ = lazy_exports(
    __name__,
    {
        "hand_equity": ["equity"],
        "openspiel": ["OpenSpielPlayer"],
        "search_player": ["SearchPlayer"],
        "strategy_player": ["StrategyPlayer"],
    },
)

explain_exports(__name__)
