"""Strategies in games that differ from their own in the positions' numbers or the chips' scale."""

import json
import random
from dataclasses import replace

import pytest
from random_strategies import random_strategy, variant

from lethe.abstraction import RaiseSizes
from lethe.agent import StrategyPlayer, bundled_strategy
from lethe.game import Action, Deal, InputError, State, View, load_game
from lethe.game.equivalence import conversion
from lethe.solver import exploitability

LEDUC, SHORT = load_game("leduc"), variant("nolimit", ranks=5, suits=3)
SIZES = RaiseSizes(((0.5, 0.55, 1.0), (1.0,)), cap=2)


def changed(game, swap, up, down=1):
    def chips(amounts):
        return tuple(n if n == 2**31 - 1 else n * up // down for n in amounts)

    order = -1 if swap else 1
    return replace(
        game,
        blinds=chips(game.blinds)[::order],
        stacks=chips(game.stacks)[::order],
        raise_sizes=chips(game.raise_sizes),
        first_players=tuple(position ^ swap for position in game.first_players),
    )


def self_play(strategy, game, swap, hands=150):
    """Each hand's actions, with the hole cards following the positions' roles."""
    players, rng = [StrategyPlayer(strategy) for _ in range(2)], random.Random(0)
    for role, player in enumerate(players):
        player.start(game, role)
    for hand in range(hands):
        deal = Deal.of(rng.sample(game.deck, game.deal_size), 2, game.hole_cards)
        state, deal = State.start(game), Deal(deal.holes[:: -1 if swap else 1], deal.board)
        while not state.finished:
            view = View.of(state, deal, state.actor, hand)
            state = state.after(players[state.actor ^ swap].act(view))
        yield [action for _, action in state.history()]


@pytest.mark.parametrize("game", [LEDUC, SHORT, replace(SHORT, stacks=(3000, 9000))])
@pytest.mark.parametrize(("swap", "scale"), [(True, 1), (False, 3), (True, 10)])
def test_it_plays_the_same_hands(game, swap, scale):
    strategy = random_strategy(game, buckets={"ehs": 2}, sizes=SIZES)
    expected = [
        [Action(action.kind, action.size * scale) for action in hand]
        for hand in self_play(strategy, game, False)
    ]
    assert list(self_play(strategy, changed(game, swap, scale), swap)) == expected


def test_with_fewer_chips_bets_are_rounded_and_equal_ones_merge():
    strategy, small = (
        random_strategy(SHORT, buckets={"ehs": 2}, sizes=SIZES),
        changed(SHORT, 0, 1, 50),
    )
    own, converted = (
        strategy.probabilities_at(0, 1),
        strategy.for_game(small).probabilities_at(0, 1),
    )
    assert list(map(str, own)) == ["f", "c", "r200", "r210", "r300", "r20000"]
    assert list(map(str, converted)) == ["f", "c", "r4", "r6", "r400"]
    assert converted[Action.raise_to(4)] == own[Action.raise_to(200)] + own[Action.raise_to(210)]
    # An illegal action would raise an error.
    assert max(map(len, self_play(strategy, small, False, 400))) >= 8


@pytest.mark.parametrize("game", [LEDUC, variant("limit", ranks=4, suits=3, max_raises=(2,) * 4)])
def test_it_is_as_exploitable(game):
    strategy = random_strategy(game, buckets={"ehs": 2})
    own, other = exploitability(strategy), exploitability(strategy.for_game(changed(game, True, 7)))
    assert other.by_position == pytest.approx(own.by_position[::-1], rel=1e-4)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("nolimit", {"stacks": (10000, 10000)}),
        ("nolimit", {"blinds": (50, 100)}),  # but the same position still acts first
        ("nolimit", {"blinds": (2, 1)}),
        ("limit", {"raise_sizes": (10, 10, 20, 40)}),
        ("limit", {"stacks": (100, 100)}),
        ("limit", {"max_raises": (4, 4, 4, 4)}),
    ],
)
def test_any_other_change_makes_another_game(name, changes):
    assert conversion(load_game(name), variant(name, **changes)) is None
    with pytest.raises(InputError, match="plays limit and nolimit, not this game"):
        bundled_strategy(variant(name, **changes))


def test_a_limit_stack_that_cannot_run_out_makes_no_difference():
    assert bundled_strategy(variant("limit", stacks=(1000, 500))).stem == "limit"


def test_the_commands_follow(lethe, tmp_path):
    random_strategy(LEDUC).save(tmp_path / "mine.strategy")
    (tmp_path / "other.game").write_text(str(changed(LEDUC, True, 5)))

    def run(*arguments):
        return json.loads(lethe(*arguments, "--json").stdout)

    games = [(), ("--game", "other.game")]
    own, other = (run("exploit", "mine.strategy", *game)["by_position"] for game in games)
    assert other == pytest.approx(own[::-1])
    states = "MATCHSTATE:0:0::As|", "MATCHSTATE:1:0::|As"
    own, other = (run("show", "mine.strategy", s, *g) for s, g in zip(states, games, strict=True))
    assert own["probabilities"] == other["probabilities"]
    match = "match", "mine.strategy", "random", "--hands", 20000, "--seed", 1, "--jobs", 1
    own, other = (run(*match, *game)["pairs"][0] for game in games)
    assert own["mean"] == pytest.approx(other["mean"], abs=1.5 * own["ci95"])


def test_show_says_how_it_read_each_bet(lethe, tmp_path):
    random_strategy(SHORT, buckets={"ehs": 2}).save(tmp_path / "mine.strategy")
    command = "show", "mine.strategy", "MATCHSTATE:0:0:r250:AsKs|"
    assert "r250 at the start: as c (14%) or r300 (86%)" in lethe(*command).stdout
    shown = json.loads(lethe(*command, "--json").stdout)
    read_as = pytest.approx({"c": 1 / 7, "r300": 6 / 7})
    assert shown["readings"] == [{"after": "", "bet": "r250", "read_as": read_as}]
    assert sum(shown["probabilities"].values()) == pytest.approx(1)
