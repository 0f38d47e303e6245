"""Playing a strategy that searches."""

from time import monotonic

from lethe.agent.offers import Offer
from lethe.agent.strategy_player import StrategyPlayer
from lethe.game import Action, Game, View
from lethe.solver.search.solutions import OutOfTimeError, Solutions
from lethe.solver.search.strategy import SearchStrategy
from lethe.solver.strategy import Strategy

# Of `seconds_left`, a search takes at most this share, less the seconds that it may need to start.
_SHARE_OF_THE_TIME, _SECONDS_TO_START = 0.7, 0.1


class SearchPlayer(StrategyPlayer):
    """Plays a blueprint, and solves the last rounds. A plain `Strategy` gets the default search.

    Where the clock leaves too little for a solve, the blueprint plays the rest of that round.
    """

    def __init__(self, strategy: SearchStrategy | Strategy) -> None:
        given = strategy if isinstance(strategy, SearchStrategy) else SearchStrategy(strategy)
        super().__init__(given.blueprint)
        self._given = given
        self._in_hand: tuple[tuple[int, int], Solutions] | None = None

    @property
    def search(self) -> SearchStrategy:
        """Its strategy, in the game that is played."""
        return self._given.for_game(self.game)

    def start(self, game: Game, seed: int) -> None:
        super().start(game, seed)
        self._in_hand = None
        _ = self.search

    def act(self, view: View) -> Action:
        deadline = monotonic() + _SHARE_OF_THE_TIME * view.seconds_left - _SECONDS_TO_START
        self._turn_to(view.game)
        solutions = self._solutions(view)
        if view.state.round < solutions.first_round:
            return super().act(view)
        solutions.deadline = deadline
        try:
            offer = Offer.of(self.search.probabilities(view, solutions))
        except OutOfTimeError:
            solutions.first_round, solutions.is_cut_short = view.state.round + 1, True
            return super().act(view)
        assert offer
        return offer.drawn(self.draw(view))

    def _solutions(self, view: View) -> Solutions:
        hand = view.hand, view.position
        if not self._in_hand or self._in_hand[0] != hand:
            self._in_hand = hand, self.search.solutions(view.position)
        return self._in_hand[1]
