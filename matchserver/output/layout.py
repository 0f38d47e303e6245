"""What a report says, as plain text in cells. Each format escapes and arranges it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations

from lethe.game.gamefile import game_name
from lethe.matchserver.crosstable import Crosstable, Pair, Standing
from lethe.matchserver.statistics.rankings import RESAMPLES

_BASES = {
    "groups": "each deal, over all its seatings, as one sample",
    "blocks": "runs of deals as samples, where a pairing played the same cards again",
    "matches": "whole matches as samples, where a player may have adapted or the seat order varied",
}
_MAX_LISTED = 5
_MANY_PLAYERS = 12


@dataclass(frozen=True)
class Cell:
    text: str = ""
    mean: float | None = None
    significant: bool = False  # Whether the interval leaves out zero.


@dataclass(frozen=True)
class Grid:
    """A table whose first column holds the players."""

    title: str
    header: list[str]
    rows: list[list[Cell]]


def printable(text: str) -> str:
    """Spell out line breaks, terminal escapes and other characters that do more than show."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def headline(crosstable: Crosstable) -> str:
    game = crosstable.results.game
    hands = sum(match.hands for match in crosstable.results.matches)
    name = game_name(game) or f"a custom {'no-limit' if game.no_limit else 'limit'} game"
    return f"{hands:,} hands of {name}, {game.players} seats, big blind {game.big_blind}"


def is_adjusted(crosstable: Crosstable) -> bool:
    return any(pair.adjusted_mean is not None for pair in crosstable.pair_rows)


def crosstable_grids(crosstable: Crosstable) -> list[Grid]:
    """The crosstable, and the same by all-in equity if the results have it.

    Many players at larger tables, or many who never met, leave no square that could be read.
    """
    if _is_unwieldy(crosstable):
        return []
    grids = [_crosstable_grid(crosstable, "Winnings of the row player, mb/h", adjusted=False)]
    if is_adjusted(crosstable):
        grids.append(
            _crosstable_grid(crosstable, "With all-ins scored by equity, mb/h", adjusted=True)
        )
    return grids


def standings_grid(crosstable: Crosstable) -> Grid:
    rows, digits = crosstable.standing_rows, _decimals(crosstable)
    by_pairing = [_rate(row, digits, adjusted=False) for row in rows]
    pooled = [rate_cell(row.pooled_mean, row.pooled_ci95, digits) for row in rows]
    equity = [_rate(row, digits, adjusted=True) for row in rows]
    if not _rates_differ(crosstable):
        rates = {"mb/h": pooled if crosstable.pooled else by_pairing, "by equity": equity}
    elif crosstable.pooled:
        rates = {"pooled mb/h": pooled, "by pairing": by_pairing, "by equity": equity}
    else:
        rates = {"mb/h": by_pairing, "by equity": equity, "pooled": pooled}
    columns = {
        "player": [Cell(printable(row.player)) for row in rows],
        "hands": [Cell(f"{row.hands:,}") for row in rows],
        **rates,
        "bankroll": [_place(row.bankroll_rank, row.bankroll_places) for row in rows],
        "run-off": [_place(row.runoff_rank, row.runoff_places) for row in rows],
        "faults": [Cell(f"{row.faults:,}" if row.faults else "") for row in rows],
        "status": [Cell("" if row.failed is None else "failed") for row in rows],
    }
    used = {name: cells for name, cells in columns.items() if any(cell.text for cell in cells)}
    return Grid("Standings", list(used), [list(row) for row in zip(*used.values(), strict=True)])


def cautions(crosstable: Crosstable) -> list[str]:
    """What went wrong or is missing."""
    return [printable(line) for line in _cautions(crosstable)]


def explanations(crosstable: Crosstable) -> list[str]:
    """How to read the figures."""
    bases = [
        _BASES[basis] for basis in _BASES if any(p.basis == basis for p in crosstable.pair_rows)
    ]
    lines = [f"± is a 95% interval, with {'; and '.join(bases)}."] if bases else []
    if _is_unwieldy(crosstable):
        lines.append("There are too many players for a crosstable; --format csv has every pair.")
    elif crosstable.results.game.players > 2:
        lines.append("A cell covers the tables at which both players sat.")
    if _rates_differ(crosstable):
        lines.append(
            "The two rates differ because some pairings played more hands than others. Pooled, "
            "each hand counts alike; in the other rate, each pairing does."
        )
        if crosstable.pooled:
            lines.append("The bankroll places go by the pooled rate, and the run-off by pairings.")
    lines.append(f"A percentage says how often {RESAMPLES:,} resamples gave the same place.")
    return lines


def _cautions(crosstable: Crosstable) -> Iterator[str]:
    results = crosstable.results
    reasons = {failure.player: failure.reason for failure in reversed(results.failures)}
    for player in crosstable.players:
        if player in reasons:
            yield f"{player} failed: {' '.join(reasons[player].split())}"
    if reasons:
        yield (
            "A player that failed is ranked last, and the standings of the rest leave it out. "
            "Hands that it left unplayed count as folds, or at its own rate where that is worse."
        )
    for each in results.decisions:
        others = ", ".join(name for name in each.pairing if name != each.player)
        finding = {
            "high": f"its edge is over {each.low:g} mb/h, so the test takes {each.high:g} or more",
            "low": f"its edge is under {each.high:g} mb/h, so the test takes {each.low:g} or less",
            "undecided": "the cap on hands came first",
        }
        yield f"Verdict on {each.player} against {others}: {each.verdict}; {finding[each.verdict]}."
    if few := {
        frozenset((p.player, p.opponent))
        for p in crosstable.pair_rows
        if p.few_matches and p.player not in reasons and p.opponent not in reasons
    }:
        names = sorted(" v ".join(sorted(pair)) for pair in few)
        which = _some(names) if len(names) <= _MAX_LISTED else f"{len(names):,} pairs of players"
        yield (
            f"Too few matches to show how much a player learns, or varies by seating, so the "
            f"intervals may be too narrow: {which}."
        )
    if results.capped:
        pairings = [" v ".join(pairing) for pairing in results.capped]
        yield f"The cap on hands was hit before the interval was narrow enough: {_some(pairings)}."
    unpaired: dict[frozenset[str], int] = {}
    for match in results.matches:
        if not match.duplicate:
            unpaired[match.pairing] = unpaired.get(match.pairing, 0) + match.hands
    if len(unpaired) > _MAX_LISTED:
        yield (
            "Unpaired hands are counted, but their luck does not cancel: "
            f"{sum(unpaired.values()):,}, in {len(unpaired):,} pairings."
        )
    elif unpaired:
        counts = [f"{hands:,} of {' v '.join(sorted(names))}" for names, hands in unpaired.items()]
        yield f"Unpaired hands are counted, but their luck does not cancel: {_some(counts)}."
    yield from crosstable.notes


def _is_unwieldy(crosstable: Crosstable) -> bool:
    players = len(crosstable.standing_rows)
    sparse = 2 * len(crosstable.pair_rows) < players * (players - 1)
    return players > _MANY_PLAYERS and (sparse or crosstable.results.game.players > 2)


def _some(items: list[str]) -> str:
    more = len(items) - _MAX_LISTED
    return "; ".join(items[:_MAX_LISTED]) + (f"; and {more} more" if more > 0 else "")


def _crosstable_grid(crosstable: Crosstable, title: str, adjusted: bool) -> Grid:
    digits = _decimals(crosstable)
    cells = {
        (row.player, row.opponent): _rate(row, digits, adjusted) for row in crosstable.pair_rows
    }
    failed = defaultdict(set)
    for failure in crosstable.results.failures:
        for pair in permutations(failure.pairing, 2):
            if failure.player in pair:
                failed[pair].add(printable(failure.player))
    for pair, names in failed.items():
        figure = f"{cells[pair].text}, " if pair in cells else ""
        cells[pair] = Cell(f"{figure}{' and '.join(sorted(names))} failed")
    players = crosstable.players
    rows = [
        [Cell(printable(player)), *(cells.get((player, other), Cell()) for other in players)]
        for player in players
    ]
    return Grid(title, ["", *map(printable, players)], rows)


def _rates_differ(crosstable: Crosstable) -> bool:
    """Whether some player's two rates differ in the figures that are shown."""
    digits = _decimals(crosstable)
    return any(
        round(row.mean - row.pooled_mean, digits)
        for row in crosstable.standing_rows
        if row.mean is not None and row.pooled_mean is not None
    )


def _decimals(crosstable: Crosstable) -> int:
    """Enough to give the narrowest interval two figures."""
    narrowest = min((pair.ci95 for pair in crosstable.pair_rows if pair.ci95), default=10)
    return (narrowest < 10) + (narrowest < 1)


def _rate(row: Pair | Standing, digits: int, adjusted: bool) -> Cell:
    mean, ci95 = (row.adjusted_mean, row.adjusted_ci95) if adjusted else (row.mean, row.ci95)
    return rate_cell(mean, ci95, digits)


def rate_cell(mean: float | None, ci95: float | None, digits: int = 0) -> Cell:
    if mean is None:
        return Cell()
    width = "?" if ci95 is None else f"{ci95:.{digits}f}"
    return Cell(f"{mean:z.{digits}f} ± {width}", mean, ci95 is not None and abs(mean) > ci95)


def _place(rank: int | None, shares: tuple[float, ...]) -> Cell:
    return Cell() if rank is None else Cell(f"{rank} ({shares[rank - 1]:.0%})")
