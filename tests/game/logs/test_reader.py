import random
from dataclasses import replace
from pathlib import Path

import pytest
from made_up_logs import play_log

from lethe.game import BUNDLED_GAMES, InputError, load_game
from lethe.game.logs.pieces import MAX_LINE
from lethe.game.logs.reader import read_logs
from lethe.game.logs.sources import LogFile, open_logs
from lethe.game.logs.verify import verify_logs

LIMIT = load_game("limit")
HAND = "STATE:7:rrc/cc/rrc/cc:5d5c|9hQd/8dAs8s/4h/6d:70|-70:A|B"


def events(text, game=None, folder=Path(), chunk=1 << 20):
    chunks = (text[start : start + chunk] for start in range(0, len(text), chunk))
    return read_logs([LogFile("m.log", folder, chunks)], game)


def verify(text, game=None, **options):
    return verify_logs(events(text, game, **options))


def games_of(text, **options):
    return list(dict.fromkeys(match.game for match, _ in events(text, **options)))


@pytest.mark.parametrize("name", BUNDLED_GAMES)
def test_each_bundled_game_is_told_from_its_hands_and_verifies(name):
    game = load_game(name)
    text = play_log(game, tuple("abcdef"[: game.players]), hands=200).text
    assert games_of(text) == [game]
    found = verify(text)
    assert (found.hands, found.matches, found.problems) == (200, 1, [])


def test_logs_in_the_wild(caplog):
    first, second = play_log(names=("a.1", "a/# b")), play_log("kuhn", seed=1)
    text = "\n".join(
        [
            "# name/game/hands/seed m /home/someone/else/holdem.game 50 0",
            "#--t_response 600000",
            *(f"  {line} # a remark: with | marks\n" for line in first.lines),
            *first.lines[:20],  # The numbers restart.
            "; resumed",
            "# name/game/hands/seed m /home/someone/else/holdem.game 50 0",
            *first.lines[20:],
            first.score + " # done",
            "\ufeff" + second.text,
        ]
    )
    for chunk in (1 << 20, 997):
        found = verify(text, chunk=chunk)
        assert (found.hands, found.matches, found.problems) == (150, 3, [])
    assert not caplog.text


def test_the_game_comes_from_the_option_then_the_header(tmp_path):
    doubled = replace(LIMIT, blinds=(20, 10), raise_sizes=(20, 40, 60, 80))
    text = "# name/game/hands/seed m my games/limit.game 50 0\n" + play_log(doubled).text
    with pytest.raises(InputError, match=r"'my games/limit.game'.* is not here.*--game"):
        games_of(text, folder=tmp_path)
    (tmp_path / "my games").mkdir()
    (tmp_path / "my games/limit.game").write_text(str(doubled))
    assert games_of(text, folder=tmp_path) == [doubled]
    assert games_of(text, folder=tmp_path, game=LIMIT) == [LIMIT]


def test_hands_that_fit_games_of_different_blinds_need_the_option():
    with pytest.raises(InputError, match=r"whose blinds differ.*--game"):
        verify("STATE:0:cc/cc/cc/cc:2c3d|2d3c/AsKsQh/Jd/Tc:0|0:a|b\n")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("STATE", "STAT", "keyword"),
        (":7:", ":-7:", "hand number '-7'"),
        (":7:", ":4294967296:", "hand number"),
        ("/cc/", "/cx/", "betting 'rrc/cx"),
        ("5d", "1d", "cards '1d5c"),
        ("70|-70", "70|nan", r"payoffs '70\|nan'"),
        ("70|-70", "70,0|-70,0", "payoffs"),
        ("A|B", "A", "names 'A'"),
        ("A|B", "A|", "names"),
        ("A|B", "A|B\x1b[2J", "names: .* cannot be printed"),
        ("A|B", "A|Zo\ufffd", "names: this is not UTF-8"),
        (":A|B", "", "names: missing"),
        ("A|B", "A|B:C", "names: a colon"),
        (HAND, "SCORE:1|x:A|B", "totals"),
    ],
)
def test_a_malformed_line_is_an_error_with_file_line_and_field(old, new, message):
    with pytest.raises(InputError, match=rf"m\.log, line 4, {message}"):
        verify(f"# remark\n\n{HAND}\n{HAND.replace(old, new)}\n{HAND}\n")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("rrc/cc/r", "rrrrc/cc/r", "r is illegal after 'rrr'"),
        ("/rrc/cc:", "/rrc/f:", "f is illegal"),
        ("/rrc/cc:", "/rrc/c:", "not finished"),
        ("/rrc/cc:", "/rrc/ccc:", "the hand is over"),
        ("rrc/cc/r", "rrcc/c/r", "the rounds divide as 'rrc/cc/rrc/cc'"),
        ("rrc/cc/r", "r20rc/cc/r", "not an action of this game"),
        ("9hQd", "5dQd", "5d is dealt twice"),
        ("/6d", "", "need 0/3/1/1"),
        ("70|-70", "-70|70", "the rules give 70|-70"),
        ("70|-70", "70.00001|-70.00001", "the rules give 70|-70"),
        ("-70:A|B", "-70|0:A|B|C", "the game has 2 players"),
    ],
)
def test_a_hand_that_breaks_the_rules_is_reported_and_the_rest_go_on(old, new, message):
    found = verify(f"{HAND}\n{HAND.replace(old, new)}\n{HAND}\n", LIMIT)
    assert (found.hands, found.wrong) == (3, 1)
    assert found.problems[0].startswith("m.log, line 2, ") and message in found.problems[0]


def test_one_forged_hand_does_not_hide_the_game():
    lines = play_log(names="AB").lines[:7]
    (problem,) = verify("\n".join([*lines, HAND.replace("70", "80"), ""])).problems
    assert "line 8, payoffs" in problem and "under limit" in problem


def test_a_missing_hand_shows_in_the_score():
    log = play_log()
    del log.lines[next(hand for hand in range(1, 50) if log.won["a"][hand])]
    (problem,) = verify(log.text).problems
    assert "line 50, totals" in problem


def test_all_ins_may_be_paid_their_equity_and_nothing_else():
    line = "STATE:0:cc/cc/r20000c/:AsKs|QhQd/Qs7s2d/3c/4c:{0:.6f}|{1:.6f}:a|b\n"
    fair = 20000 * (7 - 37) / 44
    assert verify(line.format(fair, -fair)).by_equity == 1
    assert verify(line.format(fair + 1, -fair - 1)).wrong == 1


def test_a_cut_anywhere_in_the_last_lines_is_a_warning_and_invents_nothing(caplog):
    log = play_log(names=("ab", "abc"), hands=5)
    whole = len("\n".join(log.lines))
    for size in range(whole - len(log.lines[-1]), len(log.text)):
        caplog.clear()
        found = verify(log.text[:size], LIMIT)
        assert (found.hands, found.matches, found.wrong) == (4 + (size >= whole), 1, 0)
        last = log.text[:size].rpartition("\n")[2]
        assert ("cut off" in caplog.text) == (last not in ("", log.lines[-1], log.score))


def test_an_endless_line_is_refused():
    assert verify(f"{'#' * MAX_LINE}\n{HAND}\n").hands == 1
    with pytest.raises(InputError, match="line 2: longer than the limit, 65,536"):
        verify(f"{HAND}\n{'#' * (MAX_LINE + 1)}\n")


@pytest.mark.parametrize("name", ["limit", "nolimit-6p", "leduc"])
def test_fuzzed_logs_are_read_or_refused_and_no_wrong_payoff_passes(name, tmp_path):
    game, rng = load_game(name), random.Random(name)
    original = play_log(game, tuple("abcdef"[: game.players]), hands=4).text.encode()
    scraps = [*(bytes([byte]) for byte in b":|/#-.0 9rcfAs\n\0\xff"), b"", b"9" * 30, b"|1" * 12]
    refused = passed = 0
    for _ in range(500):
        data = bytearray(original)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data))
            data[at : at + rng.choice([0, 1, 1, 9])] = rng.choice([*scraps, original[at // 2 : at]])
        (tmp_path / "m.log").write_bytes(data)
        try:
            read = list(read_logs(open_logs([tmp_path / "m.log"]), rng.choice([game, None])))
        except InputError as error:
            assert "m.log" in str(error)
            refused += 1
            continue
        if not verify_logs(read).wrong:
            passed += 1
            assert all(abs(sum(match.totals.values())) < 1e-4 for match, _ in read)
    assert refused > 100 and passed > 0


@pytest.mark.parametrize(
    ("file", "game", "hands"),
    [
        ("acpc.3pk.seating0.log", "kuhn-3p", 3000),
        ("dealer.2p.limit.log", "limit", 1000),
        ("dealer.3p.nolimit.log", "nolimit-3p", 1000),
    ],
)
def test_other_peoples_logs_verify(shared, file, game, hands):
    read = list(read_logs(open_logs([shared / "acpc/public" / file])))
    found = verify_logs(read)
    assert (read[0][0].game, found.hands, found.wrong) == (load_game(game), hands, 0)
