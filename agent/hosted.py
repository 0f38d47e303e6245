"""Playing a Python player against native ones, with the hand loop in the player's own process."""

import reprlib
from dataclasses import dataclass
from typing import Any

from lethe.agent.guard import is_action
from lethe.agent.offers import Offer
from lethe.agent.player import Player
from lethe.agent.quick_views import Draft, States, hears_ends
from lethe.game import Action, ActionKind, Deal, Game, View
from lethe.native.players import draw
from lethe.native.script import GO_ON, HAND_OVER, ILLEGAL, NOT_AN_ACTION, SEATING_OVER, ScriptWriter
from lethe.native.table import Table

_LARGEST_SIZE = 2**62
_CALL = int(ActionKind.CALL)


@dataclass(frozen=True)
class Draws:
    """From the player's offers. The dealer makes them again if they are recorded."""

    seed: int = 0
    are_recorded: bool = False


def play_hosted(
    player: Player,
    game: Game,
    table: Table,
    seat: int,
    script: ScriptWriter,
    cards: bytes,
    draws: Draws,
) -> None:
    """Play the table's hands. `cards` has the deals from hand 0 on.

    This runs for every decision of the fastest bots, so it is one flat loop on local names.
    """
    fields, (answer, betting) = table.fields, script.calls(table, seat)
    fields.hand_by_hand = hears_ends(player)
    players, hole_cards, size = game.players, game.hole_cards, game.deal_size
    hidden, call, raise_ = ((),) * players, Action.call(), Action.raise_()
    states, sizes, hand = States(game), game.board_sizes, -1

    outcome = answer(GO_ON, 0)
    while outcome != SEATING_OVER:
        if fields.hand != hand:
            hand = fields.hand
            position, deal = (seat - hand) % players, tuple(cards[hand * size : (hand + 1) * size])
            hole = deal[position * hole_cards : (position + 1) * hole_cards]
            holes = (*hidden[:position], hole, *hidden[position + 1 :])
            board = deal[players * hole_cards :]
        state = states[betting()]
        if outcome == HAND_OVER:
            player.end_hand(View.of(state, Deal.of(deal, players, hole_cards), position, hand))
            outcome = answer(GO_ON, 0)
            continue

        view = Draft()
        view.state, view.position, view.hand = state, position, hand
        view.holes, view.board, view.seconds_left = holes, board[: sizes[state.raw.round]], outcome
        view.__class__ = View
        choice: Any = player.act(view)
        if choice is call:
            outcome = answer(_CALL, 0)
            continue
        if type(choice) is not Action and (offer := Offer.of(choice)):
            if draws.are_recorded:
                script.offer([(each.kind, each.size, chance) for each, chance in offer.chances])
            choice = offer.drawn(draw(draws.seed, hand, state.action_count))
        if choice is raise_:
            outcome = answer(choice.kind, 0)
        elif is_action(choice):
            outcome = answer(choice.kind, max(-_LARGEST_SIZE, min(int(choice.size), _LARGEST_SIZE)))
        else:
            outcome, choice = answer(NOT_AN_ACTION, script.note(reprlib.repr(choice))), call
        if outcome == ILLEGAL:
            legal = state.nearest_legal(choice)
            table.act(legal.kind, int(legal.size), fields.waited)
            over = fields.hand_by_hand and fields.state.finished
            outcome = HAND_OVER if over else answer(GO_ON, 0)
