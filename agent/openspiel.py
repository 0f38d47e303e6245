"""Playing an OpenSpiel policy. It needs no import of OpenSpiel, whose objects the caller brings."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import accumulate
from typing import Any

from lethe.agent.player import Player
from lethe.game import Action, ActionKind, Game, InputError, State, View, load_game, parse_game

# OpenSpiel's numbers for actions. In `fullgame` betting, any other number is a raise to that total.
_FOLD, _CALL, _BET, _ALL_IN, _HALF_POT = range(5)
_KUHN_PASS = 0
_POT_FRACTIONS = {_BET: 1.0, _HALF_POT: 0.5}
_SETTINGS = (
    *("numPlayers", "numRounds", "blind", "firstPlayer", "maxRaises"),
    *("numSuits", "numRanks", "numHoleCards", "numBoardCards"),
)


class OpenSpielPlayer(Player):
    """Plays a policy for `kuhn_poker`, `leduc_poker` or `universal_poker`.

    `game` is what `pyspiel.load_game` returned, and `policy` has `action_probabilities(state)`.
    The player's own `game` is the same one in Lethe's terms.
    """

    def __init__(self, game: Any, policy: Any) -> None:
        if not hasattr(game, "new_initial_state") or not hasattr(policy, "action_probabilities"):
            raise InputError("OpenSpielPlayer takes an OpenSpiel game, and then a policy for it")
        self._their_game, self._policy = game, policy
        self._name, settings = game.get_type().short_name, game.get_parameters()
        self.game = _rules(self._name, settings)
        self._takes_any_size = settings.get("bettingAbstraction") == "fullgame"
        # OpenSpiel numbers a deck's cards from its lowest, or only its ranks if it ignores suits.
        alike = self.game.suits if settings.get("suit_isomorphism") else 1
        self._numbers = {card: n // alike for n, card in enumerate(sorted(self.game.deck))}

    def start(self, game: Game, seed: int) -> None:
        if game != self.game:
            rules = "; ".join(str(self.game).splitlines()[1:-1])
            raise InputError(f"the OpenSpiel policy is for another game, which has: {rules}")
        super().start(game, seed)

    def act(self, view: View) -> Action:
        chances = self.probabilities(view)
        point = self.draw(view) * sum(chances.values())
        bounds = zip(chances, accumulate(chances.values()), strict=True)
        return next(action for action, bound in bounds if point < bound)

    def probabilities(self, view: View) -> dict[Action, float]:
        """The policy's chance of each action. It calls once its own game cannot follow the hand."""
        if (theirs := self._follow(view)) is None:
            return {Action.call(): 1.0}
        chances: dict[Action, float] = defaultdict(float)
        for number, chance in self._policy.action_probabilities(theirs).items():
            chances[view.state.nearest_legal(self._action(number, view.state))] += chance
        return dict(chances)

    def _follow(self, view: View) -> Any:
        """OpenSpiel's state for a view, with any unseen cards in the other hands, or None."""
        unseen = (card for card in self.game.deck if card not in view.hole + view.board)
        holes = [hole or [next(unseen) for _ in view.hole] for hole in view.holes]
        cards = [*(card for hole in holes for card in hole), *view.board]
        theirs = self._their_game.new_initial_state()
        for state, action in [*view.state.history(), (view.state, None)]:
            while theirs.is_chance_node() and cards:
                theirs.apply_action(self._numbers[cards.pop(0)])
            if theirs.current_player() != state.actor:
                return None
            if action:
                if (number := self._number(action, state, theirs)) is None:
                    return None
                theirs.apply_action(number)
        return theirs

    def _action(self, number: int, state: State) -> Action:
        if self._name == "kuhn_poker":  # A pass folds to a bet, and a bet calls one.
            return Action(ActionKind((number != _KUHN_PASS) + (not state.can_fold)))
        if number in (_FOLD, _CALL):
            return Action.fold() if number == _FOLD else Action.call()
        if not self.game.no_limit:
            return Action.raise_()
        if self._takes_any_size:
            return Action.raise_to(number)
        if number == _ALL_IN:
            return Action.raise_to(self.game.stacks[state.actor])
        size = _POT_FRACTIONS[number] * (state.pot + state.bet - state.spent[state.actor])
        return Action.raise_to(state.bet + math.floor(size + 0.5))

    def _number(self, action: Action, state: State, theirs: Any) -> int | None:
        """A raise that OpenSpiel's game lacks is taken for the nearest that it has, by ratio."""
        if self._takes_any_size and action.size:
            return action.size

        def distance(number: int) -> float:
            size = self._action(number, state).size
            return abs(math.log(size / action.size)) if action.size else 0

        numbers = (_FOLD, _CALL) if self._takes_any_size else theirs.legal_actions()
        alike = [number for number in numbers if self._action(number, state).kind == action.kind]
        return min(alike, key=distance, default=None)


def _rules(name: str, settings: dict[str, Any]) -> Game:
    if name == "universal_poker":
        if settings.get("potSize") or settings.get("boardCards") or settings.get("handReaches"):
            raise InputError("this OpenSpiel game starts in the middle of a hand")
        if settings["betting"] == "limit" and settings["bettingAbstraction"] == "fullgame":
            raise InputError("OpenSpiel's fullgame betting is for no-limit; in limit, use fcpa")
        keys = [*_SETTINGS, "raiseSize" if settings["betting"] == "limit" else "stack"]
        lines = [f"{key} = {settings[key]}" for key in keys if settings.get(key, "") != ""]
        return parse_game("\n".join([settings["betting"], *lines]), "the OpenSpiel game")
    if name not in ("kuhn_poker", "leduc_poker"):
        raise InputError(f"{name} is not kuhn_poker, leduc_poker or universal_poker")
    game, players = load_game(name.removesuffix("_poker")), settings["players"]
    return replace(
        game,
        blinds=game.blinds[:1] * players,
        stacks=game.stacks[:1] * players,
        ranks=players + 1,
        first_players=(settings.get("starting_player", 0),) * game.rounds,
    )
