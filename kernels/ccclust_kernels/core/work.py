"""Work is counted, not timed, so that a seed fixes the result. A unit is roughly a nanosecond."""

import numpy as np

from ..arrays import Graph, Int
from ..jit import inner_kernel

SECONDS_PER_WORK = 1e-9
WORK_PER_CLUSTER = 0.1  # of a vertex whose best move is sought
WORK_PER_TARGET = 0.7  # likewise, if it is sought for that vertex alone
WORK_PER_SUMMED_ENTRY = 2.0  # of a graph that is contracted
WORK_PER_SWAP_TRIED = 25.0
WORK_PER_STEP = 2_000.0
_WORK_PER_MOVE = 35.0
_WORK_PER_FULL_ENTRY = 0.25
_WORK_PER_SPARSE_ENTRY = 2.0
# A running kernel sees no clock and no Ctrl-C, so long work returns to Python after this much.
WORK_PER_SLICE = 1e7


@inner_kernel
def move_work(graph: Graph, u: Int) -> float:
    degree = graph.starts[np.uint64(u + 1)] - graph.starts[np.uint64(u)]
    is_full = degree == graph.strengths.size
    return _WORK_PER_MOVE + degree * (_WORK_PER_FULL_ENTRY if is_full else _WORK_PER_SPARSE_ENTRY)


@inner_kernel
def mean_move_work(graph: Graph) -> float:
    work = 0.0
    for u in range(graph.strengths.size):
        work += move_work(graph, u)
    return work / graph.strengths.size
