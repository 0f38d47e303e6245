"""Many short matches between bots that crash, hang and flood, in a run that is killed at random.

It fails if a finished match is lost or counted twice, or if a process outlives a run. Linux only.
"""

import argparse
import json
import os
import random
import shlex
import signal
import statistics
import sys
import time
from collections import Counter
from contextlib import suppress
from itertools import count
from math import comb
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
from measure import LETHE, print_table, run

from lethe.matchserver.runs.contents import FAILED, JOURNAL
from lethe.matchserver.seats.supervisor import adopt_orphans

BOTS = Path(__file__).with_name("soak_bots")
PLAYERS = [
    "random",
    str(BOTS / "crashes.py"),
    str(BOTS / "hangs.py"),
    "floods=exec:" + shlex.join([sys.executable, "-IS", str(BOTS / "floods.py")]),
]
WAYS = {"unconfined": [], "confined": ["--sandbox"]}
PAIRINGS, DEALS = comb(len(PLAYERS), 2), 10
KILLED_SHARE = 0.6  # The rest is played in one go, so that a leak has time to show.
SECONDS_TO_LEAVE = 10


class Soak:
    def __init__(self, folder: Path, matches: int, options: list[str], seed: int) -> None:
        self.out, self.each = folder / "results", -(-matches // PAIRINGS)
        self.command = [*LETHE, "match", *PLAYERS, *options, "--out", str(self.out)]
        self.command += ["--game", "kuhn", "--seed", "1", "--t_response", "300", "--retries", "99"]
        self.command += ["--match-hands", str(DEALS), "--hands", str(2 * DEALS * self.each)]
        self.log, self.rng = folder / "stderr", random.Random(seed)
        self.finished: list[str] = []

    def start(self) -> psutil.Popen:
        with self.log.open("w") as log:
            return psutil.Popen(self.command, stdout=log, stderr=log, start_new_session=True)

    def kill_at_random(self, mean_seconds: float) -> None:
        process = self.start()
        with suppress(psutil.TimeoutExpired):
            process.wait(self.rng.expovariate(1 / mean_seconds))
        number = self.rng.choice([signal.SIGKILL, signal.SIGKILL, signal.SIGTERM, signal.SIGINT])
        with suppress(ProcessLookupError):
            self.rng.choice([os.kill, os.killpg])(process.pid, number)
        process.wait(60)
        self.check_what_is_left()

    def finish(self) -> list[float]:
        """The memory of the coordinator and its workers, twice a second while matches end."""
        process, before, samples = self.start(), self.journal_bytes(), []
        while process.poll() is None:
            with suppress(psutil.Error):
                if self.journal_bytes() > before:
                    lasting = process, *process.children()
                    samples.append(sum(each.memory_info().rss for each in lasting))
            time.sleep(0.5)
        if process.returncode:
            sys.exit(f"the last run failed:\n{self.log.read_text()[-2000:]}")
        self.check_what_is_left()
        return samples

    def journal_bytes(self) -> int:
        return journal.stat().st_size if (journal := self.out / JOURNAL).exists() else 0

    def check_what_is_left(self) -> None:
        children = psutil.Process().children
        for tenth in count():
            if not (left := psutil.wait_procs(children(), timeout=0.1)[1] or children()):
                break
            if tenth > 10 * SECONDS_TO_LEAVE:
                sys.exit(f"left running: {[each.cmdline() for each in left]}")
        lines = (self.out / JOURNAL).read_text().split("\n")[:-1] if self.journal_bytes() else []
        if lines[: len(self.finished)] != self.finished:
            sys.exit("a finished match was lost")
        self.finished = lines

    def check_counts(self) -> None:
        records = map(json.loads, self.finished)
        played = Counter((*each["summary"]["players"], each["number"]) for each in records)
        if len(played) != PAIRINGS * self.each or max(played.values()) > 1:
            sys.exit(f"{len(played)} matches are stored, in {played.total()} records")
        report = json.loads(run([*LETHE, "crosstable", self.out, "--json"]).stdout)
        if (hands := {pair["hands"] for pair in report["pairs"]}) != {2 * DEALS * self.each}:
            sys.exit(f"the crosstable counts {hands} hands a pairing")


def row(name: str, options: list[str], given: argparse.Namespace) -> list[str]:
    with TemporaryDirectory() as folder:
        soak, kills, began = (
            Soak(Path(folder), given.matches // 2, options, given.seed),
            0,
            time.time(),
        )
        while len(soak.finished) < KILLED_SHARE * PAIRINGS * soak.each:
            soak.kill_at_random(given.seconds)
            kills += 1
        memory = soak.finish()
        soak.check_counts()
        failures = sum(path.is_file() for path in (soak.out / FAILED).rglob("*"))
    tenth = max(len(memory) // 10, 1)
    first, last = (
        statistics.median(part or [0]) / 1e6 for part in (memory[:tenth], memory[-tenth:])
    )
    counts = len(soak.finished), failures, kills, (time.time() - began) / 60, first, last
    return [name, *(f"{number:,.0f}" for number in counts)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--matches", type=int, default=10_000, help="half of them confined")
    parser.add_argument("--seconds", type=float, default=8, help="between kills, on average")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", nargs="+", choices=WAYS, default=WAYS)
    given = parser.parse_args()
    # A shell's background job ignores SIGINT, and every run would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    adopt_orphans()
    print_table(
        ["Bots", "Matches", "Failures", "Kills", "Minutes", "MB at first", "MB at last"],
        (row(way.capitalize(), WAYS[way], given) for way in given.only),
    )


if __name__ == "__main__":
    main()
