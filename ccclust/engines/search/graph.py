"""A problem as the integer graph and gain table that the heuristics' kernels work on."""

import numpy as np

from ccclust_kernels.arrays import Clustering, Graph, Ints
from ccclust_kernels.core.aligned import aligned_zeros, whole_lines
from ccclust_kernels.core.gains import fill_gains
from ccclust_kernels.core.graph import SPARE_ENTRIES, fill_rows, plan_rows

from ...core.instance import Instance

# The integer weights add up to this. Sums are then exact, so dense and sparse input give the same moves, and the
# last bits of a weight, which rescaling Q disturbs, are rounded away.
TOTAL_WEIGHT = 2.0**46


def integer_graph(instance: Instance) -> Graph:
    """The problem's graph, in time and memory proportional to its arcs."""
    n = instance.n_vertices
    pairs = instance.pairs
    # Coherence that no clustering can earn would only drown the net flow.
    alpha, scale = (instance.alpha, instance.scale) if instance.coherence_weight else (1.0, instance.total_flow)
    unit = TOTAL_WEIGHT / scale if scale > 0 else 0.0
    starts = np.zeros(n + 1, np.int64)
    plan_rows(pairs, alpha, unit, starts)
    size = starts[-1]
    graph = Graph(starts, np.zeros(size, np.int32), *np.zeros((2, size + SPARE_ENTRIES)))
    fill_rows(pairs, alpha, unit, graph, np.zeros(n, np.int64))
    return graph


def blank_clustering(labels: Ints, m: int) -> Clustering:
    """A copy of the labels, with zeroed sizes and gains."""
    gains = aligned_zeros((m, whole_lines(labels.size, np.float64)), np.float64)
    return Clustering(labels.copy(), np.zeros(m, np.int64), gains)


def clustering(graph: Graph, labels: Ints, m: int) -> Clustering:
    """A copy of the labels with their gain table."""
    state = blank_clustering(labels, m)
    fill_gains(graph, state)
    return state
