"""What the fastest ways to play a Python player share: views that cost little to make."""

from typing import Any

from lethe.agent.player import Player
from lethe.game import Game, State, View

_MOST_STATES = 1 << 16

# A frozen dataclass takes three times as long to fill as this. Its class is then changed to `View`.
Draft: Any = type("Draft", (), {"__slots__": View.__slots__})


class States(dict[bytes, State]):
    """By betting. A new one is built on the longest beginning of it that is known."""

    def __init__(self, game: Game) -> None:
        self._blinds = self[b""] = State.start(game)

    def __missing__(self, betting: bytes) -> State:
        if len(self) > _MOST_STATES:
            self.clear()
            self[b""] = self._blinds
        # One that ends inside a raise's size is another raise.
        ends = (end for end in reversed(range(len(betting))) if not betting[end:][:1].isdigit())
        end = next(end for end in ends if betting[:end] in self)
        state = self[betting] = self[betting[:end]].after_betting(betting[end:].decode())
        return state


def hears_ends(player: Player) -> bool:
    return getattr(player.end_hand, "__func__", None) is not Player.end_hand
