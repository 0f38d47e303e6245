"""Opponents and cards that lead a bot into the odd corners of a game."""

import random
from collections import Counter
from collections.abc import Iterable

import numpy as np

from lethe.agent.builtin import raise_pot
from lethe.agent.player import Player
from lethe.game import Action, ActionKind, Deal, Game, State, View
from lethe.matchserver.play.keyed import deal_cards
from lethe.native.shuffle import Deals

_KEY = 0  # A check is the same every time.
_CANDIDATES = 4000
_TIE_EVERY = 5  # hands


class Sparring(Player):
    """Has a habit for each hand. In the hands that can split the pot, it only calls."""

    def act(self, view: View) -> Action:
        state, chance = view.state, self.draw(view)
        habit = random.Random(f"{self.seed} {view.hand}").choice(["least", "most", "pot", "any"])
        if view.hand % _TIE_EVERY == 0:
            return Action.call()
        if state.can_fold and habit == "any" and chance < 0.3:
            return Action.fold()
        if not state.raise_range or chance < (0.2 if habit == "least" else 0.6):
            return Action.call()
        low, high = state.raise_range
        anywhere = low + int((min(high, 10 * low) - low) * chance**4)
        size = {"least": low, "most": high, "any": anywhere}.get(habit)
        return state.nearest_legal(Action.raise_to(size) if size else raise_pot(state))


def sparring_deals(game: Game, hands: int) -> Deals:
    """Random, but that in every fifth the best hands tie, where the deck allows."""
    cards, state = deal_cards(_KEY, 0, game, hands), State.start(game)
    while not state.finished:
        state = state.after(Action.call())
    candidates = deal_cards(_KEY, 1, game, _CANDIDATES)
    ties = [row for row in candidates if _is_split(state, _deal(game, row.tolist()))]
    if ties:
        cards[::_TIE_EVERY] = np.resize(ties, cards[::_TIE_EVERY].shape)
    return cards


def corners(game: Game, cards: Deals, states: Iterable[State]) -> dict[str, int]:
    """How many hands reached each corner that the game has."""
    counts: Counter[str] = Counter()
    for state, row in zip(states, cards.tolist(), strict=False):
        raises = [(s, a) for s, a in state.history() if a.kind == ActionKind.RAISE]
        stakes = {chips for chips, out in zip(state.spent, state.folded, strict=True) if not out}
        counts["showdowns"] += state.showdown
        counts["split pots"] += state.showdown and _is_split(state, _deal(game, row))
        if game.no_limit:
            counts["least raises"] += any(s.raw.min_raise == a.size for s, a in raises)
            counts["all-ins"] += any(map(int.__eq__, state.spent, game.stacks))
        else:
            counts["capped rounds"] += any(not s.after(a).raise_range for s, a in raises)
        if len(set(game.stacks)) > 1:
            counts["side pots"] += state.showdown and len(stakes) > 1
    return dict(counts)


def _deal(game: Game, row: list[int]) -> Deal:
    return Deal.of(row, game.players, game.hole_cards)


def _is_split(state: State, deal: Deal) -> bool:
    """Whether two players with equal stakes each take some of the pot, and as much."""
    taken = zip(state.spent, state.payoffs(deal), strict=True)
    shares = [share for share in taken if sum(share) > 0]
    return len(set(shares)) < len(shares)
