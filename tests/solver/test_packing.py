"""Packed strategy files, and thresholds."""

import zlib
from pathlib import Path

import numpy as np
import pytest
from brute_force import SMALL
from random_strategies import random_strategy, variant

from lethe.files.tensors import TensorFormat
from lethe.game import InputError
from lethe.solver import Strategy, exploitability, load_recipe, packing, train

SAMPLES = Path(__file__).with_name("samples")
PACKED = TensorFormat("strategy", 2)
GAMES = [SMALL, variant("leduc", no_limit=True, raise_sizes=(), stacks=(20, 20))]


def decisions(strategy):
    """Each node and bucket that the strategy's own play in the same round can lead to."""
    nodes = strategy.tree.nodes
    for node, state in strategy.tree.walk():
        if not state.finished:
            own = [
                (strategy.tree.find(before), action)
                for before, action in state.history()
                if (before.round, before.actor) == (state.round, state.actor)
            ]
            for bucket in range(strategy.cards.bucket_counts[nodes[node]["round"]]):
                if all(strategy.probabilities_at(at, bucket)[action] for at, action in own):
                    yield node, bucket


@pytest.mark.parametrize("steps", [1, 15, 255])
@pytest.mark.parametrize("game", GAMES, ids=["limit", "no-limit"])
def test_packing_moves_no_chance_by_a_step(game, steps, tmp_path, monkeypatch):
    monkeypatch.setattr(packing, "_BUCKETS_PER_PIECE", 3)
    monkeypatch.setattr(packing, "_CELLS_PER_PIECE", 1)
    whole = random_strategy(game, buckets={"ehs": 2})
    whole.save(tmp_path / "x", steps=steps)
    packed = Strategy.load(tmp_path / "x")
    reached = list(decisions(packed))
    assert len(reached) > 100
    for place in reached:
        before, after = (np.array([*s.probabilities_at(*place).values()]) for s in (whole, packed))
        assert after.sum() == pytest.approx(1)
        assert after * steps == pytest.approx(np.round(after * steps))
        assert np.all(np.abs(after - before) < 1 / steps) and not after[before == 0].any()


def test_a_packed_equilibrium_is_still_one_and_packs_to_itself(tmp_path):
    train(load_recipe("leduc"), iterations=500).save(tmp_path / "x", steps=255)
    packed = Strategy.load(tmp_path / "x")
    assert exploitability(packed).value < 5
    packed.save(tmp_path / "y", steps=255)
    assert (tmp_path / "y").read_bytes() == (tmp_path / "x").read_bytes()


def test_bad_pieces_under_a_right_checksum_are_refused(tmp_path):
    facts, arrays = PACKED.read(SAMPLES / "v2.strategy")
    steps, ((buckets, _),) = zlib.decompress(arrays["packed.turn"]), arrays["pieces.turn"]

    def piece(data, buckets=buckets):
        sizes = np.array([[buckets, len(data)]], np.uint32)
        return {"packed.turn": np.frombuffer(data, np.uint8), "pieces.turn": sizes}

    for other_facts, other_arrays in [
        ({}, piece(b"not deflated")),
        ({}, piece(zlib.compress(steps[:-1]))),
        ({}, piece(zlib.compress(steps * 1000))),
        ({}, piece(zlib.compress(b"\xff" * len(steps)))),
        ({}, piece(zlib.compress(steps), buckets + 1)),
        ({}, {"pieces.turn": arrays["pieces.turn"].astype(np.float32)}),
        ({"steps": [255, 51, 0]}, {}),
        ({"steps": [255]}, {}),
    ]:
        PACKED.write(tmp_path / "x", facts | other_facts, arrays | other_arrays)
        with pytest.raises(InputError, match="is damaged"):
            Strategy.load(tmp_path / "x")


def test_the_command_packs_and_overwrites_nothing(lethe, tmp_path):
    pack = "pack", SAMPLES / "v1.strategy", "--out", "x.strategy", "--steps"
    assert "one of 1, 3, 5, 15" in lethe(*pack, "16", status=2).stderr
    assert "each of the 3 rounds" in lethe(*pack, "15,15", status=2).stderr
    lethe(*pack, "255,51,15")
    stored = Strategy.load(SAMPLES / "v2.strategy")
    assert all(map(np.array_equal, Strategy.load(tmp_path / "x.strategy").tables, stored.tables))
    assert "exists" in lethe(*pack, "3", status=2).stderr


@pytest.mark.parametrize("threshold", [0.2, 0.6, 1])
@pytest.mark.parametrize("game", GAMES, ids=["limit", "no-limit"])
def test_a_threshold_drops_rare_actions_and_keeps_the_odds_of_the_rest(game, threshold):
    whole = random_strategy(game, buckets={"ehs": 2})
    cut = whole.thresholded(threshold)
    for place in decisions(whole):
        before, after = (np.array([*s.probabilities_at(*place).values()]) for s in (whole, cut))
        kept = before * (before >= min(threshold, before.max()))
        assert after == pytest.approx(kept / kept.sum(), abs=1e-4)


@pytest.mark.parametrize("threshold", [-0.1, 1.5, float("nan")])
def test_a_threshold_must_be_a_chance(threshold):
    with pytest.raises(InputError, match="between 0 and 1"):
        Strategy.load(SAMPLES / "v1.strategy").thresholded(threshold)
