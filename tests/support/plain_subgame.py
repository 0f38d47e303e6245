"""Subgames the slow way, pair of hands by pair of hands: a walk of a strategy, and an LP."""

from functools import cache
from itertools import combinations
from math import comb

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from lethe.native.evaluator import evaluate


class PlainSubgame:
    """It takes only the hands and the allowed actions from the subgame, until asked to walk."""

    def __init__(self, subgame, ranges, dead_money=0):
        self.subgame, self.game, self.ante = subgame, subgame.state.game, dead_money / 2
        self.numbers = [np.flatnonzero(row) for row in ranges]
        self.weights = [np.array(row, float)[row > 0] for row in ranges]
        self.hands = [subgame.hands[numbers] for numbers in self.numbers]
        first, second = self.hands
        self.apart = ~(first[:, None, :, None] == second[None, :, None, :]).any(axis=(2, 3))
        self.meet, self.margins = cache(self._meet), cache(self._margins)
        self.deals = self.weights[0] @ self.meet(subgame.board) @ self.weights[1]

    def _live(self, position, board):
        return ~np.isin(self.hands[position], board).any(axis=1)

    def _meet(self, board):
        return self.apart * np.outer(self._live(0, board), self._live(1, board))

    def _margins(self, board):
        values = [np.zeros(len(hands)) for hands in self.hands]
        for position, hands in enumerate(self.hands):
            live = self._live(position, board)
            cards = np.hstack([hands[live], np.tile(np.array(board, int), (live.sum(), 1))])
            values[position][live] = evaluate(cards)
        return self.meet(board) * np.sign(values[0][:, None] - values[1])

    def _draws(self, state, board):
        """The boards that come before this state, and the chance of each given both hands."""
        due = self.game.board_sizes[state.round] - len(board)
        left = sorted(set(self.game.deck) - set(board))
        chance = 1 / comb(len(left) - 2 * self.game.hole_cards, due)
        return [board + drawn for drawn in combinations(left, due)], chance

    def _payoffs(self, state, board):
        """[hand of position 0][hand of 1], for position 0."""
        if state.showdown:
            return self.margins(board) * (min(state.spent) + self.ante)
        loser = state.folded.index(True)
        return self.meet(board) * (state.spent[loser] + self.ante) * (1 if loser else -1)

    def sums(self, position, responds, state, board, reach):
        """What each hand wins from the other's reach, which plays the subgame's strategy."""
        if len(board) < self.game.board_sizes[state.round]:
            boards, chance = self._draws(state, board)
            return chance * sum(self.sums(position, responds, state, b, reach) for b in boards)
        if state.finished:
            payoffs = self._payoffs(state, board)
            return (-payoffs.T if position else payoffs) @ reach
        found = []
        for action, row in self.subgame.strategy(state, board).items():
            chances, own = np.nan_to_num(row[self.numbers[state.actor]]), state.actor == position
            after = reach if own else reach * chances
            values = self.sums(position, responds, state.after(action), board, after)
            found.append(values * chances if own and not responds else values)
        return np.max(found, axis=0) if own and responds else np.sum(found, axis=0)

    def winnings(self, position, responds):
        start = self.subgame.state, self.subgame.board, self.weights[1 - position]
        return self.weights[position] @ self.sums(position, responds, *start) / self.deals

    def exploitability(self):
        return 50 * (self.winnings(0, True) + self.winnings(1, True)) / self.subgame.pot

    def equilibrium_value(self):
        """For position 0, by the sequence form (Koller, Megiddo and von Stengel 1994)."""
        counts, decisions, leaves = [1, 1], ([], []), []

        def visit(state, board, last, chance):
            if len(board) < self.game.board_sizes[state.round]:
                boards, each = self._draws(state, board)
                for later in boards:
                    visit(state, later, last, chance * each)
            elif state.finished:
                leaves.append((last, chance * self._payoffs(state, board)))
            else:
                actor, actions = state.actor, self.subgame.actions(state)
                own = range(counts[actor], counts[actor] + len(actions))
                counts[actor] += len(actions)
                decisions[actor].append((last[actor], own))
                for number, action in zip(own, actions, strict=True):
                    after = (last[0], number) if actor else (number, last[1])
                    visit(state.after(action), board, after, chance)

        visit(self.subgame.state, self.subgame.board, (0, 0), 1 / self.deals)
        sizes = [len(hands) for hands in self.hands]
        matrix = np.zeros((counts[0], sizes[0], counts[1], sizes[1]))
        for (first, second), payoffs in leaves:
            matrix[first, :, second] += payoffs
        flows, starts = [], []
        for position in (0, 1):
            flow = np.zeros((1 + len(decisions[position]), counts[position]))
            flow[0, 0] = 1
            for row, (before, own) in enumerate(decisions[position], 1):
                flow[row, before], flow[row, own] = -1, 1
            flows.append(sparse.kron(flow, sparse.eye(sizes[position])))
            starts.append(np.kron(flow[:, 0] > 0, self.weights[position]))

        plan, duals = flows[0].shape[1], flows[1].shape[0]
        solved = linprog(
            np.concatenate([np.zeros(plan), -starts[1]]),
            sparse.hstack([sparse.csr_array(-matrix.reshape(plan, -1).T), flows[1].T]),
            np.zeros(flows[1].shape[1]),
            sparse.hstack([flows[0], sparse.csr_array((len(starts[0]), duals))]),
            starts[0],
            [(0, None)] * plan + [(None, None)] * duals,
        )
        assert solved.success
        return -solved.fun
