"""Finding a source's format. The bytes decide, not the name."""

import contextlib
import io
import json
import os
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..cyc import has_cyc_header, parse_cyc
from ..tables.arrays import Array, Store
from ..tables.grid import Grid
from ..tables.table import Table
from .excel import workbook
from .graphs import graphml
from .guards import NEVER_UNPICKLED, check_size, reading
from .hdf5 import hdf5
from .matlab import matlab
from .matrix_market import is_matrix_market, matrix_market
from .netcdf import classic_netcdf
from .numpy_files import npy, npz
from .objects import parsed_object
from .pajek import is_pajek, pajek
from .parquet import parquet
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
        return parsed_object(source)
    data, suffix = read_bytes(source), Path(str(source).lower().removesuffix(".gz")).suffix
    found = _binary(data, suffix)
    return _text(as_utf8(data), suffix) if found is None else found


def _binary(data: bytes, suffix: str) -> Parsed | None:
    if data.startswith(b"\x93NUMPY"):
        return Array(npy(data))
    if data.startswith(b"PK\x03\x04"):
        return _archive(data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return workbook(data)
    if data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\0" in data[:100]):
        return parquet(data)
    if any(data.startswith(b"\x89HDF", offset) for offset in (0, 512, 1024, 2048)) or data.startswith(b"MATLAB 7.3"):
        return hdf5(data)
    if re.match(rb"CDF[\x01\x02\x05]", data):
        return classic_netcdf(data)
    if re.match(rb"MATLAB \d\.\d MAT-file", data) or (suffix == ".mat" and b"\0" in data[:4]):
        return matlab(data)
    if re.match(rb"\x80[\x02-\x05]", data):
        raise ValueError(NEVER_UNPICKLED)
    return None


def _archive(data: bytes) -> Parsed:
    with reading("zip"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    check_size(sum(member.file_size for member in archive.infolist()))
    if "xl/workbook.xml" in archive.namelist():
        return workbook(data, archive)
    if not all(name.endswith(".npy") for name in archive.namelist()):
        raise ValueError("This is a zip archive, or a workbook other than .xlsx. Unpack it, or save as .xlsx or CSV.")
    return npz(data, archive)


def _text(data: bytes, suffix: str) -> Parsed:
    start = data[:8192].decode(errors="ignore")
    if is_matrix_market(start):
        return matrix_market(data.decode())
    if re.match(r"\s*<(\?xml|!|graphml|gexf|html)", start):
        if "<graphml" not in start:
            raise ValueError("This is markup, and the only markup that is read is GraphML.")
        return graphml(data)
    # A title or a header may begin with a bracket too.
    if re.match(r'\s*(\{\s*["}]|\[\s*([\[\]{"]|(-?[\d.eE+-]+|null|NaN)\s*(,|\]\s*$)))', start) or suffix == ".json":
        return parsed_object(_json(data))
    if suffix in (".cyc", ".spa") or has_cyc_header(start):
        matrix, n_clusters = parse_cyc(data.decode())
        return Array(matrix, kind="weights", n_clusters=n_clusters)
    return pajek(data.decode()) if is_pajek(start) else Grid(data)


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
