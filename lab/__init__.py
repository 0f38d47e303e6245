"""Small general games, and the theory of imperfect recall made runnable.

>>> from lethe import lab
>>> game = lab.DieRollPoker(sides=3)
>>> print(lab.check(game, "ir").kind)
well-formed
"""

from typing import TYPE_CHECKING

from lethe.files.lazy import lazy_exports

if TYPE_CHECKING:
    from lethe.lab.abstraction import Abstraction, Size
    from lethe.lab.acpc import AcpcGame
    from lethe.lab.bluff import Bluff
    from lethe.lab.cfr import Solution, solve
    from lethe.lab.examples import Deadlock, Directions
    from lethe.lab.fictitious import Play, fictitious_play, fpira
    from lethe.lab.game import Game
    from lethe.lab.gap import guarantees
    from lethe.lab.linear_program import game_value
    from lethe.lab.names import load
    from lethe.lab.nodes import Chance, Decision, Leaf, Node
    from lethe.lab.phantom import PhantomTicTacToe
    from lethe.lab.poker import DieRollPoker, Leduc
    from lethe.lab.random_game import RandomGame, RandomTurnsGame
    from lethe.lab.safety import Kind, Report, check
    from lethe.lab.single_level import Clustering, abstract
    from lethe.lab.stored import load_abstraction, save_abstraction

__all__ = [
    "Abstraction",
    "AcpcGame",
    "Bluff",
    "Chance",
    "Clustering",
    "Deadlock",
    "Decision",
    "DieRollPoker",
    "Directions",
    "Game",
    "Kind",
    "Leaf",
    "Leduc",
    "Node",
    "PhantomTicTacToe",
    "Play",
    "RandomGame",
    "RandomTurnsGame",
    "Report",
    "Size",
    "Solution",
    "abstract",
    "check",
    "fictitious_play",
    "fpira",
    "game_value",
    "guarantees",
    "load",
    "load_abstraction",
    "save_abstraction",
    "solve",
]

__getattr__ = lazy_exports(
    __name__,
    {
        "abstraction": ["Abstraction", "Size"],
        "acpc": ["AcpcGame"],
        "bluff": ["Bluff"],
        "cfr": ["Solution", "solve"],
        "examples": ["Deadlock", "Directions"],
        "fictitious": ["Play", "fictitious_play", "fpira"],
        "game": ["Game"],
        "gap": ["guarantees"],
        "linear_program": ["game_value"],
        "names": ["load"],
        "nodes": ["Chance", "Decision", "Leaf", "Node"],
        "phantom": ["PhantomTicTacToe"],
        "poker": ["DieRollPoker", "Leduc"],
        "random_game": ["RandomGame", "RandomTurnsGame"],
        "safety": ["Kind", "Report", "check"],
        "single_level": ["Clustering", "abstract"],
        "stored": ["load_abstraction", "save_abstraction"],
    },
)
