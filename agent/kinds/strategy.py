"""`lethe` and `FILE.strategy`, with their options."""

import hashlib
import re
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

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
    from lethe.solver.search.strategy import SearchStrategy
    from lethe.solver.strategy import Strategy, StrategyFile

_ROUNDS = 2  # that `:search` solves


class Trained(Kind):
    """The kind `lethe` has no file until the game is known."""

    names: ClassVar[tuple[str, ...]] = ("lethe", "strategy")
    usage = "lethe, FILE.strategy"
    pattern = r"(?:lethe|(?P<file>.*\.strategy))(?P<options>(?::[^/]*)?)"
    is_native = True

    @classmethod
    def parse(cls, found: re.Match[str], path: Path | None, folder: Path | None) -> PlayerSpec:
        spec = PlayerSpec(path.stem, "strategy", path) if path else PlayerSpec("lethe", "lethe")
        for option in found["options"].split(":")[1:]:
            spec = _with_option(spec, option)
        if spec.iterations and not spec.rounds:
            raise InputError(":iterations=N goes with :search")
        if spec.widening is not None and not spec.rounds:
            raise InputError(":widening=SHARE goes with :search")
        return spec

    def for_game(self, game: Game) -> PlayerSpec:
        return replace(
            self.spec, kind=self.names[-1], path=self.spec.path or bundled_strategy(game)
        )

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

    def known(self, game: Game) -> "Strategy | SearchStrategy":
        return self._blueprint(game)

    def native_without_buckets(self, game: Game) -> NativePlayer:
        return NativePlayer(strategy=self._blueprint(game).without_buckets())

    def native(self, game: Game, deals: "Deals") -> NativePlayer:
        strategy, buckets = self._blueprint(game).for_deals(deals)
        return NativePlayer(strategy=strategy, buckets=buckets.data)

    def _blueprint(self, game: Game) -> "Strategy":
        return _converted(_loaded(self._file(), self.spec.threshold), game)

    def _file(self) -> "StrategyFile":
        assert self.spec.path
        return _opened(self.spec.path, stamp(self.spec.path))


class Searching(Trained):
    """Either of those with `:search`. It plays in the process that deals, so that AIVAT finds its
    solutions at hand."""

    names, usage = ("search",), "lethe:search"
    is_native, is_slow = False, True

    def check_game(self, game: Game) -> None:
        super().check_game(game)
        self.known(game)

    def digests(self, of_files: str) -> dict[str, str]:
        method = hashlib.sha256(self._search().method.encode()).hexdigest()
        return super().digests(of_files) | {"search": method}

    def load(self) -> "StrategyPlayer":
        from lethe.agent.search_player import SearchPlayer

        return SearchPlayer(self._search())

    def known(self, game: Game) -> "SearchStrategy":
        return self._search().for_game(game)

    def _search(self) -> "SearchStrategy":
        blueprint = _loaded(self._file(), self.spec.threshold)
        return _searching(blueprint, self.spec.rounds, self.spec.iterations, self.spec.widening)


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


@lru_cache(maxsize=8)
def _searching(
    blueprint: "Strategy", rounds: int, iterations: int | None, widening: float | None
) -> "SearchStrategy":
    from lethe.solver.search.solutions import WIDENING
    from lethe.solver.search.strategy import SearchStrategy

    return SearchStrategy(blueprint, rounds, iterations, WIDENING if widening is None else widening)


def _with_option(spec: PlayerSpec, option: str) -> PlayerSpec:
    named = replace(spec, name=f"{spec.name}-{option.replace('=', '-')}")
    match option.partition("="):
        case "purify", "", _:
            return replace(spec, name=f"{spec.name}-purified", threshold=1.0)
        case "threshold", "=", chance:
            return replace(named, threshold=_chance("a threshold", chance))
        case "search", sign, rounds:
            return replace(named, kind="search", rounds=_count(option, rounds) if sign else _ROUNDS)
        case "iterations", "=", count:
            return replace(named, iterations=_count(option, count))
        case "widening", "=", share:
            return replace(named, widening=_chance("widening", share))
    raise InputError(
        "a strategy's options are :purify, :threshold=CHANCE, :search, :search=ROUNDS, "
        f":iterations=N and :widening=SHARE, not :{option}"
    )


def _chance(name: str, text: str) -> float:
    if not (re.fullmatch(r"[0-9]*\.?[0-9]+", text) and float(text) <= 1):
        raise InputError(f"{name} is a chance between 0 and 1, such as 0.1, not {text!r}")
    return float(text)


def _count(option: str, text: str) -> int:
    if not re.fullmatch(r"0*[1-9][0-9]{0,8}", text):
        raise InputError(f":{option} needs a whole number from 1 up")
    return int(text)
