"""The seatings of a match, played in the C loop or through the dealer, to the same hands."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from lethe.game import Deal, Game, State
from lethe.game.logs.lines import score_line, state_line
from lethe.matchserver.dealer.dealer import Dealer
from lethe.matchserver.play.entrants import Entrant
from lethe.native.allin import all_in_payoffs
from lethe.native.match import play_deals

_replay = lru_cache(maxsize=1 << 15)(State.replay)


@dataclass(frozen=True)
class Played:
    payoffs: NDArray[np.float64]  # (deals, seats)
    states: Sequence[State]  # The last of each hand, if they were asked for.
    seconds: Sequence[float]  # By seat, as are the faults.
    faults: Sequence[int]


def play_native(
    game: Game,
    entrants: Sequence[Entrant],
    seatings: Sequence[Sequence[int]],
    seeds: Sequence[Sequence[int]],
    cards: NDArray[np.uint8],
    keep_states: bool,
) -> list[Played]:
    """Play all the seatings in the C loop. Seeds are [seating][seat]."""
    players = [entrant.kind.native() for entrant in entrants]
    payoffs, betting = play_deals(game.rules, players, seatings, seeds, cards, keep_states)
    states = [_replay(game, actions.decode()) for actions in betting]
    count, nothing = len(seatings), [0] * game.players
    return [Played(payoffs[:, s], states[s::count], nothing, nothing) for s in range(count)]


def play_dealt(dealer: Dealer, game: Game, cards: NDArray[np.uint8], keep_states: bool) -> Played:
    payoffs, states = np.empty((len(cards), game.players)), []
    for hand in dealer.play(_deals(game, cards)):
        payoffs[hand.number, hand.seats] = hand.payoffs
        if keep_states:
            states.append(hand.state)
    return Played(payoffs, states, dealer.seconds, dealer.faults)


def log_lines(
    game: Game, names: Sequence[str], cards: NDArray[np.uint8], played: Played
) -> Iterator[str]:
    """The lines that the dealer writes for these hands. `names` go by seat."""
    totals = [0.0] * game.players
    hands = zip(played.states, _deals(game, cards), played.payoffs.tolist(), strict=True)
    for number, (state, deal, chips) in enumerate(hands):
        first = number % game.players
        by_position = [*names[first:], *names[:first]]
        yield state_line(number, state, deal, chips[first:] + chips[:first], by_position)
        totals = [total + won for total, won in zip(totals, chips, strict=True)]
    yield score_line(totals, names)


def equity_payoffs(game: Game, cards: NDArray[np.uint8], played: Played) -> NDArray[np.float64]:
    """The payoffs, with each hand that went all-in before the last card scored by its equity."""
    sizes, states = game.board_sizes, played.states
    shown = {
        hand: sizes[state.previous.round]
        for hand, state in enumerate(states)
        if state.showdown and state.previous and sizes[state.previous.round] < sizes[-1]
    }
    payoffs = played.payoffs.copy()
    if hands := list(shown):
        spent, folded = [states[h].spent for h in hands], [states[h].folded for h in hands]
        expected = all_in_payoffs(game.rules, cards[hands], list(shown.values()), spent, folded)
        rows = np.array(hands)[:, None]
        payoffs[rows, (rows + np.arange(game.players)) % game.players] = expected
    return payoffs


def _deals(game: Game, cards: NDArray[np.uint8]) -> Iterator[Deal]:
    hole, board = game.hole_cards, game.players * game.hole_cards
    for row in map(tuple, cards.tolist()):
        yield Deal(tuple(row[start : start + hole] for start in range(0, board, hole)), row[board:])
