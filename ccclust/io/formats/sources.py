"""Finding a source's format. The bytes decide, not the name. A reader loads when it is needed, for a quick start."""

import contextlib
import io
import json
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..cyc import has_cyc_header, parse_cyc
from ..tables.arrays import Array, Store
from ..tables.grid import Grid
from ..tables.table import Table
from .guards import NEVER_UNPICKLED
from .text import as_utf8, read_bytes

Parsed = Array | Grid | Store | Table


def name_of(source: Any) -> str | None:
    """What messages call a file. An object has no name."""
    if not isinstance(source, str | os.PathLike):
        return None
    return "standard input" if source == "-" else str(source)


@contextlib.contextmanager
def naming(source: Any) -> Iterator[None]:
    """Put the file's name before the message of a ValueError."""
    try:
        yield
    except ValueError as error:
        if name_of(source) is None:
            raise
        raise ValueError(f"{name_of(source)}{',' if str(error).startswith('line ') else ':'} {error}") from None


def parsed(source: Any) -> Parsed:
    if not isinstance(source, str | os.PathLike | io.IOBase):
        return _object(source)
    data, suffix = read_bytes(source), Path(str(source).lower().removesuffix(".gz")).suffix
    if re.match(rb"\x80[\x02-\x05]", data):
        raise ValueError(NEVER_UNPICKLED)
    if b"\0" in data[:4096] or data.endswith(b"PAR1"):
        from .binary import parsed_binary

        if (found := parsed_binary(data, suffix)) is not None:
            return found
    return _text(as_utf8(data), suffix)


def _object(value: Any) -> Parsed:
    from .objects import parsed_object

    return parsed_object(value)


def _text(data: bytes, suffix: str) -> Parsed:
    start = data[:8192].decode(errors="ignore")
    if "%%matrixmarket" in start[:200].lower():
        from .matrix_market import matrix_market

        return matrix_market(data.decode())
    if re.match(r"\s*<(\?xml|!|graphml|gexf|html)", start):
        if "<graphml" not in start:
            raise ValueError("This is markup, and the only markup that is read is GraphML.")
        from .graphs import graphml

        return graphml(data)
    # A title or a header may begin with a bracket too.
    if re.match(r'\s*(\{\s*["}]|\[\s*([\[\]{"]|(-?[\d.eE+-]+|null|NaN)\s*(,|\]\s*$)))', start) or suffix == ".json":
        return _object(_json(data))
    if suffix in (".cyc", ".spa") or has_cyc_header(start):
        matrix, n_clusters = parse_cyc(data.decode())
        return Array(matrix, kind="weights", n_clusters=n_clusters)
    if re.search(r"(?im)^\s*\*vertices\s+\d", start):
        from .pajek import pajek

        return pajek(data.decode())
    return Grid(data)


def _json(data: bytes) -> Any:
    """One value, or one on each line."""
    try:
        try:
            return json.loads(data)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        return json.loads(b"[" + re.sub(rb"(?<=[\]}])(?=[ \t]*\n\s*[\[{])", b",", data) + b"]")
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno}: the JSON is cut off or damaged: {error.msg}.") from None
    except RecursionError:
        raise ValueError("The JSON is nested too deeply to be data.") from None
