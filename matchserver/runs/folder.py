"""Result folders: a manifest that is replaced whole, and a journal with a line for each match."""

import fcntl
import json
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from pydantic import BaseModel, Field, ValidationError

from lethe.files.atomic import atomic_write, remove_partial_writes
from lethe.files.text import read_text
from lethe.game import parse_game
from lethe.game.errors import InputError, LetheError
from lethe.matchserver.results import Failure, Results
from lethe.matchserver.statistics.summary import MatchSummary

VERSION = 1
MANIFEST = "lethe-results.json"
JOURNAL = "lethe-matches.jsonl"
SECTIONS = LOGS, OUTPUT, FAILED = "logs", "output", "failed"

Names = tuple[str, ...]  # The players of a pairing, sorted.


class Identity(BaseModel, frozen=True):
    """What must stay the same for a player's matches to be added up. It holds no paths."""

    kind: str
    digests: dict[str, str] = {}  # SHA-256, by what each is the digest of.

    def change_to(self, new: "Identity") -> str | None:
        """A file that a command names for the first time is the bot's output, and no change."""
        if new.kind != self.kind:
            return f"it was {self.kind}, and is {new.kind}"
        changed = (part for part, digest in self.digests.items() if new.digests.get(part) != digest)
        return next((f"its {part} is not the same" for part in changed), None)


class StoredFailure(BaseModel, frozen=True):
    player: str
    pairing: Names
    match: int
    reason: str


class Manifest(BaseModel):
    version: int = VERSION
    game: str
    key: str = Field(pattern="^-?[0-9]+$")  # As text, since few JSON readers keep 128 bits.
    match_hands: int = Field(gt=0)
    all_in_equity: bool
    players: dict[str, Identity] = {}
    failures: list[StoredFailure] = []
    capped: list[Names] = []


class Record(BaseModel, frozen=True):
    number: int
    logged: bool
    summary: MatchSummary


class Contents:
    """What a result folder holds."""

    def __init__(self, manifest: Manifest, records: Iterable[Record] = ()) -> None:
        self.manifest = manifest
        self.records: dict[Names, dict[int, Record]] = defaultdict(dict)
        for record in records:  # A match that was played again, at greater length, comes later.
            self.records[record.summary.players][record.number] = record

    def counted(self, pairing: Names) -> list[MatchSummary]:
        """Matches after a failed one are left out: how many there are depends on the workers."""
        failed = [each.match for each in self.manifest.failures if each.pairing == pairing]
        records = sorted(self.records[pairing].items())
        return [record.summary for number, record in records if not failed or number < min(failed)]

    def deals(self, pairing: Names) -> int:
        return sum(match.deals for match in self.counted(pairing))

    def results(self, pairings: Iterable[Names] | None = None) -> Results:
        """The results of some pairings, or of all."""
        manifest = self.manifest
        if pairings is None:
            pairings = {*self.records, *(failure.pairing for failure in manifest.failures)}
        chosen = sorted(pairings)
        present = {name for pairing in chosen for name in pairing}
        return Results(
            game=parse_game(manifest.game),
            matches=tuple(match for pairing in chosen for match in self.counted(pairing)),
            players=tuple(name for name in manifest.players if name in present),
            failures=tuple(
                Failure(failure.player, pairing, failure.reason)
                for pairing in chosen
                for failure in manifest.failures
                if failure.pairing == pairing
            ),
            capped=tuple(pairing for pairing in chosen if pairing in manifest.capped),
        )


def is_result_folder(path: Path) -> bool:
    return (path / MANIFEST).is_file()


def read_folder(path: Path) -> Results:
    """The results so far. A run may be writing to the folder meanwhile."""
    try:
        journal = (path / JOURNAL).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path / JOURNAL}: {error.strerror}") from error
    return Contents(read_manifest(path), _records(path, journal)).results()


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    text = read_text(path)
    try:
        fields = json.loads(text)
        if (version := fields["version"]) <= VERSION:
            return Manifest.model_validate(fields)
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged: {_cause(error)}") from error
    raise InputError(f"{path} has version {version}, and this Lethe reads {VERSION}: upgrade it")


def _records(folder: Path, journal: bytes) -> Iterator[Record]:
    """A last line without its newline was cut short by a crash, and is no match."""
    for number, line in enumerate(journal.split(b"\n")[:-1], 1):
        try:
            if line.strip():
                yield Record.model_validate_json(line)
        except ValidationError as error:
            raise InputError(
                f"{folder / JOURNAL}, line {number} is damaged: {_cause(error)}."
                " Delete the line, and the next run plays its match again"
            ) from error


def _cause(error: Exception) -> str:
    if isinstance(error, ValidationError):
        first = error.errors()[0]
        return ": ".join([*map(str, first["loc"]), first["msg"]])
    return f"it lacks {error}" if isinstance(error, KeyError) else str(error)


class Folder(Contents):
    """A result folder that this process alone may write. `open_folder` makes one."""

    def __init__(self, path: Path, journal: BinaryIO, new: Manifest) -> None:
        self.path = path
        self._journal = journal
        journal.seek(0)
        lines = journal.read()
        if lines and not is_result_folder(path):
            raise InputError(f"{path} has matches, but its {MANIFEST} is missing")
        manifest = read_manifest(path) if is_result_folder(path) else new
        super().__init__(manifest, _records(path, lines))
        journal.truncate(lines.rfind(b"\n") + 1)
        remove_partial_writes(path / MANIFEST)
        for section in SECTIONS:
            for partial in path.glob(f"{section}/*/.*.partial"):
                partial.unlink()

    def save_manifest(self) -> None:
        with atomic_write(self.path / MANIFEST) as file:
            file.write(f"{self.manifest.model_dump_json(indent=2)}\n".encode())

    def admit(self, identities: dict[str, Identity]) -> None:
        """Enter players. One that has changed is refused, unless it has finished no match."""
        played = {name for pairing, records in self.records.items() if records for name in pairing}
        for name, identity in identities.items():
            known = self.manifest.players.get(name, identity)
            if name in played and (change := known.change_to(identity)):
                raise InputError(
                    f"{name} has changed since it played in {self.path} ({change}); "
                    "give it a new name with NAME=, or use another folder"
                )
            self.manifest.players[name] = known if name in played else identity

    def reopen(self, pairings: Sequence[Names]) -> None:
        """Forget how these pairings last ended, since they are to be played on."""
        manifest = self.manifest
        manifest.failures = [each for each in manifest.failures if each.pairing not in pairings]
        manifest.capped = [pairing for pairing in manifest.capped if pairing not in pairings]
        self.save_manifest()

    def save_failure(self, failure: StoredFailure) -> None:
        others = [each for each in self.manifest.failures if each.pairing != failure.pairing]
        self.manifest.failures = [*others, failure]
        self.save_manifest()

    def save_capped(self, pairings: Iterable[Names]) -> None:
        self.manifest.capped += pairings
        self.save_manifest()

    def save_file(self, section: str, pairing: Names, name: str, data: bytes) -> None:
        """Store a log or a bot's output, in one of the `SECTIONS`."""
        path = self.path / section / ".".join(map(self.file_name, pairing)) / name
        with _writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(path) as file:
            file.write(data)

    def save_match(self, record: Record) -> None:
        line = f"{record.model_dump_json(exclude_none=True)}\n".encode()
        with _writing(self.path / JOURNAL):
            while line:
                line = line[self._journal.write(line) :]
            os.fsync(self._journal.fileno())
        self.records[record.summary.players][record.number] = record

    def file_name(self, player: str) -> str:
        """A name for a player's files that is safe, and unique even where case is ignored."""
        number = list(self.manifest.players).index(player) + 1
        return f"{number}-{re.sub('[^A-Za-z0-9_]', '_', player)[:20]}"


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise LetheError(f"cannot write {path}: {error.strerror}") from error


@contextmanager
def open_folder(path: Path, new: Manifest) -> Iterator[Folder]:
    """Lock a folder for writing. If it holds no results yet, it gets the manifest `new`."""
    try:
        path.mkdir(0o700, parents=True, exist_ok=True)  # The key is for its owner's eyes.
        journal = (path / JOURNAL).open("a+b", buffering=0)
    except OSError as error:
        raise InputError(f"cannot use {path} as a result folder: {error.strerror}") from error
    with journal:
        try:
            fcntl.flock(journal, fcntl.LOCK_EX | fcntl.LOCK_NB)  # It ends with the process.
        except OSError as error:
            busy = isinstance(error, BlockingIOError)
            cause = "another run is writing to it" if busy else error.strerror
            raise LetheError(f"cannot lock {path}: {cause}") from error
        yield Folder(path, journal, new)
