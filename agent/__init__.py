"""Players: the interface, the built-in ones, trained strategies and the ACPC client."""

from typing import TYPE_CHECKING

from lethe.agent.bundled import bundled_strategy
from lethe.agent.loading import load_player
from lethe.agent.player import Player
from lethe.agent.spec import PlayerSpec, parse_player
from lethe.files.lazy import lazy_exports
from lethe.files.mistakes import explain_exports

if TYPE_CHECKING:
    from lethe.agent.strategy_player import StrategyPlayer

__all__ = [
    "Player",
    "PlayerSpec",
    "StrategyPlayer",
    "bundled_strategy",
    "load_player",
    "parse_player",
]

# It needs numpy, which the other players start without.
__getattr__ = lazy_exports(__name__, {"strategy_player": ["StrategyPlayer"]})

explain_exports(__name__)
