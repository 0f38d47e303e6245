"""`lethe play`."""

import secrets
from argparse import ArgumentParser
from functools import partial

from lethe.agent import load_player, parse_player
from lethe.agent.client import connect, play_match
from lethe.agent.guard import PlayerError
from lethe.agent.player import PlayerQuitError
from lethe.agent.spec import kind_of
from lethe.cli.plain import note, whole_number
from lethe.game import InputError, LetheError, load_game
from lethe.game.logs.lines import format_chips


def play(arguments: list[str]) -> None:
    """Connect a player to any ACPC dealer, or to a tournament through its MQTT broker."""
    given = _parser().parse_intermixed_args(arguments)
    host, port, seed = given.host, given.port, given.seed
    if (host or port) if given.mqtt else (given.seat or not port):
        raise InputError("give either HOST and PORT, or --mqtt URL and perhaps --seat NAME")
    spec = parse_player(given.player)
    rules = load_game(given.game) if given.game else None
    bot = load_player(spec, rules)
    rules = rules or kind_of(spec.for_game(rules or load_game("limit"))).own_game()
    try:
        if port:
            seed = secrets.randbits(64) if seed is None else seed
            rules = rules or load_game("limit")
            score = play_match(bot, rules, connect(host, port, given.wait), seed)
        else:
            from lethe.agent.mqtt.bot import RemoteBot
            from lethe.agent.mqtt.broker import parse_broker

            remote = RemoteBot(partial(load_player, spec, rules), rules, seed)
            score = remote.serve(parse_broker(given.mqtt), given.seat or spec.name)
    except PlayerError as error:
        raise LetheError(f"{spec.name} {error}") from error
    except PlayerQuitError as error:
        note(f"lethe: {error}")
    else:
        print(f"{spec.name}: {format_chips(score.chips)} chips in {score.hands} hands")


def _parser() -> ArgumentParser:
    parser = ArgumentParser("lethe play", description=play.__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("player", metavar="PLAYER", help="lethe, a built-in, FILE.strategy or FILE.py:CLASS")
    add("host", metavar="HOST", nargs="?", help="where the dealer runs")
    add("port", metavar="PORT", nargs="?", type=whole_number(1, 2**16), help="this seat's port")
    add("--game", help="a bundled name or a .game file (default: a strategy's own, or limit)")
    add("--seed", type=int, help="for the player's choices (default: random)")
    add(
        "--wait", type=float, default=30, help="seconds to retry a refused connection (default: 30)"
    )
    add("--mqtt", metavar="URL", help="a tournament's broker, in place of HOST and PORT")
    add("--seat", metavar="NAME", help="play the entrant mqtt:NAME (default: the player's name)")
    return parser
