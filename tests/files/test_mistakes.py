import pickle

import numpy as np
import pytest

from lethe import abstraction, agent, lab, matchserver, solver
from lethe.files.mistakes import explain_mistakes
from lethe.game import Action, Deal, InputError, State, format_cards, load_game, parse_cards
from lethe.game.protocol import parse_view
from lethe.native.evaluator import evaluate
from lethe.native.indexer import Indexer

LEDUC = load_game("leduc")
START = State.start(LEDUC)


@pytest.fixture(scope="module")
def strategy():
    return solver.train(solver.load_recipe("kuhn"), iterations=1, threads=1)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Action.raise_to(150.0), "raise_to: total must be a whole number, not 150.0"),
        (lambda: START.after("r"), "action must be an Action, not 'r'"),
        (lambda: START.payoffs(Deal(((51,), (50,)), (47,))), "the hand is not finished"),
        (lambda: State.start("limit"), "game must be a Game, not 'limit'"),
        (lambda: format_cards([52]), "from 0 to 51"),
        (lambda: format_cards([-1]), "from 0 to 51"),
        (lambda: format_cards(51), "a list of numbers"),
        (lambda: parse_cards(["As"]), "as text"),
        (lambda: parse_view("limit", "MATCHSTATE:0:0::AsKs|"), "game must be a Game"),
        (lambda: load_game(None), "must be text or a Path, not None"),
        (lambda: agent.load_player("call"), "spec must be a PlayerSpec, not 'call'"),
        (lambda: agent.parse_player("bot.py:Bot", "bots"), "folder must be a Path"),
        (lambda: agent.StrategyPlayer("x.strategy"), "strategy must be a Strategy"),
        (lambda: solver.train("leduc", iterations=1), "train: recipe must be a Recipe"),
        (lambda: solver.train(solver.load_recipe("kuhn"), time=1), "unexpected keyword .*'time'"),
        (lambda: solver.train(solver.load_recipe("kuhn"), seconds="1m"), "seconds must be a num"),
        (lambda: solver.Method("fast").settled(LEDUC), "algorithm must be .*'external'"),
        (lambda: solver.exploitability(solver.FixedStrategy("kuhn")), "strategy.game must be a"),
        (lambda: abstraction.HandStrength(LEDUC).ehs([[51]], [[51]]), "repeats a card"),
        (lambda: abstraction.HandStrength(LEDUC).table("ehs", 4), "no ehs for a board of 4"),
        (lambda: matchserver.render(None, "csv"), "table must be a Crosstable"),
        (lambda: matchserver.load_results(3), "paths must be"),
        (lambda: lab.solve("drp"), "game must be a Game, not 'drp'"),
        (lambda: lab.DieRollPoker(sides="6"), "DieRollPoker: sides must be a whole number"),
        (lambda: lab.DieRollPoker(2).size(3), "must be an Abstraction"),
        (lambda: evaluate([[51, 51]]), "repeats a card"),
        (lambda: evaluate("AsKs"), "cards must be an array"),
        (lambda: Indexer([2]).unindex([169]), "between 0 and 168"),
    ],
)
def test_a_mistake_is_an_input_error_that_names_it(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake()


def test_what_a_function_returns_explains_mistakes_too(strategy, tmp_path):
    with pytest.raises(InputError, match="view must be a View"):
        strategy.probabilities("MATCHSTATE:0:0::As|")
    with pytest.raises(InputError, match="no node 99"):
        strategy.probabilities_at(99, 0)
    with pytest.raises(InputError, match="no bucket 3"):
        strategy.probabilities_at(0, 3)
    with pytest.raises(InputError, match="cannot write"):
        strategy.save(tmp_path / "missing/x.strategy")
    plan = matchserver.Tournament(players=["call", "fold"], hands=4)
    with pytest.raises(InputError, match=r"no column 'means'; use .*ci95"):
        matchserver.run_tournament(plan, tmp_path / "out", jobs=1).matrix("means")


def test_a_failure_that_no_argument_explains_is_left_alone():
    @explain_mistakes
    def faulty(sizes: tuple[float, ...], method: solver.Algorithm, count: int):
        return {}["bug"]

    with pytest.raises(KeyError, match="bug"):
        faulty([1, 0.5], "external", np.int64(3))


def test_callers_lose_nothing():
    with pytest.raises(TypeError):
        Action.raise_to(1.5)
    assert Action.raise_to(np.int64(300)).size == 300
    assert pickle.loads(pickle.dumps(solver.train)) is solver.train
    assert pickle.loads(pickle.dumps(START.after(Action.call()))).betting == "c"
