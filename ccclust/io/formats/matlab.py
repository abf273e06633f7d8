"""MATLAB files up to -v7. Those of -v7.3 are HDF5."""

import io
import math
import struct
import subprocess
import sys
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...core.weights import is_sparse
from ..tables.arrays import Store, held
from .guards import Refusal, check_dense_shape, check_size, reading, verified

_COMPRESSED = 15


def matlab(data: bytes) -> Store:
    from scipy.io import loadmat, whosmat

    with reading("MATLAB"):
        check_size(_unpacked_size(data))
        shapes = [shape for _, shape, kind in whosmat(io.BytesIO(data)) if kind != "sparse"]
        check_size(8 * sum(map(math.prod, shapes)))
        for shape in shapes:
            check_dense_shape(shape)
        # SciPy's reader crashes on some damaged files. A trial in another process keeps this one alive.
        trial = "import io, sys, scipy.io; scipy.io.loadmat(io.BytesIO(sys.stdin.buffer.read()))"
        ended = subprocess.run([sys.executable, "-P", "-c", trial], input=data, capture_output=True)
        if ended.returncode not in (0, 1):
            raise Refusal("The MATLAB file is damaged.")
        variables = loadmat(io.BytesIO(data), spmatrix=False)
        found = [pair for name, value in variables.items() if name[:2] != "__" for pair in _arrays(name, value)]
    return Store({name: held(array) for name, array in found})


def _unpacked_size(data: bytes) -> int:
    """What the compressed variables declare. The shape of a struct or a cell array says nothing of its contents."""
    tag, size, start = struct.Struct("<II" if data[126:128] == b"IM" else ">II"), 0, 128
    while data.startswith(b"MATLAB") and start + tag.size < len(data):
        kind, length = tag.unpack_from(data, start)
        start += tag.size
        if kind == _COMPRESSED:
            size += tag.unpack(zlib.decompressobj().decompress(data[start : start + 1024], tag.size))[1]
        start += length
    return size


def _arrays(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The arrays in a variable, each under the name that MATLAB would use for it."""
    if is_sparse(value) or value.dtype.kind in "biufc":
        yield name, verified(value)
    elif value.dtype.names and type(value) is np.ndarray:
        for at, record in enumerate(value.ravel(), 1):
            for field in value.dtype.names:
                yield from _arrays(f"{name}{f'({at})' * (value.size > 1)}.{field}", record[field])
    elif value.dtype.kind == "O" and value.size:
        cells = [cell for cell in value.ravel() if cell is not None]
        if cells and all(cell.dtype.kind == "U" for cell in cells):
            yield name, np.array(["".join(cell) for cell in cells], dtype=object).reshape(value.shape)
        for at, cell in enumerate(cells, 1):
            yield from _arrays(f"{name}{{{at}}}", cell)
