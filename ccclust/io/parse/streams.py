"""Opening a source, and the one place where its bytes become text: gzip, encodings and line ends."""

import codecs
import contextlib
import gzip
import io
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
_WINDOWS_LETTERS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32"}
_MARKS |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
_ZEROS_IN_UTF16 = 0.7  # of every other byte, since digits and separators are ASCII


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
    try:
        data = data.decode(encoding).encode() if (encoding := _wide_encoding(data)) else data
    except UnicodeDecodeError:
        raise ValueError("The file is cut off or binary: it starts as UTF-16 or UTF-32, but is not.") from None
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if skip:
        if data.count(b"\n", 0, -1) < skip:
            raise ValueError(f"The file has no more than the {skip:,} lines that are to be skipped.")
        data = b"\n" * skip + data.split(b"\n", skip)[-1]
    if b"\0" in data or b"\1" in data or re.search(rb"[\2-\10]", data[:START]):
        raise ValueError("The file is binary, and not of a format that ccclust reads.")
    data = (data if data.isascii() else _normalised(data)).rstrip(b"\x1a")
    if not data or data.isspace():
        raise ValueError("The file is empty.")
    return data


def _normalised(data: bytes) -> bytes:
    try:
        text = data.decode()
    except UnicodeDecodeError:
        checks.warn("The file is not UTF-8, so it was read as Windows-1252. If names look wrong, save it as UTF-8.")
        # Byte by byte, so that one stray byte does not spoil the other names of a UTF-8 file.
        text = data.decode(errors="surrogateescape").translate(_WINDOWS_LETTERS)
    return unicodedata.normalize("NFC", text.lstrip("\ufeff")).encode()  # an accent can be typed in two ways


def _wide_encoding(data: bytes) -> str | None:
    for name, zeros, others in (("utf-16-le", data[1:512:2], data[:512:2]), ("utf-16-be", data[:512:2], data[1:512:2])):
        if zeros.count(0) > _ZEROS_IN_UTF16 * len(zeros) > 10 * others.count(0) and not data.startswith(tuple(_MARKS)):
            return name
    return next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
