"""Training the paper's players with `lethe train`, one on each core."""

import subprocess
import sys
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

from lethe.game import LetheError
from lethe.solver import Strategy, load_recipe


@dataclass(frozen=True)
class Player:
    """A bundled recipe, how long it trains, and the folder of its files."""

    name: str
    recipe: str
    iterations: int
    work: Path

    @property
    def strategy(self) -> Path:
        return self.work / f"{self.recipe}-{self.iterations}.strategy"

    @property
    def at_half_time(self) -> "Player":
        return replace(self, iterations=self.iterations // 2)

    def train(self) -> None:
        """Go on from the recipe's checkpoint. On one thread, the result never varies."""
        if self.strategy.exists():
            return
        out = self.work / f"{self.recipe}.strategy"
        command = [sys.executable, "-m", "lethe.cli", "train", self.recipe, "--out", str(out)]
        command += ["--iterations", str(self.iterations), "--algorithm", "split", "--threads", "1"]
        if subprocess.run([*command, "--checkpoint-every", "20m"], check=False).returncode:
            raise LetheError(f"training {self.recipe} stopped; the same command goes on")
        if Strategy.load(out).training.iterations != self.iterations:
            raise LetheError(f"{out} is past {self.iterations:,} iterations: use another folder")
        out.rename(self.strategy)


def train_all(players: Iterable[Player], jobs: int) -> None:
    """The largest first, so that the cores finish about together."""

    def size(player: Player) -> int:
        return load_recipe(player.recipe).information_sets

    def both_halves(player: Player) -> None:
        player.at_half_time.train()
        player.train()

    with ThreadPoolExecutor(jobs) as pool:
        list(pool.map(both_halves, sorted(players, key=size, reverse=True)))
