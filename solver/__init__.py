"""Recipes, CFR training, strategy files, best response and subgames."""

from typing import TYPE_CHECKING

from lethe.files.lazy import lazy_exports

if TYPE_CHECKING:
    from lethe.solver.chart_image import draw_chart
    from lethe.solver.description import preflop_chart
    from lethe.solver.exploit import Exploitability, exploitability
    from lethe.solver.fixed import FixedStrategy
    from lethe.solver.footprint import Footprint
    from lethe.solver.lbr import LowerBound, local_best_response
    from lethe.solver.methods import Algorithm, Method, Weighting
    from lethe.solver.recipe import Recipe, bundled_recipes, load_recipe, parse_recipe
    from lethe.solver.search.strategy import SearchStrategy
    from lethe.solver.strategy import Strategy
    from lethe.solver.subgame.inputs import Gadget
    from lethe.solver.subgame.notation import parse_range
    from lethe.solver.subgame.solver import Subgame
    from lethe.solver.subgame.spot import Spot, load_spot, parse_spot
    from lethe.solver.trainer import Trainer
    from lethe.solver.training import train

__all__ = [
    "Algorithm",
    "Exploitability",
    "FixedStrategy",
    "Footprint",
    "Gadget",
    "LowerBound",
    "Method",
    "Recipe",
    "SearchStrategy",
    "Spot",
    "Strategy",
    "Subgame",
    "Trainer",
    "Weighting",
    "bundled_recipes",
    "draw_chart",
    "exploitability",
    "load_recipe",
    "load_spot",
    "local_best_response",
    "parse_range",
    "parse_recipe",
    "parse_spot",
    "preflop_chart",
    "train",
]

__getattr__ = lazy_exports(
    __name__,
    {
        "chart_image": ["draw_chart"],
        "description": ["preflop_chart"],
        "exploit": ["Exploitability", "exploitability"],
        "fixed": ["FixedStrategy"],
        "footprint": ["Footprint"],
        "lbr": ["LowerBound", "local_best_response"],
        "methods": ["Algorithm", "Method", "Weighting"],
        "recipe": ["Recipe", "bundled_recipes", "load_recipe", "parse_recipe"],
        "search.strategy": ["SearchStrategy"],
        "strategy": ["Strategy"],
        "subgame.inputs": ["Gadget"],
        "subgame.notation": ["parse_range"],
        "subgame.solver": ["Subgame"],
        "subgame.spot": ["Spot", "load_spot", "parse_spot"],
        "trainer": ["Trainer"],
        "training": ["train"],
    },
)
