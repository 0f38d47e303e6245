"""A bot's output, kept within a bound."""

from contextlib import suppress
from io import FileIO

MAX_OUTPUT_BYTES = 1 << 20


class CappedOutput:
    """A file with the start of the output, written as it comes, and at `close` also the end."""

    _PART = MAX_OUTPUT_BYTES // 2 - 64  # leaves room for the note between the parts

    def __init__(self, path: str) -> None:
        self._file = FileIO(path, "w")
        self.total = 0
        self.tail = bytearray()

    def write(self, data: bytes) -> None:
        self._save(data[: max(self._PART - self.total, 0)])
        self.total += len(data)
        self.tail += data
        del self.tail[: -self._PART]

    def close(self) -> None:
        unsaved = self.total - self._PART
        if unsaved > self._PART:
            self._save(f"\n[{unsaved - self._PART:,} bytes left out]\n".encode())
        if unsaved > 0:
            self._save(self.tail[-unsaved:])
        self._file.close()

    def _save(self, data: bytes | bytearray) -> None:
        # A full disk is no reason to lose the match, or to leave the bot running.
        with suppress(OSError):
            self._file.write(data)
