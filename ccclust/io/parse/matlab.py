"""MATLAB files up to -v7. Those of -v7.3 are HDF5."""

import contextlib
import io
import math
import struct
import subprocess
import sys
import zlib
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from ...core import checks
from ...core.weights import is_sparse
from .guards import Refusal, check_array, check_size, reading, verified
from .table import Store, held

_COMPRESSED = 15


@reading("MATLAB")
def parse(file: IO[bytes]) -> Store:
    from scipy.io import loadmat, whosmat

    check_size(_unpacked_size(file))
    with contextlib.suppress(TypeError):  # a string, table or datetime has no shape to list
        shapes = [shape for _, shape, kind in whosmat(file) if kind != "sparse"]
        check_size(8 * sum(map(math.prod, shapes)))
        for shape in shapes:
            check_array(shape)
    file.seek(0)
    data = file.read()
    # SciPy's reader crashes on some damaged files. A trial in another process keeps this one alive.
    trial = "import io, sys, scipy.io; scipy.io.loadmat(io.BytesIO(sys.stdin.buffer.read()))"
    if subprocess.run([sys.executable, "-P", "-c", trial], input=data, capture_output=True).returncode not in (0, 1):
        raise Refusal("The MATLAB file is damaged.")
    with checks.ignoring_warnings(message='Duplicate variable name "None"'):  # as SciPy calls each such object
        variables = loadmat(io.BytesIO(data), spmatrix=False)
    found = (pair for name, value in variables.items() if name[:2] != "__" for pair in _arrays(name, value))
    return Store({name: held(array) for name, array in found})


def _unpacked_size(file: IO[bytes]) -> int:
    """What the compressed variables declare. The shape of a struct or a cell array says nothing of its contents."""
    start = file.read(128)
    tag = struct.Struct("<II" if start.endswith(b"IM") else ">II")
    size = 0
    while start.startswith(b"MATLAB") and len(head := file.read(1024)) > tag.size:
        kind, length = tag.unpack_from(head)
        if kind == _COMPRESSED:
            size += tag.unpack(zlib.decompressobj().decompress(head[tag.size :], tag.size))[1]
        file.seek(tag.size + length - len(head), io.SEEK_CUR)
    return size


def _arrays(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The arrays in a variable, each under the name that MATLAB would use for it. It counts down the columns."""
    if is_sparse(value) or value.dtype.kind in "biufc":
        yield name, verified(value)
    elif value.dtype.names and type(value) is np.ndarray:
        for at, record in enumerate(value.ravel("F"), 1):
            for field in value.dtype.names:
                yield from _arrays(f"{name}({at}).{field}" if value.size > 1 else f"{name}.{field}", record[field])
    elif value.dtype.kind == "O" and all(cell is not None for cell in value.flat):
        if {cell.dtype.kind for cell in value.flat} == {"U"}:
            yield name, np.frompyfunc("".join, 1, 1)(value)
        for at, cell in enumerate(value.ravel("F"), 1):
            yield from _arrays(f"{name}{{{at}}}", cell)
