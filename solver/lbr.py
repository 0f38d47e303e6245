"""A lower bound on exploitability, by local best response (Lisý and Bowling 2017)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from lethe.abstraction.tables import deck_of
from lethe.game import Game, InputError
from lethe.native.lbr import Attacker
from lethe.solver.fixed import FixedStrategy
from lethe.solver.strategy import Strategy
from lethe.workers.pool import Pool
from lethe.workers.progress import Progress, silent

DEFAULT_HANDS = 100_000
DEFAULT_BETS = (0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 4.0)
_MIN_HANDS = 100
_DEALS_PER_CHUNK = 250


@dataclass(frozen=True)
class LowerBound:
    """What the attacker won in mb/h, over both positions. `ci95` is a half-width."""

    value: float
    ci95: float
    by_position: tuple[float, float]  # the attacker's
    hands: int


def local_best_response(
    strategy: Strategy | FixedStrategy,
    *,
    hands: int = DEFAULT_HANDS,
    rounds: int = 2,
    bets: Sequence[float] = DEFAULT_BETS,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress = silent,
) -> LowerBound:
    """Attack a heads-up strategy in the last `rounds` rounds, after checking and calling so far.

    In no-limit, the attacker weighs all-in and raises by each of `bets`, which are fractions of the
    pot. The target plays as `StrategyPlayer` does, bet translation included.
    """
    _check(hands, rounds, bets, seed, threads)
    game, deck = strategy.game, deck_of(strategy.game)
    target = (
        strategy.policy(threads=threads, progress=progress)
        if isinstance(strategy, Strategy)
        else (strategy.fold_chance, strategy.raise_chance)
    )
    pots = [*sorted(set(bets)), math.inf] if game.no_limit else [math.inf]
    attacker = Attacker(game.rules, deck, target, max(game.rounds - rounds, 0), pots, seed)

    def play(part: slice) -> NDArray[np.float64]:
        return attacker.play(part.start, shuffled_deals(game, part, seed))[1]

    deals = (hands + 1) // 2
    chunks = Pool(threads, progress).chunks("Attacking", play, deals, _DEALS_PER_CHUNK)
    winnings = np.concatenate(list(chunks)) * 1000 / game.big_blind
    first, second = winnings.mean(axis=0).tolist()
    error = winnings.mean(axis=1).std(ddof=1) / math.sqrt(deals)
    ci95 = float(stdtrit(deals - 1, 0.975) * error)
    return LowerBound((first + second) / 2, ci95, (first, second), 2 * deals)


def shuffled_deals(game: Game, part: slice, seed: int) -> NDArray[np.uint8]:
    """[deal][card] for a stretch of a seed's deals."""
    decks = np.tile(np.array(game.deck, np.uint8), (part.stop - part.start, 1))
    shuffled = np.random.default_rng([seed, part.start]).permuted(decks, axis=1)
    return np.ascontiguousarray(shuffled[:, : game.deal_size])


def _check(hands: int, rounds: int, bets: Sequence[float], seed: int, threads: int | None) -> None:
    if hands < _MIN_HANDS:
        raise InputError(f"an interval needs at least {_MIN_HANDS} hands, not {hands}")
    if rounds < 1:
        raise InputError(f"the attacker must act in at least 1 round, not {rounds}")
    if wrong := [bet for bet in bets if not 0 <= bet < math.inf]:
        raise InputError(f"a bet is a fraction of the pot, such as 0.5, and not {wrong[0]}")
    if seed < 0 or (threads is not None and threads < 1):
        raise InputError("the seed must be at least 0, and the threads at least 1")
