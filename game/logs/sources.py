"""Finding logs in files, folders and archives, and streaming their text. Nothing is extracted."""

import bz2
import gzip
import io
import logging
import lzma
import re
import shutil
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from lethe.files.text import text_chunks
from lethe.game.errors import InputError
from lethe.workers.progress import Progress, silent

# What one file on disk may unpack to. Real logs pack by a factor of 5 to 20.
UNPACKED_BYTES = 256 << 20
UNPACKED_RATIO = 200
MAX_LAYERS = 4  # of packing: a .tar.gz of .log.gz files has three

_PEEK_BYTES = 1 << 16
_DECOMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
# With zipfile's ways to refuse a password, an unknown method and a senseless directory.
_ZIP_DAMAGE = (*_DAMAGE, RuntimeError, ValueError)
_LOG_LINE = re.compile(r"^[ \t]*(STATE:|# name/game/hands/seed )", re.MULTILINE)


@dataclass(frozen=True)
class LogFile:
    name: str  # For messages. A member of an archive is ARCHIVE/MEMBER.
    folder: Path  # Where it lies on disk.
    chunks: Iterator[str]  # To be read before the next file is asked for.


def warn(message: str) -> None:
    logging.getLogger(__name__).warning("warning: %s", message)


def open_logs(
    paths: Sequence[Path], progress: Progress = silent, skip: Iterable[Path] = ()
) -> Iterator[LogFile]:
    """The logs under some paths, outside the folders to `skip`.

    A file that is named must be a log or hold some. Folders and archives may hold other files too.
    """
    skipped, named = set(skip), set(paths)
    files = [file for path in paths for file in walk(path, skipped.__contains__)]
    sizes = [(file, file.stat().st_size) for file in files if file not in skipped]
    done, total = 0, sum(size for _, size in sizes)

    def chunks(name: str, stream: io.BufferedReader, file: io.BufferedReader) -> Iterator[str]:
        with _blaming(name):
            for chunk in text_chunks(stream, name, "replace"):
                if file.seekable():
                    progress("reading logs", done + file.tell(), total)
                yield chunk

    for path, size in sizes:
        with _blaming(str(path)), _buffered(io.FileIO(path)) as file:
            for name, stream in _Unpacker(path, size).logs(file, str(path), path in named):
                yield LogFile(name, path.parent, chunks(name, stream, file))
        done += size


def walk(path: Path, is_leaf: Callable[[Path], bool]) -> Iterator[Path]:
    """The files under a path in order, but for hidden ones. A leaf folder stands for its own."""
    with _blaming(str(path)):
        if not path.is_dir() or is_leaf(path):
            path.stat()
            yield path
            return
        entries = sorted(path.iterdir())
    for entry in entries:
        # A link to a folder could lead round in a circle.
        usable = entry.is_file() or (entry.is_dir() and not entry.is_symlink())
        if usable and not entry.name.startswith("."):
            yield from walk(entry, is_leaf)


@contextmanager
def _blaming(name: str, kinds: tuple[type[Exception], ...] = _DAMAGE) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except kinds as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', 0) or error}") from error


def _has_log_line(start: bytes) -> bool:
    return bool(_LOG_LINE.search("".join(text_chunks(io.BytesIO(start), "", "replace"))))


def _buffered(raw: Any) -> io.BufferedReader:
    return io.BufferedReader(raw, _PEEK_BYTES)


class _Unpacker:
    """Takes one file on disk apart, within its allowance of unpacked bytes."""

    def __init__(self, path: Path, size: int) -> None:
        self._path = path
        self._limit = self._left = UNPACKED_BYTES + UNPACKED_RATIO * size

    def spend(self, size: int) -> None:
        self._left -= size
        if self._left < 0:
            raise InputError(
                f"{self._path} unpacks to more than {self._limit >> 20:,} MiB, the limit for a "
                "file of its size; if that is right, unpack it first"
            )

    def logs(
        self, file: io.BufferedReader, name: str, named: bool, layers: int = 0
    ) -> Iterator[tuple[str, io.BufferedReader]]:
        """The packing is told from the first bytes, whatever the file is called."""
        if layers > MAX_LAYERS:
            raise InputError(f"{name} is packed more than {MAX_LAYERS} layers deep")
        start = file.peek(_PEEK_BYTES)
        for magic, decompressor in _DECOMPRESSORS.items():
            if start.startswith(magic):
                yield from self.logs(
                    self._counted(decompressor(file), name), name, named, layers + 1
                )
                return
        members = _zip if start[:2] == b"PK" else _tar if start[257:262] == b"ustar" else None
        if members:
            for member, source in members(file, name):
                if not PurePosixPath(member).name.startswith("."):
                    label = f"{name}/{member if member.isprintable() else ascii(member)}"
                    yield from self.logs(self._counted(source, label), label, False, layers + 1)
        elif named or _has_log_line(start[:256]) or _has_log_line(start):
            yield name, file
        elif ".log" in PurePosixPath(name).suffixes:
            warn(f"{name} does not start like an ACPC log, and is left out")

    def _counted(self, source: Any, name: str) -> io.BufferedReader:
        return _buffered(_Unpacked(source, name, self))


class _Unpacked(io.RawIOBase):
    """A stream that charges for what it gives, and keeps what came before a cut."""

    def __init__(self, source: Any, name: str, unpacker: _Unpacker) -> None:
        self._source, self._name, self._unpacker = source, name, unpacker

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        filled = 0
        with _blaming(self._name):
            try:
                while filled < len(buffer) and (data := self._source.read1(len(buffer) - filled)):
                    buffer[filled : filled + len(data)] = data
                    filled += len(data)
            except EOFError:
                warn(f"{self._name} is cut short; reading what there is")
                self._source = io.BytesIO()
        self._unpacker.spend(filled)
        return filled


def _zip(file: IO[bytes], name: str) -> Iterator[tuple[str, Any]]:
    if not file.seekable():  # A zip file's directory is at its end.
        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(file, copy)
            yield from _zip(copy, name)
        return
    with _blaming(name, _ZIP_DAMAGE), zipfile.ZipFile(file) as archive:
        for member in archive.infolist():
            with archive.open(member) as source:
                yield member.filename, source


def _tar(file: IO[bytes], name: str) -> Iterator[tuple[str, Any]]:
    with _blaming(name), tarfile.open(fileobj=file, mode="r|") as archive:
        for member in archive:
            if member.isfile():
                yield member.name, archive.extractfile(member)
