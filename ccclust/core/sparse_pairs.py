"""The weighted pairs of a sparse matrix, a block of rows at a time, so that little more than the result is held."""

import itertools
from typing import Any

import numpy as np

from ccclust_kernels.arrays import Pairs

_ARCS_AT_ONCE = 2**19


def sparse_pairs(matrix: Any) -> Pairs:
    """From a csr_array with sorted rows and no repeated entries."""
    from scipy.sparse import tril, triu, vstack

    cuts = np.searchsorted(matrix.indptr, np.arange(_ARCS_AT_ONCE, matrix.nnz, _ARCS_AT_ONCE)).tolist()
    blocks = list(itertools.pairwise(sorted({0, *cuts, matrix.shape[0]})))
    backward = vstack([tril(matrix[top:end], top - 1, format="csr") for top, end in blocks]).T.tocsr()
    # There is at most a pair for each arc. Room that is never written to takes no memory.
    room = [np.empty(matrix.nnz, kind) for kind in (np.int32, np.int32, np.float64, np.float64)]
    count = 0
    for top, end in blocks:
        # One complex matrix aligns the two directions of each pair.
        both = (triu(matrix[top:end], top + 1, format="csr") + 1j * backward[top:end]).tocsr()
        both.eliminate_zeros()
        both.sort_indices()
        first = np.repeat(np.arange(top, end, dtype=np.int32), np.diff(both.indptr))
        for column, part in zip(room, (first, both.indices, both.data.real, both.data.imag), strict=True):
            column[count : count + both.nnz] = part
        count += both.nnz
    return Pairs(*(column[:count] for column in room))
