"""Files that hold arrays: NumPy's .npy, .npz, Matrix Market and MATLAB. Nothing is ever unpickled."""

import contextlib
import io
import math
import re
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..core.weights import check_shape, is_sparse
from ._content import (
    MATRIX_KINDS,
    Content,
    ambiguous,
    could_be_three_edges,
    edge_content,
    trajectories_in,
    without_clocks,
)
from ._text import MAX_BYTES

_NEVER_UNPICKLED = "It holds pickled Python objects, which can run code, so it is not read. Save plain arrays."


class _Refusal(ValueError):
    """Our own reason, as opposed to a library's failure."""


@contextlib.contextmanager
def _reading(name: str) -> Iterator[None]:
    """On a damaged file, the libraries' readers raise almost any exception."""
    try:
        yield
    except _Refusal:
        raise
    except Exception as error:
        raise ValueError(f"The {name} file is cut off or damaged: {error or type(error).__name__}") from None


def binary_arrays(data: bytes, suffix: str) -> dict[str, Any] | None:
    """The arrays by their names, or None if the data is of none of these formats."""
    if data.startswith(b"\x93NUMPY"):
        with _reading(".npy"):
            return {"": _npy(data)}
    if data.startswith(b"PK\x03\x04"):
        with _reading(".npz"):
            return _npz(data)
    if data.startswith((b"MATLAB 7.3", b"\x89HDF")):
        raise ValueError("HDF5 files, which include MATLAB's -v7.3, are not read. Save with -v7, or as CSV.")
    if re.match(rb"MATLAB \d\.\d MAT-file", data) or (suffix == ".mat" and b"\0" in data[:4]):
        with _reading("MATLAB"):
            return _mat(data)
    if re.match(rb"\x80[\x02-\x05]", data):
        raise ValueError(_NEVER_UNPICKLED)
    return None


def _npy(data: bytes) -> np.ndarray:
    stream, format_ = io.BytesIO(data), np.lib.format
    read_header = (
        format_.read_array_header_1_0 if format_.read_magic(stream) == (1, 0) else format_.read_array_header_2_0
    )
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        raise _Refusal(_NEVER_UNPICKLED)
    if math.prod(shape) * max(dtype.itemsize, 1) > len(data) - stream.tell():
        raise _Refusal(f"The header promises an array of shape {shape}, more than the file holds. Is it cut off?")
    return np.load(io.BytesIO(data), allow_pickle=False)


def _npz(data: bytes) -> dict[str, Any]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if not all(member.filename.endswith(".npy") for member in members):
            raise _Refusal("This is a workbook or a zip archive. Save the table as CSV, or unpack it.")
        if sum(member.file_size for member in members) > MAX_BYTES:
            raise _Refusal(f"The file unpacks to more than the limit of {MAX_BYTES >> 30} GiB.")
        arrays = {member.filename.removesuffix(".npy"): _npy(archive.read(member)) for member in members}
    if not {"format", "shape", "data"} <= arrays.keys():
        return arrays
    from scipy.sparse import load_npz

    _check_sparse_shape(tuple(arrays["shape"].tolist()))
    return {"": _verified(load_npz(io.BytesIO(data)))}


def _check_sparse_shape(shape: tuple[int, ...]) -> None:
    try:
        check_shape(shape, sparse=True)
    except ValueError as error:
        raise _Refusal(str(error)) from None


def _verified(matrix: Any) -> Any:
    """SciPy's routines trust the indices, and would crash on a wrong one."""
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix


def _mat(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat

    for name, shape, kind in whosmat(io.BytesIO(data)):
        if kind != "sparse" and 8 * math.prod(shape) > MAX_BYTES:
            raise _Refusal(f"{name} has shape {shape}, past the limit of {MAX_BYTES >> 30} GiB.")
    arrays = {}
    # SciPy's reader crashes on some damaged files. A trial in another process keeps this one alive.
    trial = "import io, sys, scipy.io; scipy.io.loadmat(io.BytesIO(sys.stdin.buffer.read()))"
    if subprocess.run([sys.executable, "-P", "-c", trial], input=data, capture_output=True).returncode not in (0, 1):
        raise _Refusal("The MATLAB file is damaged.")
    for name, value in loadmat(io.BytesIO(data), spmatrix=False).items():
        if is_sparse(value) or (isinstance(value, np.ndarray) and value.dtype.kind in "biufc" and name[:2] != "__"):
            arrays[name] = _verified(value)
        elif isinstance(value, np.ndarray) and value.dtype.kind == "O":  # a cell array, perhaps of trajectories
            arrays |= {f"{name}{{{at}}}": cell for at, cell in enumerate(value.ravel(), 1) if cell.dtype.kind in "iuf"}
    return arrays


def is_matrix_market(text: str) -> bool:
    return "%%matrixmarket" in text[:200].lower()


def matrix_market(text: str) -> dict[str, Any]:
    from scipy.io import mminfo, mmread

    text = text.lstrip()
    # SciPy's reader stops at the first odd character of a number, and says nothing.
    number = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?" if "integer" not in text[:60].lower() else r"[-+]?\d+"
    if odd := re.search(rf"(?ma)^(?!%|[ \t]*$|[ \t]*(?:\d+[ \t]+){{0,2}}{number}[ \t]*$).*", text):
        line = text.count("\n", 0, odd.start()) + 1
        raise ValueError(f"line {line}: {odd[0][:40]!r} is not a Matrix Market entry of real numbers. Is it cut off?")
    banner, _, body = text.partition("\n")
    data = (banner + "\n" + re.sub(r"(?m)^(?:%.*|[ \t]*)\n", "", body + "\n")).encode()
    with _reading("Matrix Market"):
        rows, columns, entries, layout, _, _ = mminfo(io.BytesIO(data))
        if entries > len(data):
            raise _Refusal(f"The header promises {entries:,} entries, more than the file holds. Is it cut off?")
        if layout == "coordinate":
            _check_sparse_shape((rows, columns))
        return {"": mmread(io.BytesIO(data), spmatrix=False)}


def array_content(arrays: dict[str, Any], kind: str) -> Content:
    """Choose among the arrays, and decide what the choice holds. Single numbers, such as a lag, are passed over."""
    arrays = {name: array for name, array in arrays.items() if math.prod(array.shape) > 1}
    if not arrays:
        raise ValueError("The file holds no array of numbers. Save one that is in a struct or a table by itself.")
    vectors = [array for array in arrays.values() if math.prod(array.shape) == max(array.shape)]
    if len(vectors) == len(arrays) and kind in ("auto", "trajectory") and not any(map(is_sparse, vectors)):
        return Content("trajectory", without_clocks([vector.ravel() for vector in vectors]))
    tables = [array for array in arrays.values() if array.ndim == 2 and min(array.shape) > 1]
    if len(tables) != 1:
        shapes = ", ".join(f"{name} {array.shape}".strip() for name, array in list(arrays.items())[:10])
        raise ValueError(f"Expected one matrix, but the file holds {shapes}. Save the one that you mean by itself.")
    (array,) = tables
    if is_sparse(array) and kind in ("edges", "trajectory"):
        raise ValueError(f"The file holds a sparse matrix, so kind cannot be {kind!r}.")
    if kind == "auto" and not is_sparse(array):
        kind = _guessed_kind(array)
    if kind == "trajectory":
        return Content("trajectory", trajectories_in(array))
    if kind != "edges":
        return Content("matrix", array)
    if array.shape[1] not in (2, 3) or array.dtype.kind not in "iuf" or (array[:, :2] % 1 != 0).any():
        raise ValueError(f"Edges need the columns from, to and weight, the first two whole numbers, not {array.shape}.")
    weights = array[:, 2].astype(np.float64) if array.shape[1] == 3 else None
    if weights is not None and (weights < 0).any():
        raise ValueError(f"Edge {int((weights < 0).argmax())} (counted from 0) has a negative weight.")
    return edge_content(array[:, :2].astype(np.int64).ravel(), weights)


def _guessed_kind(array: np.ndarray) -> str:
    numeric = array.dtype.kind in "iuf"
    if array.shape == (3, 3) and numeric and could_be_three_edges(array):
        raise ambiguous("A 3 × 3 array could be a matrix or a list of edges", *MATRIX_KINDS, "edges")
    if array.shape[0] == array.shape[1]:
        return "auto"
    if array.shape[1] == 3 and array.dtype.kind == "f" and (array[:, :2] % 1 == 0).all():
        return "edges"
    raise ambiguous(f"An array of shape {array.shape} is not a square matrix", "edges", "trajectory")
