"""Folders of submissions, names, and bots given as Python objects."""

import json
import shlex
import subprocess
import sys
import threading

import pytest
from random_strategies import random_strategy
from tournaments import figures, pair, play, program, python_bot

from lethe.agent import Player
from lethe.game import Action, InputError, load_game
from lethe.matchserver import Tournament
from lethe.matchserver.runs.entries import read_entries

FOLDS = "return Action.fold() if view.state.can_fold else Action.call()"


class Timid(Player):
    def __init__(self, folds=True):
        self.folds, self.seatings = folds, 0

    def start(self, game, seed):
        self.seatings += 1

    def act(self, view):
        folds = self.folds and self.seatings == 1
        return Action.fold() if folds and view.state.can_fold else Action.call()


def names(*players):
    return [entry.spec.name for entry in read_entries(list(map(str, players)), None)]


def test_a_folder_enters_every_bot_and_a_broken_one_is_reported_once(tmp_path, caplog):
    bots = tmp_path / "bots"
    python_bot(bots / "ann.py", "from shared import CHOICE\nreturn CHOICE")
    (bots / "shared.py").write_text("from lethe.game import Action\nCHOICE = Action.call()")
    python_bot(bots / "bob/bot.py", FOLDS)
    (bots / "cy: v2").mkdir()
    program(bots / "cy: v2/main.py")
    script = f'exec {shlex.quote(sys.executable)} -S main.py "$@"'
    (bots / "cy: v2/startme.sh").write_text(script)  # With no #! line, and not executable.
    (bots / "dee.py").write_text("class Bot(:\n")
    random_strategy(load_game("kuhn")).save(bots / "eve.strategy")
    (bots / "README.txt").touch()
    table = play(tmp_path / "out", bots, "raise", hands=4, challenger="raise")
    rates = {row.player: row.mean for row in table.pair_rows if row.opponent == "raise"}
    assert rates == {"ann": 0, "bob": -750, "cy_ v2": 0}
    assert set(table.players[-2:]) == {f.player for f in table.results.failures} == {"dee", "eve"}
    assert "passed over, as no bot: README.txt" in caplog.text

    caplog.clear()
    play(tmp_path / "again", bots / "dee.py", "call", "fold", "raise", hands=4)
    assert caplog.text.count("class Bot(:") == 1


def test_a_folder_can_be_one_bot_or_none(tmp_path):
    python_bot(tmp_path / "ann/bot.py", more="import helper")
    (tmp_path / "ann/helper.py").touch()
    (tmp_path / "empty").mkdir()
    assert names(tmp_path / "ann", f"me={tmp_path}/ann/") == ["ann", "me"]
    with pytest.raises(InputError, match="has no bots"):
        names(tmp_path / "empty")


def test_namesakes_are_named_by_their_files_in_any_order(tmp_path):
    files = "old.py", "new.py", "ann/b.py", "bob/b.py"
    old, new, ann, bob = (f"{python_bot(tmp_path / file)}:Bot" for file in files)
    assert names(old, new) == ["old", "new"] == names(new, old)[::-1]
    assert names(ann, bob) == ["ann", "bob"]
    assert names(old, old, f"x={new}") == ["Bot", "Bot-2", "x"]


def test_classes_and_instances_play_and_resume(tmp_path):
    players = Timid, ("bold", Timid(folds=False)), "raise"
    table = play(tmp_path, *players, hands=8, match_hands=2)
    assert (pair(table, "Timid", "raise").mean, pair(table, "bold", "raise").mean) == (-750, 0)
    assert figures(play(tmp_path, *players, hands=8)) == figures(table)
    with pytest.raises(InputError, match="bold has changed"):
        play(tmp_path, ("bold", Timid()), "raise")


def test_what_cannot_play_is_an_input_error(tmp_path):
    with pytest.raises(InputError, match="players: <class 'int'> is not text"):
        Tournament(players=[int, "call"])
    with pytest.raises(InputError, match=r"hand: unknown key \(did you mean hands"):
        Tournament(players=["call", "fold"], hand=5)
    with pytest.raises(InputError, match="Timid cannot be sent to a process"):
        play(tmp_path, Timid(threading.Lock()), "call")


@pytest.mark.unsanitized
@pytest.mark.parametrize("entry", ["Bot", "__file__ + ':Bot'"])
def test_a_script_may_enter_its_own_bot_with_no_main_guard(entry, tmp_path):
    script = [sys.executable, python_bot(tmp_path / "mine.py", FOLDS)]
    with (tmp_path / "mine.py").open("a") as file:
        file.write(
            "from lethe.matchserver import Tournament, run_tournament\n"
            f"plan = Tournament(players=[{entry}, 'raise'], hands=4)\n"
            "print(run_tournament(plan, 'out', jobs=1).pair_rows[0].mean)\n"
        )
    for _ in range(2):  # The second run finds the same bot in the folder.
        assert subprocess.check_output(script, cwd=tmp_path, timeout=60) == b"750.0\n"


@pytest.mark.unsanitized
def test_a_notebook_plays_its_own_class_and_shows_a_table(tmp_path):
    from jupyter_client.manager import run_kernel

    cells = [
        "from lethe.agent import Player\nfrom lethe.game import Action\n"
        f"class Mine(Player):\n    def act(self, view): {FOLDS}",
        "from lethe.matchserver import Tournament, run_tournament\n"
        "run_tournament(Tournament(players=[Mine, ('<i>', 'raise')], hands=4), 'out', jobs=1)",
    ]
    messages = []
    with run_kernel(cwd=tmp_path) as kernel:
        for cell in cells:
            reply = kernel.execute_interactive(cell, output_hook=messages.append, timeout=120)
            assert reply["content"]["status"] == "ok", reply
    (shown,) = (m["content"]["data"] for m in messages if m["msg_type"] == "execute_result")
    assert "<th>Mine</th><td><b>-750" in shown["text/html"] and "<i>" not in shown["text/html"]
    assert "Standings" in shown["text/plain"]


@pytest.mark.unsanitized
def test_print_and_breakpoint_reach_the_author(lethe, tmp_path):
    talker = python_bot(tmp_path / "talker.py", "print(view)\nreturn Action.call()")
    done = lethe("match", talker, "call", "--hands", 20, "--json")
    assert done.stderr.count("[talker] <View hand") == 20 and "prints is kept in" in done.stderr
    assert json.loads(done.stdout)["pairs"]

    act = "if view.hand == 1 and not view.board: breakpoint()\nreturn Action.call()"
    stops = python_bot(tmp_path / "stops.py", act)
    done = lethe("match", stops, "call", "--hands", 4, stdin="p view.hand + 41\nc\n" * 2)
    assert done.stdout.count("(Pdb) 42") == 2 and "Standings" in done.stdout
