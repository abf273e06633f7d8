"""Finding a source's format. The bytes decide, not the name. A reader loads when it is needed, for a quick start."""

import contextlib
import importlib
import io
import json
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

from ...core.weights import MAX_DENSE_VERTICES
from ..options import Options
from .cyc import CYC_HEADER, cyc
from .guards import NEVER_UNPICKLED, check_size, reading
from .streams import START, as_utf8, opened, start_of
from .table import Array, Store, Table
from .text import Text

Parsed = Array | Store | Table | Text
# How a file begins, and the module whose function `parse` reads it.
_BINARY = {
    rb"\x93NUMPY": "numpy_files",
    rb"\xd0\xcf\x11\xe0": "excel",
    rb"PAR1": "parquet",
    rb"(.{512}|.{1024}|.{2048})?\x89HDF|MATLAB 7\.3": "hdf5",
    rb"CDF[\x01\x02\x05]": "netcdf",
    rb"MATLAB \d\.\d MAT-file": "matlab",
}
# A title or a header may begin with a bracket too.
_JSON = r'\s*(\{\s*["}]|\[\s*([\[\]{"]|(-?[\d.eE+-]+|null|NaN)\s*(,|\]\s*$)))'


@contextlib.contextmanager
def parsed(source: Any, options: Options, name: str = "") -> Iterator[Parsed]:
    """Bytes that were read already come with the `name` of their file, since its suffix can tell the format."""
    if isinstance(source, str | os.PathLike | io.IOBase):
        with opened(source, _check_header) as file:
            yield _of_file(file, Path(str(name or source).lower().removesuffix(".gz")).suffix, options)
    else:
        yield _reader("objects")(source)


def _reader(module: str) -> Callable[..., Parsed]:
    return importlib.import_module(f".{module}", __package__).parse


def _check_header(start: bytes) -> None:
    """Refuse a size that the first bytes announce."""
    if start.startswith(b"\x93NUMPY"):
        from .numpy_files import check_header

        check_header(io.BytesIO(start))
    header = CYC_HEADER.match(start.decode(errors="ignore"))
    if header and (n := header[1].split()[0]).isdecimal() and int(n) > MAX_DENSE_VERTICES:
        raise ValueError(f"The header promises {int(n):,} states, past the limit of {MAX_DENSE_VERTICES:,}.")


def _of_file(file: IO[bytes], suffix: str, options: Options) -> Parsed:
    start = start_of(file)
    if re.match(rb"\x80[\x02-\x05]", start):
        raise ValueError(NEVER_UNPICKLED)
    module = next((name for magic, name in _BINARY.items() if b"\0" in start and re.match(b"(?s)" + magic, start)), "")
    if start.startswith(b"PK\x03\x04"):
        module = _archived(file)
    elif suffix == ".mat" and b"\0" in start[:4]:  # version 4 has no mark
        module = module or "matlab"
    if module:
        return _reader(module)(file, options.skip) if module == "excel" else _reader(module)(file)
    data = as_utf8(file.read(), options.skip or 0)
    is_a_table = options.skip is not None or options.separator is not None
    found = None if is_a_table else _of_a_format(data, suffix)
    return Text(data, options.separator, options.comments) if found is None else found


def _archived(file: IO[bytes]) -> str:
    import zipfile

    with reading("zip"):
        archive = zipfile.ZipFile(file)
    file.seek(0)
    check_size(sum(member.file_size for member in archive.infolist()))
    if all(name.endswith(".npy") for name in archive.namelist()):
        return "numpy_files"
    if "xl/workbook.xml" not in archive.namelist():
        raise ValueError("This is a zip archive, or a workbook other than .xlsx. Unpack it, or save as .xlsx or CSV.")
    return "excel"


def _of_a_format(data: bytes, suffix: str) -> Parsed | None:
    start = data[:START].decode(errors="ignore")
    if "%%matrixmarket" in start[:200].lower():
        return _reader("matrix_market")(data.decode())
    if re.match(r"\s*<(\?xml|!|graphml|gexf|html)", start):
        if "<graphml" not in start:
            raise ValueError("This is markup, and the only markup that is read is GraphML.")
        return _reader("graphs")(data)
    if re.match(_JSON, start) or suffix == ".json":
        return _reader("objects")(_json(data))
    if suffix in (".cyc", ".spa") or CYC_HEADER.match(start):
        return cyc(data.decode())
    return _reader("pajek")(data.decode()) if re.search(r"(?im)^\s*\*vertices\s+\d", start) else None


def _json(data: bytes) -> Any:
    """One value, or one on each line."""
    lines, count = re.subn(rb"([\]}])(?=[ \t]*\n\s*[\[{])", rb"\1,", data)  # within a value, a comma would follow
    try:
        return json.loads(b"[" + lines + b"]" if count else data)
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno}: the JSON is cut off or damaged, or a printout: {error.msg}.") from None
    except RecursionError:
        raise ValueError("The JSON is nested too deeply to be data.") from None
