"""NumPy's .npy and .npz. Nothing is ever unpickled."""

import math
from functools import partial
from typing import IO

import numpy as np

from .guards import NEVER_UNPICKLED, Refusal, check_array, check_size, reading, verified
from .streams import start_of
from .table import Array, Entry, Store


@reading("NumPy")
def check_header(stream: IO[bytes]) -> tuple[int, ...]:
    """The shape, if the array may be loaded."""
    format_ = np.lib.format
    is_first_version = format_.read_magic(stream) == (1, 0)
    shape, _, dtype = (format_.read_array_header_1_0 if is_first_version else format_.read_array_header_2_0)(stream)
    if dtype.hasobject:
        raise Refusal(NEVER_UNPICKLED)
    check_array(shape)
    check_size(math.prod(shape) * dtype.itemsize)
    return shape


@reading("NumPy")
def parse(file: IO[bytes]) -> Array | Store:
    if not start_of(file).startswith(b"PK"):
        return Array(np.load(file, allow_pickle=False))
    arrays = np.load(file, allow_pickle=False)
    shapes = {name: check_header(arrays.zip.open(f"{name}.npy")) for name in arrays.files}
    if not {"format", "shape", "data"} <= shapes.keys():
        load = reading("NumPy")(lambda name: Array(arrays[name]))
        return Store({name: Entry(shape, partial(load, name)) for name, shape in shapes.items()})
    from scipy.sparse import load_npz

    check_array(tuple(arrays["shape"].tolist()), sparse=True)
    file.seek(0)
    return Array(verified(load_npz(file)))
