"""Writing a file so that a crash or a full disk leaves the old contents or the new, whole."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from lethe.files.errors import InputError, LetheError


@contextmanager
def atomic_write(path: Path) -> Iterator[BinaryIO]:
    """A binary file that replaces `path` when the block ends without an error."""
    partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}.partial")
    try:
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        is_mistake = isinstance(error, FileNotFoundError | NotADirectoryError | IsADirectoryError)
        kind = InputError if is_mistake else LetheError
        raise kind(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        if partial.exists():
            partial.unlink()


def remove_partial_writes(path: Path) -> None:
    """Delete what killed writers of `path` left. The caller must be its only writer now."""
    for other in path.parent.iterdir():
        if other.name.startswith(f".{path.name}.") and other.suffix == ".partial":
            other.unlink(missing_ok=True)
