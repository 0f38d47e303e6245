import pytest

from lethe.files.toml import parse_toml
from lethe.game import InputError
from lethe.matchserver import Tournament
from lethe.solver import parse_recipe


@pytest.mark.parametrize(
    ("key", "meant"), [("hand", "hands"), ("max-hands", "max_hands"), ("Game", "game")]
)
def test_an_unknown_key_gets_the_nearest(key, meant):
    with pytest.raises(InputError, match=rf"{key}: unknown key \(did you mean {meant}\?\)"):
        parse_toml(f'players = ["call", "fold"]\n{key} = 1', Tournament, "cup.toml")


def test_the_nearest_is_one_of_the_same_section():
    text = '[preflop]\nbuckets = "lossless"\nremeber = "all"\nseeds = 1\n[flopp]'
    with pytest.raises(InputError) as error:
        parse_recipe(text)
    assert str(error.value).removeprefix("recipe: ").split("; ") == [
        "preflop.remeber: unknown key (did you mean remember?)",
        "preflop.seeds: unknown key",
        "flopp: unknown key (did you mean flop?)",
    ]
