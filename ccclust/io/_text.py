"""The one place where a file's bytes become text: gzip, encodings and line ends."""

import codecs
import gzip
import os
import unicodedata
import zlib
from typing import IO

from ..core import checks
from ..core.files import PathLike

MAX_BYTES = 2**31
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_bytes(path: PathLike) -> bytes:
    """The file's contents, unpacked if they are gzipped."""
    if os.path.isdir(path):
        raise ValueError("This is a folder, not a file.")
    too_large = ValueError(f"The file holds more than the limit of {MAX_BYTES >> 30} GiB.")
    if os.path.getsize(path) > MAX_BYTES:
        raise too_large
    with open(path, "rb") as file:
        source: IO[bytes] | gzip.GzipFile = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
        chunks, size = [], 0
        try:
            while chunk := source.read(2**27):
                chunks.append(chunk)
                size += len(chunk)
                if size > MAX_BYTES:
                    raise too_large
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise ValueError(f"The gzip file is cut off or damaged: {error}.") from None
    if not size:
        raise ValueError("The file is empty.")
    return b"".join(chunks)


def decoded(data: bytes) -> str:
    """The text, with \\n as its line end."""
    try:
        text = data.decode(_encoding(data))
        guessed = False
    except UnicodeDecodeError:
        if _encoding(data) != "utf-8":
            raise ValueError("The file is cut off or binary: it starts as UTF-16 or UTF-32, but is not.") from None
        text, guessed = data.decode("cp1252", errors="replace"), True
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text or any(ord(character) < 9 for character in text[:4096]):
        raise ValueError("The file is binary, and not of a format that ccclust reads.")
    if guessed:
        checks.warn("The file is not UTF-8, so it was read as Windows-1252. If names look wrong, save it as UTF-8.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace():
        raise ValueError("The file is empty.")
    # The same accented name can be typed in two ways.
    return text if text.isascii() else unicodedata.normalize("NFC", text)


def is_float(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return "_" not in word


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
