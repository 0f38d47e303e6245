"""The paper's two crosstables: the committed results, and the command that remakes them."""

import importlib
import json
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from lethe.game import LetheError
from lethe.matchserver import Crosstable, load_results
from lethe.solver import Strategy, exploitability

FOLDER = Path(__file__).resolve().parents[1] / "results/imperfect-recall"
RECIPE = """
game = "leduc"
preflop.buckets = "lossless"
flop = {{ remember = "{}", buckets = {{ ehs = 2 }} }}
"""


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    return importlib.import_module


@pytest.mark.parametrize(("name", "players"), [("limit", 9), ("nolimit", 5)])
def test_every_pairing_reached_the_papers_interval_and_is_on_the_page(name, players, script, lethe):
    study, page = script("studies").STUDIES[name], script("page")
    pairs = json.loads(lethe("crosstable", FOLDER / name, "--json").stdout)["pairs"]
    assert len(pairs) == players * (players - 1)
    assert all(pair["duplicate"] and pair["ci95"] <= study.ci for pair in pairs)
    assert page.tables(study) in page.PAGE.read_text(encoding="utf-8")


def test_only_a_clear_gap_of_the_other_sign_is_bold(script, lethe, tmp_path):
    lethe("match", "fold", "raise", "maniac=raise", "--hands", 100, "--out", "played")
    studies = script("studies")
    published = {"fold": [], "raise": [-4], "maniac": [-5, 0]}
    entries = [studies.Entry(name, 0, row) for name, row in published.items()]
    study = replace(studies.STUDIES["limit"], entries=entries, guests=())
    text = script("page").crosstable(study, Crosstable.of(load_results(tmp_path / "played")))
    assert text.splitlines()[2:] == [
        "| raise | 750.0 (−4) |  |",
        "| maniac | **750.0 (−5)** | 0.0 (0) |",
    ]


def test_a_small_study_is_remade_and_goes_on_to_the_same_bits(script, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, memory in [("pr", "all"), ("ir", "nothing")]:
        Path(f"{name}.toml").write_text(RECIPE.format(memory))
    studies = script("studies")
    entries = [studies.Entry("pr.toml", 100, []), studies.Entry("ir.toml", 100, [-1])]
    study = studies.Study("small", entries, 50, 1, 5000, 0, guests=("call",))

    def remake(work, scale):
        script("remake").remake(study, tmp_path / work, tmp_path, scale, flops=3, jobs=2)
        return Crosstable.of(load_results("small")).pair_rows, pd.read_csv("small.csv")

    remake("stepwise", 1)
    pairs, players = remake("stepwise", 2)
    assert pairs == remake("at once", 2)[0]
    assert all(pair.mean < 0 for pair in pairs if pair.player == "call")
    assert list(players["iterations"]) == [200, 200]
    exact = exploitability(Strategy.load("at once/ir.toml-200.strategy")).value
    assert players["exploitability"][1] == pytest.approx(exact, abs=0.01)
    with pytest.raises(LetheError, match="is past 50 iterations"):
        remake("at once", 1)
