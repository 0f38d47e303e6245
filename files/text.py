"""The one place that decodes users' text files.

They may be UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and have any line endings.
"""

import codecs
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Protocol

from lethe.files.errors import InputError

_CHUNK_BYTES = 1 << 20
_MAX_SMALL_FILE = 16 << 20  # characters


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


def blanked(line: str) -> str:
    """Safe to show at a terminal: a space stands for whatever cannot be printed."""
    return "".join(char if char.isprintable() else " " for char in line)


def read_text(path: Path | str, errors: str = "strict") -> str:
    """The whole of a small file, such as a game or a recipe, with every line ending in LF."""
    text = ""
    try:
        with Path(path).open("rb") as file:
            for chunk in text_chunks(file, str(path), errors):
                text += chunk
                if len(text) > _MAX_SMALL_FILE:
                    raise InputError(f"{path} is too large: over {_MAX_SMALL_FILE >> 20} MB")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    return text


def text_chunks(file: Readable, name: str, errors: str = "strict") -> Iterator[str]:
    r"""A stream's text in pieces of about a megabyte, cut anywhere, with every line ending in LF.

    `errors` is as for `bytes.decode`, and `name` is for the message when it is "strict".

    >>> "".join(text_chunks(io.BytesIO("a\r\nb".encode("utf-16")), "example"))
    'a\nb'
    """
    data = b""
    while len(data) < 4 and (more := file.read(4 - len(data))):
        data += more
    encoding = _encoding(data)
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), True)
    line = 1
    while True:
        try:
            text = decoder.decode(data, final=not data)
        except UnicodeDecodeError as error:
            line += error.object[: error.start].decode(error.encoding, "replace").count("\n")
            raise InputError(
                f"{name}, line {line}: this is not {error.encoding.upper()} text; "
                "save the file as UTF-8"
            ) from error
        if text:
            line += text.count("\n")
            yield text
        if not data:
            return
        data = file.read(_CHUNK_BYTES)


def _encoding(start: bytes) -> str:
    if start in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
        return "utf-32"
    if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return "utf-16"
    # Without a mark, the zero bytes of the first characters, which are ASCII, tell.
    zeros = "".join("x" if byte else "0" for byte in start)
    unmarked = {"x0x0": "utf-16-le", "0x0x": "utf-16-be", "x000": "utf-32-le", "000x": "utf-32-be"}
    return unmarked.get(zeros, "utf-8-sig")
