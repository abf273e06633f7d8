"""The states and their clusters, as CSV."""

import codecs
import csv
import io
from typing import Any

from ..core.files import PathLike
from ..io.infer.inquiry import Inquiry
from ..io.infer.layout import data_of
from ..io.options import Options
from ..io.parse.sources import parsed
from ..io.parse.streams import as_utf8, opened
from ..io.parse.text import Text
from ..io.pipeline import naming
from ..result import Result
from ..writing import write_columns


def write_clusters(result: Result, path: PathLike) -> None:
    write_columns({"state": result.states, "cluster": result.labels.tolist()}, path)


def read_labels(path: PathLike) -> list[Any]:
    """What write_clusters wrote, or a label for each state in a row or a column. Of several, the last holds them."""
    with naming(path):
        with opened(path) as file:
            data = file.read()
        if data.removeprefix(codecs.BOM_UTF8).startswith(b"state,cluster"):
            return [int(row[-1]) for row in list(csv.reader(io.StringIO(as_utf8(data).decode())))[1:] if row]
        with parsed(io.BytesIO(data), Options(), str(path)) as found:
            state = -1 if isinstance(found, Text) and 1 < found.width < len(found.rows) else None
            series: Any = data_of(
                found, Inquiry(kind="trajectory", state=state, time=False, group=False, missing=False)
            )
    return [series.states[code] if code >= 0 else None for code in series.codes[series.runs[-1]]]
