"""What a subgame is given, as arrays that its kernel can take, or else an `InputError`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lethe.game import Action, InputError, State, format_cards
from lethe.game.cards import Cards
from lethe.native.deck import Deck
from lethe.native.ranges import values_against
from lethe.native.subgame import Rows
from lethe.solver.subgame.tree import SubgameTree

_FREE = -1


@dataclass(frozen=True, eq=False)
class Gadget:
    """Safe re-solving (Burch et al. 2014): the opponent may take an alternative and not play.

    `values` are the chips that each of its hands then wins. `weights` are the hands that have this
    choice. They come on top of its range, which always plays and may be all zeros.
    """

    position: int
    values: ArrayLike
    weights: ArrayLike


def checked_board(state: State, board: Sequence[int]) -> Cards:
    cards, size = tuple(map(int, board)), state.game.board_sizes[state.round]
    for card in cards:
        if card not in state.game.deck:
            name = format_cards([card]) if 0 <= card < 52 else card
            raise InputError(f"the board has {name}, which is not in this game's deck")
        if cards.count(card) > 1:
            raise InputError(f"the board {format_cards(cards)} has {format_cards([card])} twice")
    if len(cards) != size:
        raise InputError(
            f"after {state.betting!r} the board has {size} cards, not the {len(cards)} of "
            f"{format_cards(cards)!r}"
        )
    return cards


def checked_row(deck: Deck, board: Cards, values: ArrayLike, name: str, least: float = 0) -> Rows:
    """A number for each hand. Those of hands that the board blocks are ignored, and become 0."""
    row = np.asarray(values, np.float32)
    if row.shape != (len(deck.hands),):
        raise InputError(f"{name} must have a number for each of {len(deck.hands):,} hands")
    row = np.where(deck.left_by(board), row, np.float32(0))
    if (wrong := ~np.isfinite(row) | (row < least)).any():
        hand = wrong.argmax()
        raise InputError(f"{name} cannot be {row[hand]} for {format_cards(deck.hands[hand])}")
    return row


def checked_gadget(deck: Deck, board: Cards, gadget: Gadget) -> tuple[Rows, Rows]:
    """Its weights and its values. A hand of no weight needs no value."""
    if gadget.position not in (0, 1):
        raise InputError(f"the gadget's position must be 0 or 1, not {gadget.position}")
    weights = checked_row(deck, board, gadget.weights, "the gadget's weights")
    fits = np.shape(gadget.values) == weights.shape
    values = np.where(weights > 0, gadget.values, 0) if fits else gadget.values
    return weights, checked_row(deck, board, values, "the gadget's values", least=-np.inf)


def checked_ranges(
    deck: Deck, board: Cards, ranges: Sequence[ArrayLike] | Rows, optional: Rows
) -> Rows:
    """[position][hand]. `optional` has the weights that a gadget adds."""
    if len(ranges) != 2:
        raise InputError(f"a subgame needs two ranges, not {len(ranges)}")
    rows = np.array([checked_row(deck, board, ranges[n], f"position {n}'s range") for n in (0, 1)])
    held = rows + optional > 0
    for position in (0, 1):
        if not held[position].any():
            raise InputError(
                f"position {position}'s range has no hand on the board {format_cards(board)}"
            )
    few = np.count_nonzero(held[1]) <= deck.hole_cards * deck.size  # One hand blocks no more.
    if few and not values_against(deck, board, held[1], showdown=False)[held[0]].any():
        raise InputError("the ranges never meet: each hand of one shares a card with all the other")
    return rows


def checked_chances(
    deck: Deck, tree: SubgameTree, node: int, fixed: Mapping[Action, ArrayLike]
) -> Rows:
    """[action][hand]. A hand that has NaN for any action is free, and a missing action has 0."""
    actions, where = tree.actions[node], f"after {tree.states[node].betting!r}"
    if tree.nodes[node]["round"] or not actions:
        raise InputError(f"only decisions of the first round can be fixed, and {where} is none")
    chances = np.zeros((len(actions), len(deck.hands)), np.float32)
    for action, row in fixed.items():
        if action not in actions:
            raise InputError(f"{action} is not among the subgame's actions {where}")
        if np.shape(row) not in ((), (len(deck.hands),)):
            raise InputError(f"the fixed chances of {action} {where} must be one for each hand")
        chances[actions.index(action)] = row
    totals = chances.sum(axis=0)
    if np.any(chances < 0) or np.any(abs(totals - 1) > 1e-3):
        raise InputError(f"each hand's fixed chances {where} must add up to 1")
    return np.where(np.isnan(totals), np.float32(_FREE), abs(chances))
