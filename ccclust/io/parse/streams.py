"""Opening a source, and the one place where its bytes become text: gzip, encodings and line ends."""

import contextlib
import gzip
import io
import math
import os
import re
import sys
import unicodedata
import zlib
from collections.abc import Callable, Iterator
from typing import IO, Any

from ...core import checks
from .guards import MAX_BYTES, check_size

START = 8192  # bytes that tell the format
_MOST_SWELLING = 1032  # of the deflate method
# Left to itself, charset-normalizer picks exotic code pages for a table with few letters.
_ENCODINGS = ["utf_8", "cp1252", "latin_1", "utf_16", "utf_16_le", "utf_16_be", "utf_32"]


@contextlib.contextmanager
def opened(source: Any, check_start: Callable[[bytes], None] = lambda start: None) -> Iterator[IO[bytes]]:
    """A path, an open file or "-", unpacked and seekable. `check_start` may refuse it before it takes any memory."""
    with contextlib.ExitStack() as stack:
        file: IO[bytes]
        if isinstance(source, io.IOBase):
            file = _in_memory(source)
        elif source == "-":
            if sys.stdin is None or sys.stdin.isatty():
                raise ValueError("Nothing is piped in. Name a file, or pipe one into the command.")
            file = _in_memory(sys.stdin.buffer)
        elif os.path.isdir(source):
            raise ValueError("This is a folder, not a file.")
        else:
            check_size(os.path.getsize(source))
            file = stack.enter_context(open(source, "rb"))
            file = file if os.path.isfile(source) else _in_memory(file)
        if start_of(file).startswith(b"\x1f\x8b"):
            file = _unpacked(file, check_start)
        check_start(start_of(file))
        yield file


def start_of(file: IO[bytes]) -> bytes:
    file.seek(0)
    start = file.read(START)
    file.seek(0)
    return start


def _unpacked(file: IO[bytes], check_start: Callable[[bytes], None]) -> IO[bytes]:
    size = file.seek(0, io.SEEK_END)
    try:
        start = zlib.decompressobj(31).decompress(start_of(file))
        check_start(start[:START])
        # Only a file that may swell past the limit, if it goes on as it begins, is worth a dry run.
        if size * min(_MOST_SWELLING, 2 * len(start) / START) > MAX_BYTES:
            check_size(gzip.GzipFile(fileobj=file).seek(MAX_BYTES + 1))
            file.seek(0)
        return _in_memory(gzip.GzipFile(fileobj=file))
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise ValueError(f"The gzip file is cut off or damaged: {error}.") from None


def _in_memory(stream: Any) -> IO[bytes]:
    file = io.BytesIO()
    while chunk := stream.read(2**24):
        file.write(chunk.encode() if isinstance(chunk, str) else chunk)
        check_size(file.tell())
    return file


def as_utf8(data: bytes, skip: int = 0) -> bytes:
    """The text in UTF-8, with \\n as its line end. Skipped lines are emptied, so that the others keep their numbers."""
    from charset_normalizer import from_bytes

    # Its ranking is for prose, and puts a table with minus signs in Windows-1252. It is needed only for UTF-16.
    matches = from_bytes(data, cp_isolation=_ENCODINGS, threshold=math.inf)
    text = min(matches, key=lambda match: _ENCODINGS.index(match.encoding) if b"\0" not in data else 0)
    if text.encoding in ("cp1252", "latin_1") and b"\0" not in data:
        checks.warn("The file is not Unicode, and was read as Western European. If names look wrong, save it as UTF-8.")
    if len(str(text)) < len(data) or text.encoding != "utf_8":  # else it is ASCII, and needs no copy
        data = unicodedata.normalize("NFC", str(text).lstrip("\ufeff")).encode()  # an accent has two spellings
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if skip:
        if data.count(b"\n", 0, -1) < skip:
            raise ValueError(f"The file has no more than the {skip:,} lines that are to be skipped.")
        data = b"\n" * skip + data.split(b"\n", skip)[-1]
    if b"\0" in data or b"\1" in data or re.search(rb"[\2-\10]", data[:START]):
        raise ValueError("The file is binary or cut off, and of no format that ccclust reads.")
    if not (data := data.rstrip(b"\x1a")) or data.isspace():
        raise ValueError("The file is empty.")
    return data
