"""The trained strategies that come with Lethe, and play as the kind `lethe`."""

from pathlib import Path

from lethe.game import Game, InputError, load_game
from lethe.game.equivalence import conversion
from lethe.game.gamefile import game_name

_FOLDER = Path(__file__).with_name("strategies")


def bundled_strategy(game: Game) -> Path:
    """The file of the bundled agent for a game, whatever its positions' numbers or chips' scale."""
    files = sorted(_FOLDER.glob("*.strategy"))
    for path in files:
        if conversion(load_game(path.stem), game):
            return path
    raise InputError(
        f"the bundled agent plays {' and '.join(path.stem for path in files)}, "
        f"not {game_name(game) or 'this game'}: "
        "make one with `lethe train`, and give the path of its .strategy file"
    )
