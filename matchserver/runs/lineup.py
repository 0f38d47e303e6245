"""A tournament's plan, resolved once: who plays whom, at what game, and for how long."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, count
from math import ceil
from pathlib import Path

from lethe.agent.spec import PlayerSpec, kind_of, parse_player
from lethe.game import Game, InputError, load_game, parse_game
from lethe.game.gamefile import find_game, game_name
from lethe.matchserver.plan import (
    DEFAULT_HANDS,
    DEFAULT_HANDS_FOR_PEOPLE,
    DEFAULT_MATCH_HANDS,
    DEFAULT_MAX_HANDS,
    DEFAULT_MIN_HANDS,
    Tournament,
)
from lethe.matchserver.play.duplicate import Match, seatings
from lethe.matchserver.play.entrants import Entrant
from lethe.matchserver.play.keyed import random_key
from lethe.matchserver.runs.folder import Folder, Identity, Manifest
from lethe.matchserver.runs.schedule import Goal, Schedule
from lethe.workers.progress import Progress

Pairing = tuple[Entrant, ...]


@dataclass(frozen=True)
class Lineup:
    plan: Tournament
    game: Game
    entrants: list[Entrant]
    pairings: list[Pairing]

    @staticmethod
    def of(plan: Tournament, base: Path | None) -> "Lineup":
        """Whatever is wrong with the plan itself is an `InputError` here."""
        specs = named(plan.players, base)
        game = _choose_game(plan, specs, base)
        entrants = [Entrant.of(spec.for_game(game)) for spec in specs]
        for entrant in entrants:
            try:
                entrant.kind.check_game(game)
            except InputError as error:
                raise InputError(f"{entrant.name}: {error}") from None
        return Lineup(plan, game, entrants, _pairings(plan, entrants, game.players))

    def manifest(self) -> Manifest:
        """For a folder that is new."""
        plan = self.plan
        return Manifest(
            game=str(self.game),
            key=str(random_key() if plan.seed is None else plan.seed),
            match_hands=plan.match_hands or DEFAULT_MATCH_HANDS,
            all_in_equity=bool(plan.all_in_equity),
        )

    def enter(self, folder: Folder) -> None:
        """A folder refuses other settings than its own, and players that have changed."""
        _check_settings(self.plan, self.game, folder)
        folder.admit({e.name: Identity(kind=e.spec.kind, digests=e.digests) for e in self.entrants})

    def prepare(self, progress: Progress) -> None:
        """So that workers find tables in the cache. Against a person, a strategy can do without."""
        for pairing in self.pairings:
            if not any(entrant.kind.is_person for entrant in pairing):
                for entrant in pairing:
                    entrant.kind.prepare(progress)

    def schedule(self, pairing: Pairing, folder: Folder) -> Schedule:
        first = Match(
            game=self.game,
            entrants=pairing,
            key=int(folder.manifest.key),
            number=0,
            deals=folder.manifest.match_hands,
            logged=self.plan.logs or any(entrant.kind.is_external for entrant in pairing),
            all_in_equity=folder.manifest.all_in_equity,
            limits=self.plan.limits,
        )
        goal = _goal(self.plan, self.entrants, len(seatings(self.game.players)))
        return Schedule(first, goal, folder)


def named(players: Sequence[str], folder: Path | None) -> list[PlayerSpec]:
    """The specs for PLAYER arguments. A name that is taken gets a number, as in `call-2`."""
    specs = [parse_player(player, folder) for player in players]
    names = [spec.name for spec in specs]
    for index, (player, spec) in enumerate(zip(players, specs, strict=True)):
        if spec.name in names[:index]:
            if player.startswith(f"{spec.name}="):
                raise InputError(f"two players are named {spec.name}")
            names[index] = next(new for n in count(2) if (new := f"{spec.name}-{n}") not in names)
    doors = [spec.port or spec.channel for spec in specs if spec.port or spec.channel]
    if repeated := [door for door in doors if doors.count(door) > 1]:
        raise InputError(f"two players cannot both connect through {repeated[0]}")
    return [replace(spec, name=name) for spec, name in zip(specs, names, strict=True)]


def _choose_game(plan: Tournament, specs: list[PlayerSpec], base: Path | None) -> Game:
    """The game that is named, or else the strategy files' own."""
    if plan.game:
        return find_game(plan.game, base or Path())
    return next(filter(None, (kind_of(spec).own_game() for spec in specs)), load_game("limit"))


def _pairings(plan: Tournament, entrants: list[Entrant], seats: int) -> list[Pairing]:
    if len(entrants) < seats:
        raise InputError(f"the game needs {seats} players or more, not {len(entrants)}")
    names = [entrant.name for entrant in entrants]
    if plan.challenger not in (None, *names):
        raise InputError(f"the challenger {plan.challenger} is not one of {', '.join(names)}")
    # In order of name, so that the order of entry changes no result.
    pairings = combinations(sorted(entrants, key=lambda entrant: entrant.name), seats)
    return [p for p in pairings if plan.challenger in (None, *(entrant.name for entrant in p))]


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
        cap = plan.max_hands or max(DEFAULT_MAX_HANDS, plan.min_hands or 0)
        floor = min(plan.min_hands or DEFAULT_MIN_HANDS, cap)
        return Goal(ceil(floor / hands_per_deal), ceil(cap / hands_per_deal), plan.ci)
    people = any(entrant.kind.is_person for entrant in entrants)
    hands = plan.hands or (DEFAULT_HANDS_FOR_PEOPLE if people else DEFAULT_HANDS)
    return Goal(ceil(hands / hands_per_deal), ceil(hands / hands_per_deal))
