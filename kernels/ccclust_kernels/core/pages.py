"""Huge pages for the large arrays that a kernel allocates. NumPy asks Linux for them, and Numba does not.

Without them, the first touch of each small page costs a fault, which doubles the time of a separator at n = 1,000.
"""

import mmap
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload

_LEAST_BYTES = 2**22  # as in NumPy: two huge pages
_PAGE = mmap.PAGESIZE
_ADVICE = getattr(mmap, "MADV_HUGEPAGE", None)
_madvise = types.ExternalFunction("madvise", types.intc(types.intp, types.intp, types.intc))


def prefer_huge_pages(array: np.ndarray) -> None:
    """For a contiguous array that is not yet written to. It is only advice. In Python, NumPy has given it already."""


@overload(prefer_huge_pages, strict=False)  # strict would compare the annotations
def _compile(array: Any) -> Callable[[np.ndarray], None]:
    if _ADVICE is None:
        return lambda array: None

    def advise(array: np.ndarray) -> None:
        if array.nbytes >= _LEAST_BYTES:
            address = np.intp(array.ctypes.data)
            to_next_page = -address % _PAGE
            _madvise(address + to_next_page, array.nbytes - to_next_page, _ADVICE)

    return advise
