"""Remembering that a large file's checksum was right, so that not every process reads all of it."""

import os
import time
from contextlib import suppress

from lethe.files.cache import cache_folder

_SMALL_BYTES = 32 << 20  # Checking so many takes a few milliseconds.
_TRUSTED_SECONDS = 24 * 3600  # A disk can lose bits without a change to the stamp.


class CheckRecord:
    """Of one open file as it is now. Any write to it, or any other file, has another stamp."""

    def __init__(self, status: os.stat_result, checksum: str) -> None:
        self._status = status
        self._path = cache_folder() / "checked-v1" / f"{status.st_dev}-{status.st_ino}"
        self._text = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {checksum}"

    def holds(self) -> bool:
        with suppress(OSError, ValueError):
            made = self._path.stat().st_mtime_ns
            # Within one tick of the file system's clock, a second write would keep the stamp.
            is_fresh = self._status.st_ctime_ns < made > time.time_ns() - _TRUSTED_SECONDS * 10**9
            return is_fresh and self._path.read_text(encoding="utf-8") == self._text
        return False

    def keep(self) -> None:
        """A record that is cut short, or cannot be written, only costs another check."""
        if self._status.st_size > _SMALL_BYTES:
            with suppress(OSError):
                self._path.parent.mkdir(parents=True, exist_ok=True)
                self._path.write_text(self._text, encoding="utf-8")
