"""A person at the terminal. The table is drawn on stderr, which leaves stdout for results.

People count a bet within its round, and the rules count it over the whole hand. Every size here is
the people's: a total for the hand, less `paid_earlier`.
"""

import re
import sys
import textwrap

from lethe.agent.builtin import raise_pot
from lethe.agent.player import Player, PlayerQuitError
from lethe.game import Action, ActionKind, Game, InputError, State, View
from lethe.game.cards import spaced_cards
from lethe.game.definition import UNBOUNDED_STACK
from lethe.game.words import paid_earlier, round_names

_COLUMNS = 80
_RAISE = re.compile(r"(?:r|raise|b|bet)? *(?:to)? *([0-9][0-9,]{0,15})")


class Human(Player):
    def start(self, game: Game, seed: int) -> None:
        super().start(game, seed)
        self._hands, self._chips = 0, 0.0
        self._told: State | None = None  # how far the present hand has been told

    def act(self, view: View) -> Action:
        self._catch_up(view)
        state = view.state
        board = f"   Board: {spaced_cards(view.board)}" if view.board else ""
        stack = view.game.stacks[view.position]
        behind = f"   Stack: {stack - state.spent[view.position]}" * (stack < UNBOUNDED_STACK)
        _say(f"  Your cards: {spaced_cards(view.hole)}{board}   Pot: {state.pot}{behind}")
        while True:
            _say(f"  {_menu(state)}")
            print("  > ", end="", file=sys.stderr, flush=True)
            line = sys.stdin.readline()
            if not sys.stdin.isatty() or not line:
                _say(line.strip()[: _COLUMNS - 4])
            if not line or line.strip().lower() in ("q", "quit"):
                raise PlayerQuitError(f"you left the table.\n{self._score()}")
            try:
                return _parse_choice(state, line.strip().lower())
            except InputError as error:
                _say(f"  {error}")

    def end_hand(self, view: View) -> None:
        from lethe.game.hand_names import name_hand  # It needs numpy, which is slow to import.

        self._catch_up(view)
        for position, hole in enumerate(view.holes):
            if view.state.showdown and hole and not view.state.folded[position]:
                name = name_hand(hole + view.board)
                _say(f"  {_subject(view, position, 'show')} {spaced_cards(hole)}: {name}")
        chips = view.payoffs()[view.position]
        self._hands, self._chips, self._told = self._hands + 1, self._chips + chips, None
        result = f"You {'win' if chips > 0 else 'lose'} {_chips(abs(chips))}" if chips else "A tie"
        _say(f"  {result}. {self._score()}")

    def _score(self) -> str:
        rate = 1000 * self._chips / self.game.big_blind / max(self._hands, 1)
        hands = f"{self._hands} hand{'s' * (self._hands != 1)}"
        return (
            f"Score: {'+' * (self._chips > 0)}{_chips(self._chips)} in {hands} ({rate:+,.0f} mb/h)"
        )

    def _catch_up(self, view: View) -> None:
        """Tell what has happened since the person last looked."""
        if self._told is None:
            _say("")
            _say(f"Hand {view.hand + 1}. You are {_position(view.game, view.position)}.")
            _say(_round(view, 0))
        for state, action in view.state.history()[self._told.action_count if self._told else 0 :]:
            following = state.after(action)
            _say(f"  {_describe(view, state, following)}")
            for later in range(state.round + 1, following.round + 1):
                _say(_round(view, later))
        self._told = view.state


def _say(text: str) -> None:
    print(textwrap.fill(text, _COLUMNS, subsequent_indent="  "), file=sys.stderr, flush=True)


def _chips(chips: float) -> str:
    return f"{chips:.2f}".removesuffix(".00")


def _position(game: Game, position: int) -> str:
    blind, roles = game.blinds[position], []
    if len(set(game.blinds)) > 1 and blind:
        roles.append(f"{'big' if blind == game.big_blind else 'small'} blind of {blind}")
    elif blind:
        roles.append(f"ante of {blind}")
    if position == (game.first_players[-1] - 1) % game.players:
        roles.append("button")
    return f"player {position + 1} of {game.players}" + f" ({', '.join(roles)})" * bool(roles)


def _round(view: View, number: int) -> str:
    game = view.game
    name = round_names(game)[number].capitalize()
    board = view.board[: game.board_sizes[number]]
    return f"{name}: {spaced_cards(board)}" if board else name


def _subject(view: View, position: int, verb: str) -> str:
    if position == view.position:
        return f"You {verb}"
    return f"Opponent {verb}s" if view.game.players == 2 else f"Player {position + 1} {verb}s"


def _is_unopened(state: State) -> bool:
    return state.bet == paid_earlier(state)


def _describe(view: View, before: State, after: State) -> str:
    actor, total = before.actor, after.spent[before.actor]
    all_in = " (all-in)" * (total == view.game.stacks[actor])
    if after.folded[actor]:
        return _subject(view, actor, "fold")
    if after.last_action and after.last_action.kind == ActionKind.RAISE:
        size = f"{total - paid_earlier(before)}{all_in}"
        if _is_unopened(before):
            return f"{_subject(view, actor, 'bet')} {size}"
        return f"{_subject(view, actor, 'raise')} to {size}"
    if before.can_fold:
        return f"{_subject(view, actor, 'call')} {before.to_call}{all_in}"
    return _subject(view, actor, "check")


def _sizes(state: State, totals: tuple[int, int]) -> str:
    low, high = (total - paid_earlier(state) for total in totals)
    return f"{low}" if low == high else f"{low}-{high}"


def _menu(state: State) -> str:
    choices = ["[f]old", f"[c]all {state.to_call}"] if state.can_fold else ["[c]heck"]
    if totals := state.raise_range:
        choices.append(
            f"{'[b]et' if _is_unopened(state) else '[r]aise to'} {_sizes(state, totals)}"
        )
        if totals[0] < totals[1]:
            choices += [f"[p]ot {raise_pot(state).size - paid_earlier(state)}", "[a]ll-in"]
    return ", ".join([*choices, "[q]uit"])


def _parse_choice(state: State, text: str) -> Action:
    """The action that a person typed. If it is not legal, the `InputError` tells them why."""
    if text in ("k", "check") and state.can_fold:
        raise InputError(f"You cannot check: there is {state.to_call} to call.")
    if text in ("c", "call", "k", "check"):
        return Action.call()
    if text in ("f", "fold"):
        if not state.can_fold:
            raise InputError("You cannot fold when checking is free.")
        return Action.fold()
    return _parse_raise(state, text)


def _parse_raise(state: State, text: str) -> Action:
    typed = _RAISE.fullmatch(text)
    is_least = text in ("r", "raise", "b", "bet")
    is_pot = state.game.no_limit and text in ("p", "pot")
    is_all_in = state.game.no_limit and text in ("a", "all-in", "allin", "all in")
    if not (typed or is_least or is_pot or is_all_in):
        hint = " Type a letter, and any size after it, as in r 600." * state.game.no_limit
        raise InputError(f"That is not one of the choices.{hint}")
    if not (totals := state.raise_range):
        raise InputError("You cannot raise now.")
    if is_pot:
        return raise_pot(state)
    total = int(typed[1].replace(",", "")) + paid_earlier(state) if typed else totals[is_all_in]
    if not totals[0] <= total <= totals[1]:
        verb = "bet" if _is_unopened(state) else "raise to"
        raise InputError(f"You can {verb} {_sizes(state, totals)} in this round.")
    return Action.raise_to(total)
