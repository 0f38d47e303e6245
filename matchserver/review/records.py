"""What is kept of each hand that one player played."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lethe.game.definition import Game
from lethe.game.logs.hands import Hands
from lethe.game.logs.matches import LoggedMatch
from lethe.game.logs.store import Store
from lethe.matchserver.loading import Collector
from lethe.matchserver.runs.merging import Renaming
from lethe.matchserver.statistics.log_pairing import LoggedSeating, same_cards
from lethe.native.logscan import CHOICES, count_actions

Numbers = NDArray[np.intp]


@dataclass(frozen=True)
class Played:
    """One player's hands. Each array has an entry for each, and its numbers count from 0."""

    game: Game
    chips: NDArray[np.float64]
    position: NDArray[np.uint8]
    round: NDArray[np.uint8]  # That in which the player folded, or else that of the last action.
    showdown: NDArray[np.bool_]  # Whether the player was in one.
    match: Numbers  # Equal for the hands of matches that had the same cards, at any table.
    deal: Numbers  # Equal for hands that had the same cards, at any table.
    group: Numbers  # Equal for the seatings of one deal at one table.
    table: Numbers  # Into `tables`.
    origin: NDArray[np.uint32]  # (hands, 2): what `Recorder.hand` takes.
    tables: list[tuple[str, ...]]
    choices: NDArray[np.int64]  # In all hands, as (the player or the others, rounds, *CHOICES).


class Recorder(Collector):
    """Takes the hands at whose tables all of `wanted` sat. The first of them is the player."""

    def __init__(
        self, wanted: list[str], renamings: Mapping[Path, Renaming], store: Store, trusting: bool
    ) -> None:
        super().__init__(all_in_equity=False, trusting=trusting)
        self.names: set[str] = set()  # Of all who were seen.
        self._wanted, self._store = wanted, store
        self._renamings = {
            f"{folder}{os.sep}": names for folder, names in renamings.items() if names
        }
        self._runs: list[tuple[int, Game, Renaming]] = []

    def add(self, match: LoggedMatch, hands: Hands) -> None:
        names = self._renamed(match.where, match.players)
        self.names.update(names)
        if set(self._wanted) <= set(names):
            super().add(match, hands)

    def record_type(self, game: Game) -> np.dtype[np.void]:
        more = [("round", "u1"), ("showdown", "?"), ("origin", "u4", 2)]
        choices = ("choices", "u1", (2, game.rounds, *CHOICES))
        return np.dtype([*super().record_type(game).descr, *more, choices])

    def records(self, match: LoggedMatch, hands: Hands) -> NDArray[np.void]:
        kept, each = super().records(match, hands), np.arange(len(hands))
        seat = self._renamed(match.where, match.players).index(self._wanted[0])
        position, live = kept["position"][:, seat], ~hands.column("folded")
        counts = count_actions(hands.game.rules, hands.text, hands.lines)
        kept["choices"][:, 0] = own = counts[each, position]
        kept["choices"][:, 1] = counts.sum(axis=1, dtype=np.uint8) - own
        stayed, fold_round = live[each, position], own[:, :, 1, 0].argmax(axis=1)
        kept["round"] = np.where(stayed, hands.lines["last_round"], fold_round)
        kept["showdown"] = stayed & (live.sum(axis=1) > 1)
        kept["origin"][:, 0], kept["origin"][:, 1] = len(self._runs), each
        self._runs.append((self._store.put(hands), hands.game, self._renaming(match.where)))
        return kept

    def hand(self, run: int, index: int) -> tuple[Hands, list[str]]:
        """One hand again, and its players by position."""
        key, game, renaming = self._runs[run]
        hand = self._store.get(key, game)[index : index + 1]
        return hand, [renaming.get(name, name) for name in hand.names(0)]

    def played(self) -> Played | None:
        seatings = [replace(s, players=self._renamed(s.where, s.players)) for s in self.seatings()]
        if not seatings:
            return None
        tables = sorted({seating.players for seating in seatings})
        numbers = {table: number for number, table in enumerate(tables)}
        parts: list[dict[str, Any]] = []
        deals = groups = 0
        choices = np.zeros(seatings[0].hands["choices"].shape[1:], np.int64)
        for match, family in enumerate(same_cards(seatings)):
            dealt = _hand_numbers(family)
            for players, same in groupby(sorted(family, key=_players), key=_players):
                table, seat = list(same), players.index(self._wanted[0])
                here = _hand_numbers(table)
                for hands in (seating.hands for seating in table):
                    choices += hands["choices"].sum(axis=0, dtype=np.int64)
                    parts.append(
                        {
                            "chips": hands["raw"][:, seat].astype(float),
                            "position": hands["position"][:, seat],
                            "match": np.full(len(hands), match),
                            "table": np.full(len(hands), numbers[players]),
                            "deal": deals + dealt.searchsorted(hands["number"]),
                            "group": groups + here.searchsorted(hands["number"]),
                            **{key: hands[key] for key in ("round", "showdown", "origin")},
                        }
                    )
                groups += len(here)
            deals += len(dealt)
        columns: dict[str, Any] = {
            key: np.concatenate([part[key] for part in parts]) for key in parts[0]
        }
        return Played(self._runs[0][1], tables=tables, choices=choices, **columns)

    def _renaming(self, where: str) -> Renaming:
        return next((new for start, new in self._renamings.items() if where.startswith(start)), {})

    def _renamed(self, where: str, players: tuple[str, ...]) -> tuple[str, ...]:
        renaming = self._renaming(where)
        return tuple(renaming.get(name, name) for name in players)


def _players(seating: LoggedSeating) -> tuple[str, ...]:
    return seating.players


def _hand_numbers(seatings: list[LoggedSeating]) -> NDArray[np.uint32]:
    numbers = np.sort(np.concatenate([seating.hands["number"] for seating in seatings]))
    return np.asarray(numbers[np.append(True, numbers[1:] != numbers[:-1])])
