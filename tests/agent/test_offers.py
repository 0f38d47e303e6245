import math
from collections import Counter

import numpy as np
import pytest

from lethe.agent import Player
from lethe.agent.offers import CERTAIN, Offer, chosen
from lethe.game import Action, State, View, load_game

FOLD, CALL = Action.fold(), Action.call()


def test_weights_become_exact_chances_that_survive_writing():
    offer = Offer.of({FOLD: np.float32(0.1), CALL: 0.1, Action.raise_to(10**12): 0.1})
    assert sum(chance for _, chance in offer.chances) == CERTAIN
    assert Offer.parse(str(offer)) == offer
    drawn = Counter(offer.drawn(n / 3000) for n in range(3000))
    assert list(drawn.values()) == pytest.approx([1000] * 3, abs=1)
    assert offer.drawn(1 - 1 / CERTAIN).size == 2**31 - 1


@pytest.mark.parametrize(
    "choice",
    [
        {},
        {CALL: 0},
        {CALL: 2, FOLD: -1},
        {CALL: math.nan},
        {CALL: math.inf},
        {CALL: 10**400},
        {CALL: "1"},
        {"c": 1},
        [CALL],
        {Action.raise_to(size): 1 for size in range(65)},
    ],
    ids=lambda choice: str(choice)[:40],
)
def test_anything_else_is_no_offer(choice):
    assert Offer.of(choice) is None


@pytest.mark.parametrize("text", ["", "c=1", f"c={CERTAIN},f=0", f"x={CERTAIN}", f"c={CERTAIN},"])
def test_malformed_text_is_no_offer(text):
    assert Offer.parse(text) is None


def test_illegal_actions_are_recorded_as_the_dealer_corrects_them():
    state = State.replay(load_game("nolimit"), "c")
    played = Offer.of({FOLD: 1, Action.raise_to(1): 3}).as_played(state)
    assert played == [(1, (CALL.kind, 0), 0.25), (1, (2, 200), 0.75)]


def test_at_another_dealer_the_player_draws_for_itself():
    class Mixer(Player):
        def act(self, view):
            return {FOLD: 0.25, CALL: 0.75}

    state = State.start(load_game("limit"))
    seen = Counter(chosen(Mixer(), View(state, 1, hand, ((), ()), ())) for hand in range(2000))
    assert seen[FOLD] / 2000 == pytest.approx(0.25, abs=0.03)
