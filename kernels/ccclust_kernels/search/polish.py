"""Annealing, descent and exchange in one call. Between many short calls, threads would queue for the GIL."""

import numpy as np

from ..arrays import Clustering, Floats, Graph, Ints, RandomState
from ..core.gains import fill_gains, total_value
from ..core.lanes import wide_lanes
from ..jit import kernel
from ..paper.exchange import exchange_pass
from .anneal import anneal, descend

PATIENCE = 20


@kernel
def polish(
    graph: Graph, labels: Ints, m: int, scales: Floats, heat: float, cooling: float, sweeps: int, random: RandomState
) -> tuple[float, int, int]:
    """Take the labels to a local optimum, in place.

    Returns its value, the number of moves made, and the number of scans of the gain table.
    """
    n = labels.size
    step = wide_lanes(scales)
    tables = np.empty((2 * m + 1, n + step - 1 & -step))
    log = np.empty((n, 3), np.int64)
    state = Clustering(labels, np.empty(m, np.int64), tables[:m])
    fill_gains(graph, state)
    moves = anneal(graph, state, scales, heat, cooling, sweeps, random)
    scans = 0
    moved = 1
    while moved:
        moved = descend(graph, state)
        moves = moves + moved
        scans = scans + 1
    gain = 1.0
    while gain:
        gain, moved = exchange_pass(graph, state, PATIENCE, log, tables[m:])
        moves = moves + 2 * moved
        scans = scans + moved
    return total_value(state), moves, scans
