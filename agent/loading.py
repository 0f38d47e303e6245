"""Making the `Player` that a spec describes, in this process."""

from pathlib import Path

from lethe.agent.builtin import FIXED_CHANCES, EquityPlayer, FixedPlayer
from lethe.agent.guard import PlayerError, call_player
from lethe.agent.human import Human
from lethe.agent.player import Player
from lethe.agent.spec import PlayerSpec
from lethe.files.python import run_module
from lethe.game import Game, InputError, load_game


def load_player(spec: PlayerSpec, game: Game | None = None) -> Player:
    """A new player, not yet started. Programs and remote bots have none.

    `game` picks the strategy of the kind `lethe`, and is `limit` by default.
    """
    spec = spec.for_game(game or load_game("limit"))
    if spec.kind in FIXED_CHANCES:
        return FixedPlayer(*FIXED_CHANCES[spec.kind])
    if spec.kind == "equity":
        return EquityPlayer()
    if spec.kind == "human":
        return Human()
    if spec.kind == "strategy" and spec.path:
        # It needs numpy, which the other players start without.
        from lethe.agent.strategy_player import StrategyPlayer

        return StrategyPlayer.load(spec.path, spec.threshold)
    if spec.kind == "python" and spec.path:
        return _load_class(spec.path, spec.class_name)
    raise InputError(
        f"{spec.name} is a program of its own ({spec.kind}:); "
        "only a built-in, a strategy file or a Python class will do here"
    )


def _load_class(path: Path, class_name: str) -> Player:
    try:
        found = getattr(call_player(run_module, path), class_name, None)
        if isinstance(found, type) and issubclass(found, Player):
            return call_player(found)
    except PlayerError as error:
        raise InputError(f"loading {path}:{class_name} {error}") from error
    if found is None:
        raise InputError(f"{path} has no class {class_name}")
    raise InputError(f"{class_name}, in {path}, is not a subclass of lethe.agent.Player")
