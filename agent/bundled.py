"""The trained strategies that come with Lethe, and play as the kind `lethe`."""

from pathlib import Path

from lethe.game import Game, InputError
from lethe.game.gamefile import game_name

_FOLDER = Path(__file__).with_name("strategies")


def bundled_strategy(game: Game) -> Path:
    """The file of the bundled agent for a game."""
    files, name = {path.stem: path for path in sorted(_FOLDER.glob("*.strategy"))}, game_name(game)
    if name not in files:
        raise InputError(
            f"the bundled agent plays {' and '.join(files)}, not {name or 'this game'}: "
            "make one with `lethe train`, and give the path of its .strategy file"
        )
    return files[name]
