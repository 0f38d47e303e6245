"""Making the `Player` that a spec describes, in this process."""

from lethe.agent.player import Player
from lethe.agent.spec import PlayerSpec, kind_of
from lethe.game import Game, load_game


def load_player(spec: PlayerSpec, game: Game | None = None) -> Player:
    """A new player, not yet started. Programs and remote bots have none.

    `game` picks the strategy of the kind `lethe`, and is `limit` by default.
    """
    return kind_of(spec.for_game(game or load_game("limit"))).load()
