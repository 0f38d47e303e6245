"""A tournament's plan, resolved once: who plays whom, at what game, and under what guard."""

import logging
from dataclasses import dataclass, replace
from itertools import combinations
from math import inf
from pathlib import Path

from lethe.agent.spec import kind_of
from lethe.game import Game, InputError, load_game, parse_game
from lethe.game.gamefile import find_game, game_name
from lethe.matchserver.plan import Tournament
from lethe.matchserver.play.duplicate import Match
from lethe.matchserver.play.entrants import Entrant
from lethe.matchserver.play.keyed import random_key
from lethe.matchserver.runs.contents import (
    VERSION,
    Contents,
    Identity,
    Manifest,
    is_result_folder,
    read_manifest,
)
from lethe.matchserver.runs.entries import Entry, read_entries
from lethe.matchserver.runs.folder import Folder
from lethe.matchserver.runs.lengths import default_match_hands, goal
from lethe.matchserver.runs.schedule import Schedule, schedule
from lethe.matchserver.seats.sandbox import Confinement
from lethe.matchserver.statistics.estimators import chosen_estimators

Pairing = tuple[Entrant, ...]


@dataclass(frozen=True)
class Lineup:
    plan: Tournament
    game: Game
    entrants: list[Entrant]
    pairings: list[Pairing]
    confinement: Confinement
    unfit: dict[str, str]  # Submissions that cannot play, with the reason.

    @staticmethod
    def of(plan: Tournament, base: Path | None, out: Path) -> "Lineup":
        """Whatever is wrong with the plan itself is an `InputError` here."""
        began_as = read_manifest(out).began_as if is_result_folder(out) else VERSION
        entries = read_entries(plan.players, base, by_file=began_as >= 2)
        game = _choose_game(plan, entries, base)
        if plan.aivat:
            from lethe.matchserver.aivat.scoring import check_game  # It brings in the solver.

            check_game(game)
        entrants, unfit = [_entrant(plan, entry, game) for entry in entries], {}
        for entry, entrant in zip(entries, entrants, strict=True):
            try:
                entrant.kind.check_game(game)
            except InputError as error:
                if not entry.is_submitted:
                    raise InputError(f"{entrant.name}: {error}") from None
                unfit[entrant.name] = f"could not be loaded: {error}"
        homes = tuple(path for entrant in entrants for path in entrant.kind.visible())
        confinement = Confinement(plan.sandbox, plan.memory or inf, out.absolute(), homes)
        pairings = _pairings(plan, entrants, game.players)
        if plan.sandbox:
            unfit |= _trespassers(entrants, out)
        return Lineup(plan, game, entrants, pairings, confinement, unfit)

    def manifest(self) -> Manifest:
        """For a folder that is new."""
        plan, seats = self.plan, self.game.players
        return Manifest(
            game=str(self.game),
            key=str(random_key() if plan.seed is None else plan.seed),
            match_hands=plan.match_hands or default_match_hands(plan, self.entrants, seats),
            all_in_equity=bool(plan.all_in_equity),
            aivat=bool(plan.aivat),
        )

    def enter(self, folder: Folder) -> None:
        """A folder refuses other settings than its own, and players that have changed."""
        _check_settings(self.plan, self.game, folder)
        players = {e.name: Identity(kind=e.spec.kind, digests=e.digests) for e in self.entrants}
        folder.admit(players, self.plan.replace)
        folder.reopen([tuple(entrant.name for entrant in pairing) for pairing in self.pairings])

    def schedule(self, pairing: Pairing, folder: Contents) -> Schedule:
        manifest = folder.manifest
        first = Match(
            game=self.game,
            entrants=pairing,
            key=int(manifest.key),
            number=0,
            deals=manifest.match_hands,
            logged=self.plan.logs or any(entrant.kind.is_external for entrant in pairing),
            estimators=chosen_estimators(manifest.all_in_equity, manifest.aivat),
            limits=self.plan.limits,
            retries=self.plan.retries,
            confinement=self.confinement,
            keeps_order=manifest.began_as < 2,
        )
        return schedule(
            first, goal(self.plan, self.entrants, pairing, manifest.match_hands), folder
        )


def _entrant(plan: Tournament, entry: Entry, game: Game) -> Entrant:
    entrant = Entrant.of(entry.spec.for_game(game))
    if plan.sandbox or entry.is_submitted or not entrant.kind.calls_debugger():
        return entrant
    logging.getLogger(__name__).warning(
        "%s calls the debugger, so it plays in this process, with no time limit", entrant.name
    )
    return replace(entrant, debugged=True)


def _trespassers(entrants: list[Entrant], out: Path) -> dict[str, str]:
    """An import, or a link, must not make a rival's files or the results a bot's own."""
    found = {}
    for entrant in (each for each in entrants if each.spec.path and each.kind.is_external):
        main, *others = (file.resolve() for file in entrant.kind.watched())
        rivals = {
            (each.spec.folder or each.spec.path or main).resolve()
            for each in entrants
            if each.spec.path or each.spec.folder
        }
        barred = [out.resolve(), *(path for path in rivals if not main.is_relative_to(path))]
        for file in others:
            if not file.is_relative_to(main.parent) or any(map(file.is_relative_to, barred)):
                found[entrant.name] = f"could not be loaded: it imports {file.name}, not its own"
    return found


def _choose_game(plan: Tournament, entries: list[Entry], base: Path | None) -> Game:
    """The game that is named, or else the own game of a strategy that the organiser entered."""
    if plan.game:
        return find_game(plan.game, base or Path())
    games = (kind_of(entry.spec).own_game() for entry in entries if not entry.is_submitted)
    return next(filter(None, games), load_game("limit"))


def _pairings(plan: Tournament, entrants: list[Entrant], seats: int) -> list[Pairing]:
    if len(entrants) < seats:
        raise InputError(f"the game needs {seats} players or more, not {len(entrants)}")
    names = [entrant.name for entrant in entrants]
    if plan.challenger not in (None, *names):
        raise InputError(f"the challenger {plan.challenger} is not one of {', '.join(names)}")
    for name in set(plan.replace) - set(names):
        raise InputError(f"{name}, to be replaced, is not one of {', '.join(names)}")
    challenger = plan.challenger or (names[0] if plan.sprt else None)
    # In order of name, so that the order of entry changes no result.
    pairings = combinations(sorted(entrants, key=lambda entrant: entrant.name), seats)
    return [p for p in pairings if challenger in (None, *(entrant.name for entrant in p))]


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
    elif plan.aivat not in (None, manifest.aivat):
        other = f"AIVAT {'on' if manifest.aivat else 'off'}"
    else:
        return
    raise InputError(f"{folder.path} was played with {other}; keep to that, or use another folder")
