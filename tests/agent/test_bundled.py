"""The agents that come with the package."""

import json

import pytest

from lethe.agent import bundled_strategy, load_player, parse_player
from lethe.game import Action, InputError, load_game
from lethe.game.protocol import parse_view
from lethe.solver import load_recipe

pytestmark = pytest.mark.unsanitized


@pytest.fixture(autouse=True)
def cold_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("LETHE_CACHE", str(tmp_path / "cache"))
    yield
    assert not list(tmp_path.glob("cache/tables*"))


@pytest.mark.parametrize(
    ("name", "shove", "river_bet"),
    [("limit", "r", "rc/cc/cc/r"), ("nolimit", "r20000", "r300c/cc/cc/r20000")],
)
def test_an_agent_is_small_has_its_recipe_and_knows_the_obvious(name, shove, river_bet):
    game, recipe = load_game(name), load_recipe(f"lethe.{name}")
    assert bundled_strategy(game).stat().st_size <= 20_000_000
    player = load_player(parse_player("lethe"), game)
    strategy = player.strategy
    assert (strategy.training.recipe, strategy.cards.plan) == (recipe.text, recipe.plan)

    def folds(position, betting, cards):
        view = parse_view(game, f"MATCHSTATE:{position}:0:{betting}:{cards}")
        return strategy.probabilities(view)[Action.fold()]

    assert folds(0, shove, "AsAh|") == 0
    assert folds(1, "", "|3c2d") > 0.5
    assert folds(1, river_bet, "|AsKs/QsJs2d/Ts/7h") == 0
    assert folds(1, river_bet, "|7c6c/KsQs2d/9h/4d") > 0.5


@pytest.mark.parametrize("name", ["limit", "nolimit"])
def test_a_person_can_play_it_with_no_tables(name, lethe):
    arguments = "match", "human", "lethe", "--game", name, "--hands", 20, "--seed", 1, "--json"
    printed = lethe(*arguments, stdin="c\n" * 200).stdout
    pairs = json.loads(printed[printed.index("{\n") :])["pairs"]
    assert {(pair["player"], pair["hands"]) for pair in pairs} == {("human", 20), ("lethe", 20)}


def test_other_games_have_none(lethe):
    with pytest.raises(InputError, match="plays limit and nolimit, not leduc"):
        load_player(parse_player("lethe"), load_game("leduc"))
    assert "not kuhn" in lethe("match", "lethe", "call", "--game", "kuhn", status=2).stderr
