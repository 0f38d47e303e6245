"""A spot's betting and cards in a player's words: `check, bet 300, call, Ah`."""

import re

from lethe.game import Action, ActionKind, InputError, State, parse_cards
from lethe.game.cards import Cards
from lethe.solver.subgame.inputs import checked_board
from lethe.solver.subgame.solver import Subgame
from lethe.solver.subgame.spot import chips_before_round

_WORD = re.compile(r"(?:bet|raise|b|r)\s*(?:to\s*)?\d+(?![\w.%])|all[- ]in|[^\s,/]+", re.IGNORECASE)
_CARDS = re.compile(r"([2-9tjqka][cdhs])+", re.IGNORECASE)
_LETTERS = {"f": "fold", "c": "call", "x": "check", "k": "check", "b": "bet", "r": "raise"}


def action_name(state: State, action: Action) -> str:
    """A size is the actor's total for the round."""
    if action.kind == ActionKind.FOLD:
        return "fold"
    if action.kind == ActionKind.CALL:
        return "call" if state.can_fold else "check"
    verb = "raise" if state.raises else "bet"
    return f"{verb} {action.size - chips_before_round(state)}" if action.size else verb


def follow_line(subgame: Subgame, line: str) -> tuple[State, Cards]:
    """The decision that a line leads to from the subgame's start, and the board there."""
    state, board = subgame.state, subgame.board
    for word in _WORD.findall(line):
        if state.finished:
            break
        due = state.game.board_sizes[state.round] - len(board)
        if _CARDS.fullmatch(word):
            if not due:
                raise InputError(f"{word} comes too soon: {_choices(subgame, state)}")
            board = checked_board(state, board + parse_cards(word))
        elif due:
            raise InputError(f"a card must come before {word!r}")
        else:
            state = state.after(_action(subgame, state, word))
    if state.finished:
        raise InputError(f"{line!r} ends the betting, so no decision follows")
    if len(board) < state.game.board_sizes[state.round]:
        raise InputError(f"{line!r} ends a round: add the next card")
    return state, board


def _action(subgame: Subgame, state: State, word: str) -> Action:
    actions = subgame.actions(state)
    named = {action_name(state, action): action for action in actions}
    raises = [action for action in actions if action.kind == ActionKind.RAISE]
    verb, size = re.sub(r"to|[-\s\d]", "", word.lower()), re.sub(r"\D", "", word)
    verb = _LETTERS.get(verb, verb)
    if verb in ("a", "allin") and raises and raises[-1].size == min(state.game.stacks):
        return raises[-1]
    if verb in ("bet", "raise"):
        fitting = [one for one in raises if size in ("", action_name(state, one).split()[-1])]
        if len(fitting) == 1:
            return fitting[0]
    elif not size and (verb in named or verb == "call"):
        return named.get(verb, Action.call())
    raise InputError(f"{word!r} does not name one action: {_choices(subgame, state)}")


def _choices(subgame: Subgame, state: State) -> str:
    names = (action_name(state, action) for action in subgame.actions(state))
    return f"the choices there are {', '.join(names)}"
