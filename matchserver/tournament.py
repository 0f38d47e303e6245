"""A whole tournament, from its settings to its crosstable."""

import secrets
import time
from contextlib import ExitStack
from pathlib import Path

from lethe.agent.mqtt.broker import parse_broker
from lethe.files.cache import cache_folder
from lethe.game import InputError
from lethe.matchserver.crosstable import Crosstable
from lethe.matchserver.plan import Tournament
from lethe.matchserver.play.duplicate import play_duplicate
from lethe.matchserver.runs.director import Director
from lethe.matchserver.runs.feed import Feed
from lethe.matchserver.runs.folder import open_folder
from lethe.matchserver.runs.lineup import Lineup
from lethe.matchserver.runs.remote_bots import RemoteBots
from lethe.workers.opening import open_workers
from lethe.workers.progress import Progress, silent


def new_result_folder() -> Path:
    """A place in the cache for a run that was given none. It is not made yet."""
    return cache_folder() / "runs" / f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(2)}"


def run_tournament(
    plan: Tournament,
    out: str | Path | None = None,
    *,
    base: Path | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    mqtt: str | None = None,
    progress: Progress = silent,
) -> Crosstable:
    """Play whatever the result folder `out` lacks, and return the table of the plan's pairings.

    Relative paths in the plan start from `base`. A bot that fails raises nothing: it is in the
    table's `results.failures`.
    """
    lineup = Lineup.of(plan, base)
    broker = parse_broker(mqtt) if mqtt else None
    behind_broker = [entrant.spec for entrant in lineup.entrants if entrant.spec.channel]
    if behind_broker and not broker:
        raise InputError(f"{behind_broker[0].name} plays through a broker: name it with --mqtt URL")

    with ExitStack() as stack:
        workers = stack.enter_context(open_workers(jobs, cluster))
        path = new_result_folder() if out is None else Path(out)
        folder = stack.enter_context(open_folder(path, lineup.manifest()))
        lineup.enter(folder)

        schedules = [lineup.schedule(pairing, folder) for pairing in lineup.pairings]
        if not cluster:
            lineup.prepare(progress)

        play = RemoteBots(broker, behind_broker, stack).play if broker else play_duplicate
        feed = Feed(broker, stack) if broker else None
        director = Director(folder, schedules, plan.retries, progress, feed)
        director.run(workers, play)

    return Crosstable.of(director.results())
