"""The competition's two rankings, and a bootstrap of how firm their places are."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lethe.matchserver.statistics.intervals import Floats, Pairing, by_pairing, shared_samples
from lethe.matchserver.statistics.summary import MatchSummary

RESAMPLES = 1000
_MAX_SAMPLES = 512  # More are merged, which leaves them independent and the bootstrap quick.
_TIE = 1e-9  # chips per hand

Places = NDArray[np.int64]


@dataclass(frozen=True)
class Place:
    rank: int  # From 1. Tied players share the best of their places.
    shares: tuple[float, ...]  # How often the bootstrap gave first place, second place and so on.


def rank(
    matches: Sequence[MatchSummary], failed: Collection[str] = ()
) -> dict[str, tuple[Place, Place]]:
    """Each player's place by total bankroll, and by bankroll run-off.

    Those who `failed` come last, and the others are ranked without the hands against them.
    """
    if not matches:
        return {}
    players, places = _places(matches)
    if not set(failed).isdisjoint(players):
        # Between the two groups come any who met nobody but those who failed.
        places += len(players) * np.array([1 + (player in failed) for player in players])
        if sound := [match for match in matches if match.pairing.isdisjoint(failed)]:
            finishers, among_themselves = _places(sound)
            places[..., [players.index(player) for player in finishers]] = among_themselves
        places = 1 + (places[..., None, :] < places[..., None]).sum(axis=-1)
    return {
        player: (_place(places[0], index), _place(places[1], index))
        for index, player in enumerate(players)
    }


def _places(matches: Sequence[MatchSummary]) -> tuple[list[str], Places]:
    """The players, and their places as [bankroll or run-off][trial][player]."""
    pairings = list(by_pairing(matches).values())
    players = sorted({player for match in matches for player in match.players})
    seated = [sorted(pairing[0].players) for pairing in pairings]
    tables = np.array([[players.index(player) for player in table] for table in seated])
    rates = _resampled_rates(pairings, seated)
    return players, np.array([bankroll_places(tables, rates), runoff_places(tables, rates)])


def bankroll_places(tables: NDArray[np.int64], rates: Floats) -> Places:
    """Rank by winnings against all.

    `tables` (pairings, seats) holds players' numbers, and `rates` (trials, pairings, seats) their
    win rates. The result has shape (trials, players).
    """
    scores = _scores(tables, rates, np.ones(rates.shape[:2], bool))
    return np.asarray(1 + (scores[:, None, :] > scores[:, :, None] + _TIE).sum(axis=2))


def runoff_places(tables: NDArray[np.int64], rates: Floats) -> Places:
    """Drop the biggest loser and the hands played against it, and repeat. Ties go out together."""
    alive = np.ones((len(rates), tables.max() + 1), bool)
    places, scores = np.zeros(alive.shape, np.int64), np.zeros(alive.shape)
    while alive.any():
        # A player who has no pairing left, like the last two of three seats, keeps its score.
        latest = _scores(tables, rates, np.asarray(alive[:, tables].all(axis=2)))
        scores = np.where(np.isnan(latest), scores, latest)
        lowest = np.where(alive, scores, np.inf).min(axis=1, keepdims=True)
        out = alive & (scores <= lowest + _TIE)
        alive &= ~out
        places += out * (alive.sum(axis=1, keepdims=True) + 1)
    return places


def _scores(tables: NDArray[np.int64], rates: Floats, counted: NDArray[np.bool_]) -> Floats:
    """Each player's mean rate over the pairings that count, or NaN if it is in none of them."""
    scores = np.empty((len(rates), tables.max() + 1))
    for player in range(scores.shape[1]):
        pairing, seat = np.nonzero(tables == player)
        weights = counted[:, pairing]
        with np.errstate(invalid="ignore"):
            scores[:, player] = (rates[:, pairing, seat] * weights).sum(1) / weights.sum(1)
    return scores


def _resampled_rates(pairings: Sequence[Pairing], seated: Sequence[Sequence[str]]) -> Floats:
    """Trial 0 is the result itself. Each other redraws the cards, alike for all pairings."""
    samples = shared_samples(pairings)
    count = min(samples.count, _MAX_SAMPLES)
    merged = np.arange(samples.count) % count
    draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), RESAMPLES)
    weights = np.vstack([np.ones(count), draws])
    totals = [
        [np.bincount(merged, total) for total in samples.totals(pairing, player)]
        for pairing, players in zip(pairings, seated, strict=True)
        for player in players
    ]
    chips, hands = (weights @ np.array(each).T for each in zip(*totals, strict=True))
    # A short pairing can miss a draw altogether.
    rates: Floats = np.where(hands, chips / hands.clip(1), chips[0] / hands[0])
    return rates.reshape(len(weights), len(pairings), -1)


def _place(places: Places, player: int) -> Place:
    counts = np.bincount(places[1:, player] - 1, minlength=places.shape[1])
    return Place(int(places[0, player]), tuple((counts / RESAMPLES).tolist()))
