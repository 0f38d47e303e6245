import csv
import html
import io
import json
import re
from dataclasses import replace

import pandas as pd
import pytest
from browser import inspect_page
from made_up_results import heads_up, round_robin
from markdown_it import MarkdownIt

from lethe.game import InputError, load_game
from lethe.matchserver import Crosstable, Results, render
from lethe.matchserver.output.formats import Format
from lethe.matchserver.output.page import winnings_over_time
from lethe.matchserver.results import Failure
from lethe.matchserver.statistics.estimators import Estimator
from lethe.matchserver.statistics.summary import summarise

HOSTILE = [
    "<script>document.title='owned'</script>",
    "=SUM(A1)",
    "a_b&c",
    "../x",
    "a/#",
    '"><img src=x>',
    "[x](y)*z*`",
    r"\input{x}$%^~",
]
CRASH = Failure("crash", ("crash", "a_b&c"), "said <b>\x1b[2J\n\\bye")

INSPECTOR = """
  const paint = cell => frames[0].getComputedStyle(cell).backgroundColor;
  return {
    title: page.title,
    active: all("script, img, a, b, link, iframe").length,
    names: all("#crosstable tbody th").map(cell => cell.textContent),
    legend: all(".legend li").map(item => item.textContent),
    cells: all("#crosstable tbody tr").map(
      row => [...row.querySelectorAll("td")].map(cell => [cell.textContent, paint(cell)])),
    lines: all("g[id^=wide-] path, g[id^=narrow-] path")
      .map(line => line.getBoundingClientRect().width).filter(Boolean),
    cut: all(".scroll").filter(box => box.scrollWidth > box.clientWidth).length,
    sections: all("section").filter(part => part.offsetHeight > 20).map(part => part.id),
  };
"""


@pytest.fixture(scope="module")
def table():
    skills = dict(zip(HOSTILE, [900, 600, 599, 300, 0, -300, -600, -900], strict=True))
    return Crosstable.of(round_robin(skills, matches=2, failures=(CRASH,)))


def small():
    return Results(
        load_game("limit"),
        (heads_up(("raise", "fold"), [15] * 50), heads_up(("raise", "call"), [-4, 4] * 25)),
        capped=(("call", "raise"),),
    )


def test_text():
    text = render(Crosstable.of(small()))
    assert re.sub(r"\([45]\d%\)", "(50%)", text).splitlines()[:14] == [
        "200 hands of limit, 2 seats, big blind 10",
        "",
        "Winnings of the row player, mb/h",
        "          raise    call     fold",
        "raise            0 ± 57  750 ± 0",
        "call     0 ± 57",
        "fold   -750 ± 0",
        "",
        "Standings",
        "player  hands      mb/h  bankroll   run-off",
        "raise     200  375 ± 29  1 (100%)   1 (50%)",
        "call      100    0 ± 57  2 (100%)   1 (50%)",
        "fold      100  -750 ± 0  3 (100%)  3 (100%)",
        "",
    ]
    assert "cap on hands was hit" in text


def test_json_and_the_data_frames_agree(table):
    report = json.loads(render(table, "json"))
    assert len(report["pairs"]) == 8 * 7
    assert {"player", "opponent", "hands", "mean", "ci95", "duplicate"} <= set(report["pairs"][0])
    means = table.matrix()
    for pair in report["pairs"]:
        assert pair["mean"] == means.loc[pair["player"], pair["opponent"]]
        assert pair["mean"] == -means.loc[pair["opponent"], pair["player"]]
    first, *_, last = report["standings"]
    assert (first["player"], first["bankroll_rank"], first["runoff_rank"]) == (HOSTILE[0], 1, 1)
    assert (last["player"], last["mean"], last["failed"]) == ("crash", None, CRASH.reason)
    pd.testing.assert_series_equal(
        table.standings.set_index("player")["mean"], means.mean(axis=1), check_names=False
    )


def test_csv_holds_no_formula_and_keeps_its_numbers(table):
    rows = list(csv.DictReader(io.StringIO(render(table, "csv"))))
    assert {row["player"] for row in rows} == {*HOSTILE, "crash", "'=SUM(A1)"} - {"=SUM(A1)"}
    assert [float(row["mean"]) for row in rows[:56]] == table.pairs["mean"].tolist()
    assert rows[-1]["failed"].startswith("crash: said")


def test_markdown_shows_the_names_as_they_are(table):
    page = MarkdownIt("commonmark").enable("table").render(render(table, "markdown"))
    assert not re.search("<(script|img|a|b|em|code)[ >]", page)
    assert set(HOSTILE) <= {html.unescape(cell) for cell in re.findall("<td>(.*)</td>", page)}


def test_latex_has_only_its_own_commands_and_even_rows(table):
    text = re.sub(r"(?m)^%.*", "", render(table, "latex"))
    assert r"a\_b\&c" in text
    commands = set(re.findall(r"\\([a-z]+)", text))
    assert {name for name in commands if not name.startswith("text")} == {
        *("begin", "end", "hline", "mathbf", "pm")
    }
    bare = re.sub(r"\\[&%$#_{}]", "", text)
    assert not set("%#_^~<>") & set(bare)
    assert {row.count("&") for row in bare.splitlines() if row.endswith(r"\\")} == {9, 6}


@pytest.mark.parametrize("format", Format)
def test_every_format_marks_failure_and_copes_with_nothing_played(table, format):
    nothing = Crosstable.of(Results(load_game("limit"), (), failures=(CRASH,)))
    single = Crosstable.of(replace(nothing.results, matches=(heads_up("ab", [1]),)))
    for each in (table, nothing, single):
        report = render(each, format)
        assert "failed" in report and "said" in report and "\x1b" not in report


def test_an_unknown_format_is_refused(table):
    with pytest.raises(InputError, match="choose from text"):
        render(table, "pdf")


def test_equity_stands_beside_the_raw_figure():
    match = summarise(
        "ab",
        [[[9, -9]] * 2] * 2,
        estimates={Estimator.ALL_IN_EQUITY: [[[2, -2]] * 2] * 2},
        cards="0",
    )
    table = Crosstable.of(Results(load_game("limit"), (match,)))
    assert table.pairs.loc[0, ["mean", "adjusted_mean"]].tolist() == [900, 200]
    assert re.search(r"a +4 +900 ± 0 +200 ± 0", render(table))


def test_winnings_over_time_end_at_the_totals():
    hands, won = winnings_over_time(small(), "raise")
    assert (hands[0], won[0], hands[1], won[1], hands[-1], won[-1]) == (0, 0, 4, 1.1, 200, 75)


def test_the_page_is_the_same_each_time_and_names_no_other_file(table):
    page = render(table, "html")
    assert page == render(table, "html")
    assert not re.search(r'(src|href)="(?!#)|url\((?!#)|@import', page)


@pytest.mark.unsanitized
@pytest.mark.parametrize("width", [1280, 390])
def test_the_page_in_a_browser(table, tmp_path, width):
    seen = inspect_page(render(table, "html"), width, INSPECTOR, tmp_path)

    assert seen["title"].startswith("Crosstable") and not seen["active"]
    assert seen["names"] == table.players and seen["legend"] == table.players[:-1]
    assert seen["sections"] == [
        *("cautions", "crosstable", "standings", "bankroll", "runoff", "winnings", "play")
    ]
    assert len(seen["lines"]) == 8 and min(seen["lines"]) > width / 2
    assert seen["overflow"] == 0 and (width > 700 or seen["cut"] == 0)
    for pair in table.pair_rows:
        row, column = table.players.index(pair.player), table.players.index(pair.opponent)
        text, paint = seen["cells"][row][column]
        assert text == f"{pair.mean:z.0f} ± {pair.ci95:.0f}"
        red, _, blue = map(int, re.findall(r"\d+", paint)[:3])
        assert (blue > red, red > blue) == (pair.mean > pair.ci95, pair.mean < -pair.ci95)
