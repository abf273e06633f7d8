"""Annealing, descent and exchange in one call. Between many short calls, threads would queue for the GIL."""

import numpy as np

from ..arrays import Clustering, Floats, Graph, RandomState
from ..core.gains import fill_gains, total_value
from ..jit import kernel
from ..paper.exchange import exchange_pass
from .anneal import anneal, descend

PATIENCE = 20


@kernel
def polish(
    graph: Graph, state: Clustering, scales: Floats, heat: float, cooling: float, sweeps: int, random: RandomState
) -> tuple[int, int, int]:
    """From labels with zeroed sizes and gains to a local optimum.

    Returns its value, the number of moves made, and the number of scans of the gain table.
    """
    fill_gains(graph, state)
    moves = anneal(graph, state, scales, heat, cooling, sweeps, random)
    scans = 0
    moved = gain = 1
    while moved:
        moved = descend(graph, state)
        moves = moves + moved
        scans = scans + 1
    log = np.empty((scales.size, 3), np.int64)
    held = np.empty(scales.size, np.int64)
    while gain:
        gain, moved = exchange_pass(graph, state, PATIENCE, log, held)
        moves = moves + 2 * moved
        scans = scans + moved
    return total_value(state), moves, scans
