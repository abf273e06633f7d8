"""The states and their clusters, as CSV."""

import codecs
import csv
import io
from typing import Any

from ..core.files import PathLike, replacing
from ..result import Result
from ._text import decoded, read_bytes

_HEADER = "state,cluster"


def write_clusters(result: Result, path: PathLike) -> None:
    names = [_cell(state) for state in result.states]
    # Without the byte-order mark, Excel reads other letters than ASCII in its own code page.
    encoding = "utf-8" if all(str(name).isascii() for name in names) else "utf-8-sig"
    with replacing(path) as temporary, temporary.open("w", encoding=encoding, newline="") as file:
        file.write(_HEADER + "\n")
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        writer.writerows(zip(names, result.labels.tolist(), strict=True))


def read_clusters(path: PathLike) -> list[int] | None:
    """The labels in a file that write_clusters wrote, or None for any other file."""
    data = read_bytes(path)
    if not data.removeprefix(codecs.BOM_UTF8).startswith(_HEADER.encode()):
        return None
    return [int(row[-1]) for row in list(csv.reader(io.StringIO(decoded(data))))[1:] if row]


def _cell(state: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running the name as a formula."""
    if isinstance(state, int | float):
        return state
    text = str(state)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text
