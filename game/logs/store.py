"""Keeping the text of many hands for later, without keeping it in memory."""

import os
import pickle
from tempfile import SpooledTemporaryFile

from lethe.game.definition import Game
from lethe.game.logs.hands import Excerpt, Hands

_IN_MEMORY = 16 << 20  # bytes; more go to a temporary file


class Store:
    """To be closed when it is done with."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115

    def put(self, hands: Hands) -> int:
        """Returns the key."""
        key = self._file.seek(0, os.SEEK_END)
        pickle.dump(hands.excerpt(), self._file)
        return key

    def get(self, key: int, game: Game) -> Hands:
        self._file.seek(key)
        excerpt: Excerpt = pickle.load(self._file)
        return excerpt.under(game)

    def close(self) -> None:
        self._file.close()
