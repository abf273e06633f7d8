"""The one place where a file's bytes become text: gzip, encodings and line ends."""

import codecs
import gzip
import io
import os
import sys
import unicodedata
import zlib
from typing import Any

from ...core import checks
from ...core.files import PathLike
from .guards import MAX_BYTES, check_size

_MOST_SWELLING = 1032  # of the deflate method
_WINDOWS_LETTERS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_bytes(path: PathLike | io.IOBase) -> bytes:
    """The contents of a file, an open file, or standard input for "-", unpacked if they are gzipped."""
    if isinstance(path, io.IOBase):
        data = _up_to_the_limit(path)
    elif path == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise ValueError("Nothing is piped in. Name a file, or pipe one into the command.")
        data = _up_to_the_limit(sys.stdin.buffer)
    elif os.path.isdir(path):
        raise ValueError("This is a folder, not a file.")
    else:
        check_size(os.path.getsize(path))
        with open(path, "rb") as file:
            data = file.read() if os.path.isfile(path) else _up_to_the_limit(file)
    if data.startswith(b"\x1f\x8b"):
        data = _unpacked(data)
    if not data:
        raise ValueError("The file is empty.")
    return data


def _unpacked(data: bytes) -> bytes:
    try:
        # Only a file that can swell past the limit is worth a dry run, which needs no memory.
        if len(data) * _MOST_SWELLING > MAX_BYTES and _swells(data):
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
                check_size(file.seek(MAX_BYTES + 1))
        return _up_to_the_limit(gzip.GzipFile(fileobj=io.BytesIO(data)))
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise ValueError(f"The gzip file is cut off or damaged: {error}.") from None


def _swells(data: bytes) -> bool:
    """Whether the file is past the limit if it goes on as it begins."""
    return len(zlib.decompressobj(31).decompress(data[: 2**14])) * len(data) > MAX_BYTES * 2**13


def _up_to_the_limit(stream: Any) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(2**26):
        chunks.append(chunk.encode() if isinstance(chunk, str) else chunk)
        check_size(size := size + len(chunk))
    return b"".join(chunks)


def as_utf8(data: bytes) -> bytes:
    """The text in UTF-8, with \\n as its line end."""
    guessed = False
    if (encoding := _encoding(data)) != "utf-8" or not data.isascii():
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            if encoding != "utf-8":
                raise ValueError("The file is cut off or binary: it starts as UTF-16 or UTF-32, but is not.") from None
            # Byte by byte, so that one stray byte does not spoil the other names of a UTF-8 file.
            text, guessed = data.decode(errors="surrogateescape").translate(_WINDOWS_LETTERS), True
        # The same accented name can be typed in two ways.
        data = unicodedata.normalize("NFC", text.lstrip("\ufeff")).encode()
    data = data.rstrip(b"\x1a")
    if b"\0" in data or b"\1" in data or min(data[:4096], default=9) < 9:
        raise ValueError("The file is binary, and not of a format that ccclust reads.")
    if guessed:
        checks.warn("The file is not UTF-8, so it was read as Windows-1252. If names look wrong, save it as UTF-8.")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not data or data.isspace():
        raise ValueError("The file is empty.")
    return data


def _encoding(data: bytes) -> str:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    # UTF-16 without a mark: digits and separators leave every other byte zero.
    even, odd = data[0:512:2], data[1:512:2]
    if odd.count(0) > 0.7 * len(odd) > 10 * even.count(0):
        return "utf-16-le"
    if even.count(0) > 0.7 * len(even) > 10 * odd.count(0):
        return "utf-16-be"
    return "utf-8"
