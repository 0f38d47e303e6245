"""The time for one hand's equity, beside a Python loop over PokerHandEvaluator's C evaluator."""

import random

from measure import print_table, timed
from phevaluator import evaluate_cards

from lethe.agent import equity
from lethe.game import parse_cards

SAMPLES = 10_000
SPOTS = [
    ("Before the flop", "", None),
    ("On the flop", "Qs Th 2s", None),
    ("On the flop, against a range", "Qs Th 2s", "22+,A2s+,KTs+,ATo+"),
    ("On the river, exactly", "Qs Th 2s 7d 7c", None),
]


def peer(hole: tuple[int, ...], board: tuple[int, ...]) -> float:
    """The loop that a bot author would write."""
    unseen, points = [card for card in range(52) if card not in hole + board], 0
    for _ in range(SAMPLES):
        first, second, *rest = random.sample(unseen, 7 - len(board))
        own = evaluate_cards(*hole, *board, *rest)
        other = evaluate_cards(first, second, *board, *rest)
        points += (own <= other) + (own < other)
    return points / SAMPLES / 2


def row(title: str, text: str, against: str | None) -> list[str]:
    hole, board = parse_cards("As Ks"), parse_cards(text)
    ours = timed(lambda: equity(hole, board, against=against, samples=SAMPLES), 200)
    if against or len(board) == 5:
        return [title, f"{1000 * ours:.2f}", "", ""]
    theirs = timed(lambda: peer(hole, board), 5)
    return [title, f"{1000 * ours:.2f}", f"{1000 * theirs:.0f}", f"{theirs / ours:.0f}"]


if __name__ == "__main__":
    print_table(["As Ks", "Lethe, ms", "Python loop, ms", "Ratio"], (row(*spot) for spot in SPOTS))
