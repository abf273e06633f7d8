"""The states and their clusters, as CSV."""

import codecs
import csv
import dataclasses
import io
from typing import Any

from ..core.files import PathLike
from ..result import Result
from .formats.sources import naming, parsed
from .formats.text import as_utf8, read_bytes
from .meaning.found import Series
from .meaning.layouts import interpreted
from .output_csv import write_columns
from .request import Request
from .tables.grid import Grid

_HEADER = "state,cluster"


def write_clusters(result: Result, path: PathLike) -> None:
    write_columns({"state": result.states, "cluster": result.labels.tolist()}, path)


def read_clusters(path: PathLike) -> list[int] | None:
    """The labels in a file that write_clusters wrote, or None for any other file."""
    data = read_bytes(path)
    if not data.removeprefix(codecs.BOM_UTF8).startswith(_HEADER.encode()):
        return None
    return [int(row[-1]) for row in list(csv.reader(io.StringIO(as_utf8(data).decode())))[1:] if row]


def read_labels(path: PathLike) -> list[Any]:
    """A label for each state, in a row or in a column. Of several columns, the last holds them."""
    with naming(path):
        found, request = parsed(path), Request(kind="trajectory", time=False, group=False)
        is_table = isinstance(found, Grid) and 1 < found.width < len(found.rows)
        series = interpreted(found, dataclasses.replace(request, state=-1) if is_table else request)
    assert isinstance(series, Series)
    assert series.codes is not None
    return [series.states[code] if code >= 0 else None for code in series.codes[series.runs[-1]]]
