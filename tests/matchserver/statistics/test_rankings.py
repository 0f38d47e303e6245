from itertools import combinations

import numpy as np
import pytest
from made_up_results import heads_up
from scipy import stats

from lethe.matchserver.statistics.rankings import rank
from lethe.matchserver.statistics.summary import summarise

# Waugh et al. (2009), A Practical Use of Imperfect Recall, Table 2, in mb/h.
TABLE_2 = {
    ("pr.8", "ir.preflop.8"): -252,
    ("pr.8", "ir.8"): -327,
    ("pr.8", "pr.12"): -435,
    ("pr.8", "ir.preflop.12"): -386,
    ("ir.preflop.8", "ir.8"): -47,
    ("ir.preflop.8", "pr.12"): 68,
    ("ir.preflop.8", "ir.preflop.12"): -135,
    ("ir.8", "pr.12"): 134,
    ("ir.8", "ir.preflop.12"): -56,
    ("pr.12", "ir.preflop.12"): -173,
}


def ranks(rates):
    places = rank([heads_up(pair, [rate] * 4) for pair, rate in rates.items()])
    return {player: (bankroll.rank, runoff.rank) for player, (bankroll, runoff) in places.items()}


def test_the_papers_no_limit_table():
    assert ranks(TABLE_2) == {
        "ir.preflop.12": (1, 1),
        "ir.8": (2, 2),
        "ir.preflop.8": (3, 3),
        "pr.12": (4, 4),
        "pr.8": (5, 5),
    }


def test_beating_the_fish_wins_the_bankroll_but_not_the_run_off():
    found = ranks({("solid", "shark"): 10, ("solid", "fish"): 50, ("shark", "fish"): 500})
    assert found == {"shark": (1, 2), "solid": (2, 1), "fish": (3, 3)}


def test_ties_share_a_place():
    found = ranks({("call", "raise"): 0, ("call", "fold"): 5, ("raise", "fold"): 5})
    assert found == {"call": (1, 1), "raise": (1, 1), "fold": (3, 3)}


def test_one_against_a_field():
    found = ranks({("hero", "a"): 10, ("hero", "b"): -20, ("hero", "c"): 50})
    assert found == {"b": (1, 1), "hero": (2, 2), "a": (3, 3), "c": (4, 4)}


@pytest.mark.parametrize("seats", [2, 3])
@pytest.mark.parametrize("seed", range(5))
def test_the_run_off_equals_one_done_step_by_step(seats, seed):
    rng = np.random.default_rng(seed)
    rates = {table: rng.normal(size=seats) for table in combinations("abcdef", seats)}
    rates = {table: won - won.mean() for table, won in rates.items()}
    left, order = set("abcdef"), []
    while len(left) >= seats:
        totals = dict.fromkeys(left, 0)
        for table in (table for table in rates if left.issuperset(table)):
            for player, won in zip(table, rates[table], strict=True):
                totals[player] += won
        standing = sorted(left, key=totals.get)
        order += standing if len(left) == seats else standing[:1]
        left -= set(order)
    places = rank([summarise(table, [[won]], cards="0") for table, won in rates.items()])
    assert sorted(places, key=lambda player: -places[player][1].rank) == order


@pytest.mark.parametrize("matches", [1, 40])
def test_the_bootstrap_agrees_with_the_normal_law(matches):
    samples = np.random.default_rng(0).normal(size=64 * matches)
    samples = samples - samples.mean() + stats.sem(samples)  # One standard error ahead.
    parts = np.split(samples, matches)
    places = rank([heads_up("ab", part, str(n), adaptive=False) for n, part in enumerate(parts)])
    assert places["a"][0].shares == pytest.approx((0.84, 0.16), abs=0.04)


def test_the_bootstrap_redraws_shared_cards_together():
    luck = np.random.default_rng(0).normal(0, 100, 64)
    luck -= luck.mean()
    places = rank([heads_up(("a", "fish"), luck + 501), heads_up(("b", "fish"), luck + 500)])
    assert places["a"][0].shares == (1, 0, 0)
