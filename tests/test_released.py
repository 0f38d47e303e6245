"""A program written against a release keeps working.

tests/released/ has a record of each release, made by tests/support/interface.py. Anything may be
added to the interface, and nothing in a record may go.
"""

import importlib
import json
from pathlib import Path

import interface
import mosquitto
import pytest

RECORDS = sorted(Path(__file__).with_name("released").glob("*.json"))


@pytest.fixture(params=RECORDS, ids=lambda path: path.stem)
def release(request):
    return json.loads(request.param.read_text(encoding="utf-8"))


def look_up(address):
    """The parameters of MODULE:NAME or MODULE:NAME.MEMBER, or None if there is no such thing."""
    module, _, path = address.partition(":")
    name, _, member = path.partition(".")
    try:
        thing = getattr(importlib.import_module(module), name)
    except (ImportError, AttributeError):
        return None
    if not member:
        return interface.parameters(thing)
    if hasattr(thing, member) or member in interface.members(thing):
        return interface.parameters(getattr(thing, member, None))
    return None


def takes_every_call(now, before):
    """Whether parameters, as `interface.parameters` writes them, take all that earlier ones did."""

    def read(text):
        order = [word.rstrip("=") for word in text.partition("*")[0].split()]
        words = set(text.split()) - {"*"}
        return order, {word.rstrip("=") for word in words}, {w for w in words if w[-1] != "="}

    (order, known, required), (old_order, old_known, old_required) = read(now), read(before)
    return order[: len(old_order)] == old_order and known >= old_known and required <= old_required


def broken_names(release):
    broken = []
    for address, before in release["names"].items():
        if (now := look_up(address)) is None:
            broken.append(f"{address} is gone")
        elif not takes_every_call(now, before):
            broken.append(f"{address} took ({before}) and takes ({now})")
    homes = [f"{home}:{name}" for home, names in release["homes"].items() for name in names.split()]
    return broken + [f"{address} is gone" for address in homes if look_up(address) is None]


def lost(before, now):
    return [
        f"{owner} has lost {word}"
        for owner, words in before.items()
        for word in words.split()
        if word not in now.get(owner, ())
    ]


def lost_flags(release):
    return lost(release["flags"], {each: interface.flags(each) for each in release["flags"]})


def test_names_keep_their_modules_and_their_parameters(release):
    assert broken_names(release) == []


def test_commands_keep_their_flags(release):
    assert lost_flags(release) == []


def test_json_keeps_its_keys(release, tmp_path):
    assert lost(release["keys"], interface.json_keys(release["keys"], tmp_path)) == []


@pytest.mark.skipif(not mosquitto.PROGRAM, reason="Mosquitto is not installed")
def test_topics_keep_their_names_and_their_keys(release, tmp_path):
    assert lost(release["topics"], interface.topics(tmp_path)) == []


@pytest.mark.parametrize(
    "address", ["lethe.game:parse_cards", "lethe.game.cards:Deal", "lethe.game:Action.raise_to"]
)
def test_a_removed_name_is_caught(release, address, monkeypatch):
    monkeypatch.delattr(address.replace(":", "."))
    assert broken_names(release) == [f"{address} is gone"]


def test_a_reordered_parameter_is_caught(release, monkeypatch):
    def parse_view(message, game): ...

    parse_view.__module__ = "lethe.game.protocol"
    monkeypatch.setattr("lethe.game.protocol.parse_view", parse_view)
    (broken,) = broken_names(release)
    assert broken.startswith("lethe.game.protocol:parse_view took (game ")


def test_a_lost_flag_is_caught(release, monkeypatch):
    def watch(url: str):
        """Its help still speaks of --follow."""

    monkeypatch.setattr(importlib.import_module("lethe.cli.watch"), "watch", watch)
    assert lost_flags(release) == ["watch has lost --follow"]


@pytest.mark.parametrize(
    ("now", "works"),
    [
        ("a b= new= * c= newer=", True),
        ("a= b= c=", True),
        ("a new= b= * c=", False),
        ("a b * c=", False),
        ("a * b= c=", False),
        ("a b= * c= new", False),
        ("a b= * renamed=", False),
    ],
)
def test_parameters_may_only_be_added_to(now, works):
    assert takes_every_call(now, "a b= * c=") == works
