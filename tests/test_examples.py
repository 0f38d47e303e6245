"""The examples in docstrings and in the manual are true."""

import doctest
import importlib
import re
import shlex
from pathlib import Path

import pytest

from lethe.cli.main import main
from lethe.solver import parse_recipe

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
WITH_EXAMPLES = [
    f"lethe.{path.parent.name}.{path.stem}".removesuffix(".__init__")
    for package in sorted(ROOT.glob("*/__init__.py"))
    for path in sorted(package.parent.glob("*.py"))
    if ">>>" in path.read_text(encoding="utf-8")
]


def blocks(page, language):
    text = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")
    return re.findall(f"(?s)```{language}\n(.*?)```", text)


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_docstrings(name):
    failed, attempted = doctest.testmod(importlib.import_module(name))
    assert attempted and not failed


@pytest.mark.parametrize("page", ["agents", "bots", "exploitability", "statistics", "training"])
def test_the_manuals_python(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = blocks(page, "python")
    assert examples
    for example in examples:
        exec(example, {})


def test_the_manuals_recipe():
    recipe = parse_recipe(blocks("training", "toml")[0])
    assert [round_.buckets for round_ in recipe.plan] == [169, 320, 1920, 23_040]


def test_every_command_in_the_manual_has_the_flags_that_it_is_given(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    lines = re.findall(r"(?m)^(?:\$ )?lethe (.*)", text)
    assert len(lines) > 30
    for words in (shlex.split(line, comments=True) for line in lines):
        with pytest.raises(SystemExit, match="0"):
            main([*words[: 1 + (words[0] == "lab")], "--help"])
        known = re.findall(r"-[-\w]+", capsys.readouterr().out)
        assert {word for word in words if word.startswith("-")} <= set(known), words


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_in_the_manual_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", file.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^-\w ]", "", one).replace(" ", "-") for one in headings]


def test_the_api_page_lists_what_the_packages_export():
    listed = {}
    for row in re.findall(r"(?m)^\| `lethe.*", (ROOT / "docs/api.md").read_text("utf-8")):
        package, *names = re.findall("`(.*?)`", row)
        listed[package] = listed.get(package, []) + names
    assert len(listed) == 6
    for package, names in listed.items():
        module = importlib.import_module(package)
        assert sorted(names) == sorted(module.__all__)
        assert all(hasattr(module, name) for name in names)
