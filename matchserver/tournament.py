"""A whole tournament, from its settings to its crosstable."""

import secrets
import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from itertools import combinations
from math import ceil
from pathlib import Path

from lethe.agent.mqtt.broker import parse_broker
from lethe.agent.mqtt.link import Link
from lethe.files.cache import cache_folder
from lethe.game import Game, InputError, load_game, parse_game
from lethe.game.gamefile import BUNDLED_GAMES, game_name
from lethe.matchserver import plan as defaults
from lethe.matchserver.crosstable import Crosstable
from lethe.matchserver.plan import Tournament
from lethe.matchserver.play.duplicate import Match, play_duplicate, seatings
from lethe.matchserver.play.entrants import Entrant, enter
from lethe.matchserver.play.keyed import random_key
from lethe.matchserver.runs.director import Director
from lethe.matchserver.runs.feed import Feed
from lethe.matchserver.runs.folder import Folder, Identity, Manifest, open_folder
from lethe.matchserver.runs.remote_bots import RemoteBots
from lethe.matchserver.runs.schedule import Goal, Schedule
from lethe.workers.opening import open_workers
from lethe.workers.progress import Progress, silent


def new_result_folder() -> Path:
    """A place in the cache for a run that was given none. It is not made yet."""
    return cache_folder() / "runs" / f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(2)}"


def run_tournament(
    plan: Tournament,
    out: str | Path | None = None,
    *,
    base: Path | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    mqtt: str | None = None,
    progress: Progress = silent,
) -> Crosstable:
    """Play whatever the result folder `out` lacks, and return the table of the plan's pairings.

    Relative paths in the plan start from `base`. A bot that fails raises nothing: it is in the
    table's `results.failures`.
    """
    entrants = enter(plan.players, base)
    game = _choose_game(plan, entrants, base)
    entrants = [entrant.for_game(game) for entrant in entrants]
    pairings = _pairings(plan, entrants, game.players)
    broker = parse_broker(mqtt) if mqtt else None
    behind_broker = [entrant.spec for entrant in entrants if entrant.spec.kind == "mqtt"]
    if behind_broker and not broker:
        raise InputError(f"{behind_broker[0].name} plays through a broker: name it with --mqtt URL")

    with ExitStack() as stack:
        workers = stack.enter_context(open_workers(jobs, cluster))
        path = new_result_folder() if out is None else Path(out)
        folder = stack.enter_context(open_folder(path, _new_manifest(plan, game)))
        _check_settings(plan, game, folder)
        folder.admit({e.name: Identity(kind=e.spec.kind, digests=e.digests) for e in entrants})
        goal = _goal(plan, entrants, len(seatings(game.players)))
        schedules = [
            Schedule(_first_match(plan, game, folder.manifest, pairing), goal, folder)
            for pairing in pairings
        ]
        if not cluster:
            _build_tables(pairings, progress)
        play = RemoteBots(broker, behind_broker, stack).play if broker else play_duplicate
        feed = Feed(stack.enter_context(Link(broker))) if broker else None
        director = Director(folder, schedules, plan.retries, progress, feed)
        director.run(workers, play)
    results = director.results()
    if any(schedule.done < folder.deals(schedule.pairing) for schedule in schedules):
        note = "The folder holds more hands than were asked for, and they are counted."
        results = replace(results, notes=(note,))
    return Crosstable.of(results)


def _build_tables(pairings: list[tuple[Entrant, ...]], progress: Progress) -> None:
    """So that workers find them in the cache. Against a person, a strategy can do without."""
    for pairing in pairings:
        if all(entrant.spec.kind != "human" for entrant in pairing):
            for entrant in pairing:
                if entrant.spec.kind == "strategy":
                    entrant.strategy_player().strategy.policy(progress=progress)


def _choose_game(plan: Tournament, entrants: list[Entrant], base: Path | None) -> Game:
    """The game that is named, or else the strategy files' own."""
    strategies = {e.name: e.strategy_player() for e in entrants if e.spec.kind == "strategy"}
    if plan.game:
        game = load_game(plan.game if plan.game in BUNDLED_GAMES else (base or Path()) / plan.game)
    else:
        game = next((player.game for player in strategies.values()), load_game("limit"))
    for name, player in strategies.items():
        try:
            player.check_game(game)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    return game


def _pairings(plan: Tournament, entrants: list[Entrant], seats: int) -> list[tuple[Entrant, ...]]:
    if len(entrants) < seats:
        raise InputError(f"the game needs {seats} players or more, not {len(entrants)}")
    names = [entrant.name for entrant in entrants]
    if plan.challenger not in (None, *names):
        raise InputError(f"the challenger {plan.challenger} is not one of {', '.join(names)}")
    # In order of name, so that the order of entry changes no result.
    pairings = combinations(sorted(entrants, key=lambda entrant: entrant.name), seats)
    return [p for p in pairings if plan.challenger in (None, *(entrant.name for entrant in p))]


def _new_manifest(plan: Tournament, game: Game) -> Manifest:
    return Manifest(
        game=str(game),
        key=str(random_key() if plan.seed is None else plan.seed),
        match_hands=plan.match_hands or defaults.DEFAULT_MATCH_HANDS,
        all_in_equity=bool(plan.all_in_equity),
    )


def _check_settings(plan: Tournament, game: Game, folder: Folder) -> None:
    manifest = folder.manifest
    stored = parse_game(manifest.game)
    if game != stored:
        other = f"another game ({game_name(stored) or 'one from a file'})"
    elif plan.seed not in (None, int(manifest.key)):
        other = "another seed"
    elif plan.match_hands not in (None, manifest.match_hands):
        other = f"match_hands = {manifest.match_hands}"
    elif plan.all_in_equity not in (None, manifest.all_in_equity):
        other = f"all-in equity {'on' if manifest.all_in_equity else 'off'}"
    else:
        return
    raise InputError(f"{folder.path} was played with {other}; keep to that, or use another folder")


def _goal(plan: Tournament, entrants: Sequence[Entrant], hands_per_deal: int) -> Goal:
    if plan.ci:
        cap = plan.max_hands or max(defaults.DEFAULT_MAX_HANDS, plan.min_hands or 0)
        floor = min(plan.min_hands or defaults.DEFAULT_MIN_HANDS, cap)
        return Goal(ceil(floor / hands_per_deal), ceil(cap / hands_per_deal), plan.ci)
    people = any(entrant.spec.kind == "human" for entrant in entrants)
    hands = plan.hands or (defaults.DEFAULT_HANDS_FOR_PEOPLE if people else defaults.DEFAULT_HANDS)
    return Goal(ceil(hands / hands_per_deal), ceil(hands / hands_per_deal))


def _first_match(
    plan: Tournament, game: Game, manifest: Manifest, pairing: tuple[Entrant, ...]
) -> Match:
    return Match(
        game=game,
        entrants=pairing,
        key=int(manifest.key),
        number=0,
        deals=manifest.match_hands,
        logged=plan.logs or any(entrant.external for entrant in pairing),
        all_in_equity=manifest.all_in_equity,
        limits=plan.limits,
    )
