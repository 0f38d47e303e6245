"""Remake the tables of docs/benchmarks.md, each by the script that it is marked with."""

import argparse
import re
import sys
from pathlib import Path

from measure import run

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"
TABLES = re.compile(r"(?s)(<!-- (\w+)\.py -->\n).*?(<!-- end -->)")


def peer_arguments(name: str, given: argparse.Namespace) -> list[str | Path]:
    peer = {
        "evaluator": given.ompeval,
        "abstractions": given.slumbot,
        "training": given.slumbot,
        "dealer": given.acpc,
        "matches": given.acpc,
        "logs": given.acpc and given.acpc / "sum_values.pl",
        "subgame": given.postflop,
    }.get(name)
    return ["--peer", peer] if peer else []


def remake(name: str, given: argparse.Namespace) -> None:
    """The page is saved after each script, so a run that is stopped loses only that one."""
    print(f"Running {name}.py", file=sys.stderr)
    script = Path(__file__).with_name(f"{name}.py")
    tables = run([sys.executable, script, *peer_arguments(name, given)]).stdout
    print(tables)

    def replaced(found: re.Match[str]) -> str:
        return f"{found[1]}\n{tables}\n{found[3]}" if found[2] == name else found[0]

    PAGE.write_text(TABLES.sub(replaced, PAGE.read_text(encoding="utf-8")), encoding="utf-8")


def main() -> None:
    names = [found[2] for found in TABLES.finditer(PAGE.read_text(encoding="utf-8"))]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    parser.add_argument("--ompeval", type=Path, help="OMPEval's built `test` program")
    parser.add_argument("--slumbot", type=Path, help="a built checkout of Slumbot2019")
    parser.add_argument("--acpc", type=Path, help="the ACPC server's folder, built for loopback")
    parser.add_argument("--postflop", type=Path, help="a program that runs postflop-solver")
    given = parser.parse_args()
    for name in given.only:
        remake(name, given)


if __name__ == "__main__":
    main()
