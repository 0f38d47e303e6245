"""How often a hand wins at the showdown, which is where most first bots start."""

import math
import operator
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from itertools import combinations

from lethe.game import Game, InputError, View, load_game, parse_cards
from lethe.game.cards import Cards, spaced_cards
from lethe.native.equity import Range, Showdown


def equity(
    hand: View | str | Sequence[int],
    board: str | Sequence[int] = (),
    *,
    against: str | Mapping[Cards, float] | None = None,
    opponents: int | None = None,
    game: Game | None = None,
    samples: int = 10_000,
    seed: int = 0,
) -> float:
    """A hand's mean share of the pot, from 0 to 1, if nobody folds. Ties count in part.

    A view brings its own board, game and number of opponents. Otherwise there is one opponent, in
    hold'em. Each holds any hand, or one of the range `against`: text such as "TT+,AKs", or weights
    by hand. The answer is exact where one opponent's hands and boards are no more than `samples`.
    Otherwise it is from so many random showdowns, and the same each time for the same `seed`.

    >>> round(equity("As Ah", "Ks Qs 2d 7c", against="KK"), 3)
    0.045
    """
    if isinstance(hand, View):
        if len(board) or game:
            raise InputError("a view has its own board and game")
        opponents = hand.state.folded.count(False) - 1 if opponents is None else opponents
        board, game, hand = hand.board, hand.game, hand.hole
    game, opponents = game or load_game("limit"), 1 if opponents is None else opponents
    hole, board = _cards(hand), _cards(board)
    to_come = game.board_sizes[-1] - len(board)
    if len(hole) != game.hole_cards or to_come < 0:
        raise InputError(
            f"this game has {game.hole_cards} hole cards and up to {game.board_sizes[-1]} on the"
            f" board, not {len(hole)} and {len(board)}"
        )
    showdown = Showdown(hole, board, to_come, game.deck)
    theirs = _range(against, game)
    unseen = len(game.deck) - len(hole) - len(board)
    hands = math.comb(unseen, len(hole)) if against is None else theirs.count
    if opponents == 1 and hands * math.comb(unseen - len(hole), to_come) <= samples:
        share = showdown.exact(_every_hand(game) if against is None else theirs)
    else:
        share = showdown.sampled(theirs, opponents, samples, seed)
    if math.isnan(share):
        raise InputError(f"beside {spaced_cards(hole + board)}, the range leaves too few hands")
    return share


def _cards(cards: str | Sequence[int]) -> Cards:
    return parse_cards(cards) if isinstance(cards, str) else tuple(map(operator.index, cards))


def _range(against: str | Mapping[Cards, float] | None, game: Game) -> Range:
    if against is None:
        return Range({}, game.hole_cards)
    if isinstance(against, str):
        return _parsed(against, game)
    deck = set(game.deck)
    for hand, weight in against.items():
        if not len(hand) == len(deck.intersection(hand)) == game.hole_cards:
            raise InputError(f"{hand!r}, in the range, is not a hand of this game")
        if not 0 <= weight < math.inf:
            raise InputError(f"a range's weights are 0 or more, not {weight}")
    if not (weights := {hand: weight for hand, weight in against.items() if weight}):
        raise InputError("the range is empty")
    return Range(weights, game.hole_cards)


@lru_cache(maxsize=256)
def _parsed(text: str, game: Game) -> Range:
    # These need numpy, which a bot that asks only about random hands starts without.
    from lethe.abstraction.tables import deck_of
    from lethe.solver.subgame.notation import parse_range

    hands = map(tuple, deck_of(game).hands.tolist())
    return _range(dict(zip(hands, parse_range(text, game).tolist(), strict=True)), game)


@cache
def _every_hand(game: Game) -> Range:
    return Range(dict.fromkeys(combinations(game.deck, game.hole_cards), 1.0), game.hole_cards)
