"""Playing a tournament's `mqtt:` seat through its broker. docs/clusters.md has the messages."""

import math
from collections.abc import Callable
from dataclasses import replace

from pydantic import BaseModel, ValidationError

from lethe.agent.client import Score
from lethe.agent.guard import call_player, is_action
from lethe.agent.mqtt.broker import Broker
from lethe.agent.mqtt.link import Link, check_version
from lethe.agent.player import Player
from lethe.game import Action, ActionKind, Game, InputError, LetheError, parse_game
from lethe.game.gamefile import game_name
from lethe.game.protocol import parse_view


class _Request(BaseModel):
    session: str
    turn: int
    states: list[str]
    game: str = ""
    seed: int = 0
    seconds_left: float = math.inf


class RemoteBot:
    """Answers requests, with a new player for each seating.

    Without a `game` it plays the tournament's, and without a `seed` it takes the one that is sent.
    """

    def __init__(
        self, new_player: Callable[[], Player], game: Game | None = None, seed: int | None = None
    ) -> None:
        self._new_player, self._expected_game, self._seed = new_player, game, seed
        self._session = ""
        self._score = Score(0, 0.0)

    def serve(self, broker: Broker, seat: str) -> Score:
        """Play until the tournament ends."""
        replies, reply = broker.seat_topic(seat, "replies"), dict[str, object]()
        with Link(broker, broker.seat_topic(seat, "requests")) as link:
            link.connect()
            while not (message := link.receive()).get("end"):
                check_version(message)
                try:
                    request = _Request.model_validate(message)
                except ValidationError:
                    continue
                address = {"session": request.session, "turn": request.turn}
                if not address.items() <= reply.items():  # A repeat gets the same answer again.
                    try:
                        reply = address | self._answer(request)
                    except LetheError as error:
                        link.publish(replies, address | {"error": str(error).partition("\n")[0]})
                        raise
                link.send(replies, reply)
        return self._score

    def _answer(self, request: _Request) -> dict[str, object]:
        if request.turn == 0:
            self._start(request)
        if request.session != self._session:
            return {"error": "it was started in the middle of a seating"}
        for state in request.states:
            view = parse_view(self._game, state)
            if view.state.finished:
                chips = view.payoffs()[view.position]
                self._score = Score(self._score.hands + 1, self._score.chips + chips)
                call_player(self._player.end_hand, view)
            elif view.state.actor == view.position:
                view = replace(view, seconds_left=request.seconds_left)
                return {"action": _written(call_player(self._player.act, view))}
        return {}

    def _start(self, request: _Request) -> None:
        self._game = parse_game(request.game, "the tournament's game")
        if self._expected_game not in (None, self._game):
            theirs = game_name(self._game) or "one from a file"
            raise InputError(f"the tournament plays another game: {theirs}")
        self._session, self._player = request.session, self._new_player()
        seed = request.seed if self._seed is None else self._seed
        call_player(self._player.start, self._game, seed)


def _written(choice: Action) -> str | None:
    """A mistake goes through as it is, for the dealer to correct and to count."""
    if not is_action(choice):
        return None
    return f"r{choice.size}" if choice.kind == ActionKind.RAISE else str(Action(choice.kind))
