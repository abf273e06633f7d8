"""NumPy's .npy and .npz. Nothing is ever unpickled."""

import io
import math
import zipfile
from typing import IO

import numpy as np

from ..tables.arrays import Array, Store, held
from .guards import NEVER_UNPICKLED, Refusal, check_dense_shape, check_sparse_shape, reading, verified


def npy(data: bytes) -> np.ndarray:
    with reading(".npy"):
        _check_header(io.BytesIO(data), len(data))
        return np.load(io.BytesIO(data), allow_pickle=False)


def _check_header(stream: IO[bytes], size: int) -> None:
    format_ = np.lib.format
    is_first_version = format_.read_magic(stream) == (1, 0)
    shape, _, dtype = (format_.read_array_header_1_0 if is_first_version else format_.read_array_header_2_0)(stream)
    if dtype.hasobject:
        raise Refusal(NEVER_UNPICKLED)
    if math.prod(shape) * max(dtype.itemsize, 1) > size - stream.tell():
        raise Refusal(f"The header promises an array of shape {shape}, more than the file holds. Is it cut off?")
    check_dense_shape(shape)


def npz(data: bytes, archive: zipfile.ZipFile) -> Array | Store:
    with reading(".npz"):
        for member in archive.infolist():
            _check_header(archive.open(member), member.file_size)
        arrays = dict(np.load(io.BytesIO(data), allow_pickle=False))
    if not {"format", "shape", "data"} <= arrays.keys():
        return Store({name: held(array) for name, array in arrays.items()})
    from scipy.sparse import load_npz

    with reading(".npz"):
        check_sparse_shape(tuple(arrays["shape"].tolist()))
        return Array(verified(load_npz(io.BytesIO(data))))
