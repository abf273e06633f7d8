"""From a user's matrix to the graph that the kernels work on."""

import math
import zlib
from typing import Any

import numpy as np

from .arrays import Graph, Pairs
from .core.graph import graph_of
from .core.pairs import weighted_pairs

# The weights add up to less than 2 ** this many of their quanta. The gain of a swap, of up to 6 such sums, fits in 53.
_EXACT_BITS = 50
# Beyond these sums of all weights, the quantum or the sums would leave the range of doubles.
_LEAST_TOTAL = 1e-280
_MOST_TOTAL = 1e300
_MOST_ENTRIES = 2**31 - 1  # of a sparse matrix, and its most rows: both are counted in 32 bits
_PAPERS_ALPHA = 1 / 1.001


def build_graph(Q: Any, alpha: float = _PAPERS_ALPHA) -> Graph:
    """The graph on which all other kernels of the heuristics work, in time and memory O(n + arcs) for sparse weights.

    It stands for the objective alpha * net_flow + (1 - alpha) * coherence. Each weight is rounded by about 1e-15 of
    the sum of all at most, so that sums are exact and a gain table never drifts. This one cannot be called from
    compiled code.

    Parameters
    ----------
    Q : n × n array, dense or sparse of SciPy
        Q[i, j] is the weight from i to j. The diagonal is ignored.
    alpha : float
        Strictly between 0 and 1.

    Returns
    -------
    Graph

    Raises
    ------
    ValueError
        If Q is not square, or holds a negative weight, NaN or infinity, or alpha is out of range.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 2.

    Examples
    --------
    >>> import ccclust_kernels as ck
    >>> import numpy as np
    >>> graph = ck.build_graph(np.roll(np.eye(6), 1, axis=1), 0.5)  # a ring of six vertices
    >>> graph.strengths.tolist()
    [2.0, 2.0, 2.0, 2.0, 2.0, 2.0]
    """
    if not 0 < alpha < 1:
        raise ValueError(f"alpha must lie strictly between 0 and 1, not {alpha!r}.")
    matrix = _checked_weights(Q)
    return graph_on_their_scale(weighted_pairs(matrix), matrix.shape[0], float(alpha))


def graph_on_their_scale(pairs: Pairs, n: int, alpha: float) -> Graph:
    flow = np.abs(pairs.forward - pairs.backward).sum()
    scale = alpha * flow + (1 - alpha) * (pairs.forward + pairs.backward).sum()
    quantum = math.ldexp(1.0, math.frexp(max(scale, _LEAST_TOTAL))[1] - _EXACT_BITS)
    graph = graph_of(pairs, n, alpha, 1 / quantum, quantum)
    stamp = 0
    for part in (graph.starts, graph.neighbours, graph.flow, graph.coherence):
        stamp = zlib.crc32(part.data, stamp)
    return graph._replace(stamp=stamp)


def _checked_weights(Q: Any) -> Any:
    """As doubles, in an array or in sorted rows without repeats."""
    is_sparse = hasattr(Q, "tocsr")
    matrix: Any = Q if is_sparse else np.ma.asarray(Q)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.shape[0]:
        raise ValueError(f"Q must be a square matrix, but has shape {matrix.shape}.")
    if matrix.dtype.kind not in "biuf":
        raise ValueError(f"Q must hold real numbers, not {matrix.dtype}.")
    if is_sparse:
        if max(matrix.nnz, matrix.shape[0]) > _MOST_ENTRIES:
            raise ValueError(f"Q has more than {_MOST_ENTRIES:,} rows or entries.")
        matrix = matrix.astype(np.float64, copy=True).tocsr()
        matrix.check_format()
        matrix.sum_duplicates()
        weights = matrix.data
    else:
        matrix = weights = np.asarray(matrix.astype(np.float64).filled(np.nan))
    if not ((weights >= 0) & (weights < np.inf)).all():
        raise ValueError("Q holds a negative weight, NaN, infinity or a masked entry.")
    with np.errstate(over="ignore"):
        if weights.any() and not _LEAST_TOTAL < weights.sum() < _MOST_TOTAL:
            raise ValueError(f"Q must sum to between {_LEAST_TOTAL} and {_MOST_TOTAL}. Rescale it.")
    return matrix
