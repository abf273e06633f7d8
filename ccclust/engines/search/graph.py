"""A problem as the graph that the heuristics' kernels work on."""

from ccclust_kernels.arrays import Graph
from ccclust_kernels.core.graph import graph_of
from ccclust_kernels.core.work import mean_move_work
from ccclust_kernels.search.anneal import temperature_scales

from ...core.instance import Instance

# The integer weights add up to this. Sums are then exact, so dense and sparse input give the same moves, and the
# last bits of a weight, which rescaling Q disturbs, are rounded away.
TOTAL_WEIGHT = 2.0**46


def integer_graph(instance: Instance) -> Graph:
    """The problem's graph, in time and memory proportional to its arcs."""
    # Coherence that no clustering can earn would only drown the net flow.
    alpha, scale = (instance.alpha, instance.scale) if instance.coherence_weight else (1.0, instance.total_flow)
    return graph_of(instance.pairs, instance.n_vertices, alpha, TOTAL_WEIGHT / scale if scale > 0 else 0.0, 1.0)


class SearchGraph:
    """A graph with what annealing needs to know of it.

    unit is the objective that a value of 1 stands for, and sweep_work the work of moving every vertex.
    """

    def __init__(self, instance: Instance) -> None:
        self.rows = integer_graph(instance)
        self.n = instance.n_vertices
        self.m = instance.n_clusters
        self.unit = instance.scale / TOTAL_WEIGHT
        self.scales = temperature_scales(self.rows, self.m)
        self.sweep_work = self.n * mean_move_work(self.rows)
