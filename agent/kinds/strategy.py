"""`lethe` and `FILE.strategy`, with their options."""

import hashlib
import re
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from lethe.agent.bundled import bundled_strategy
from lethe.agent.spec import Kind, PlayerSpec
from lethe.files.stamps import Stamp, stamp
from lethe.game import Game, InputError
from lethe.game.equivalence import checked_conversion
from lethe.native.table import NativePlayer
from lethe.workers.progress import Progress

if TYPE_CHECKING:  # They need numpy, which the other players start without.
    from lethe.agent.strategy_player import StrategyPlayer
    from lethe.native.shuffle import Deals
    from lethe.solver.strategy import Strategy, StrategyFile


class Trained(Kind):
    """The kind `lethe` has no file until the game is known."""

    names, usage = ("lethe", "strategy"), "lethe, FILE.strategy"
    pattern = r"(?:lethe|(?P<file>.*\.strategy))(?::(?P<option>[^/]*))?"
    is_native = True

    @classmethod
    def parse(cls, found: re.Match[str], path: Path | None, folder: Path | None) -> PlayerSpec:
        spec = PlayerSpec(path.stem, "strategy", path) if path else PlayerSpec("lethe", "lethe")
        return spec if found["option"] is None else _with_option(spec, found["option"])

    def for_game(self, game: Game) -> PlayerSpec:
        return replace(self.spec, kind="strategy", path=self.spec.path or bundled_strategy(game))

    def own_game(self) -> Game | None:
        return self._file().game if self.spec.path else None

    def check_game(self, game: Game) -> None:
        checked_conversion(self._file().abstract.game, game)

    def files(self) -> list[Path]:
        return [self.spec.path] if self.spec.path else []

    def digests(self, of_files: str) -> dict[str, str]:
        if self.spec.threshold:
            of_files = hashlib.sha256(f"{of_files} {self.spec.threshold}".encode()).hexdigest()
        return {"strategy": of_files}

    def prepare(self, deals: int, progress: Progress) -> None:
        self._file().prepare(deals, progress)

    def load(self) -> "StrategyPlayer":
        from lethe.agent.strategy_player import StrategyPlayer

        return StrategyPlayer(_loaded(self._file(), self.spec.threshold))

    def known(self, game: Game) -> "Strategy":
        return _converted(_loaded(self._file(), self.spec.threshold), game)

    def native_without_buckets(self, game: Game) -> NativePlayer:
        return NativePlayer(strategy=self.known(game).without_buckets())

    def native(self, game: Game, deals: "Deals") -> NativePlayer:
        strategy, buckets = self.known(game).for_deals(deals)
        return NativePlayer(strategy=strategy, buckets=buckets.data)

    def _file(self) -> "StrategyFile":
        assert self.spec.path
        return _opened(self.spec.path, stamp(self.spec.path))


@lru_cache(maxsize=64)
def _opened(path: Path, _: Stamp) -> "StrategyFile":
    """The stamp keeps a file that has been trained again from being taken for the old one."""
    from lethe.solver.strategy import StrategyFile

    return StrategyFile(path)


@lru_cache(maxsize=64)
def _loaded(file: "StrategyFile", threshold: float) -> "Strategy":
    return _loaded(file, 0.0).thresholded(threshold) if threshold else file.strategy()


@lru_cache(maxsize=64)
def _converted(strategy: "Strategy", game: Game) -> "Strategy":
    return strategy.for_game(game)


def _with_option(spec: PlayerSpec, option: str) -> PlayerSpec:
    if option == "purify":
        return replace(spec, name=f"{spec.name}-purified", threshold=1.0)
    if not option.startswith("threshold="):
        raise InputError(f"a strategy's options are :purify and :threshold=CHANCE, not :{option}")
    chance = option.removeprefix("threshold=")
    if not (re.fullmatch(r"[0-9]*\.?[0-9]+", chance) and float(chance) <= 1):
        raise InputError(f"a threshold is a chance between 0 and 1, such as 0.1, not {chance!r}")
    return replace(spec, name=f"{spec.name}-threshold-{chance}", threshold=float(chance))
