"""Pairing vertices that are likely to move together."""

from ..arrays import Graph, Ints
from ..jit import inner_kernel


@inner_kernel
def match_within_clusters(graph: Graph, labels: Ints, order: Ints, groups: Ints) -> int:
    """Pair each vertex, in this order, with the free vertex of its cluster that it is most coherent with.

    groups, all -1 at first, receives the number of each pair or lone vertex. Returns their count, in O(entries).
    """
    n_groups = 0
    for u in order:
        if groups[u] < 0:
            groups[u] = n_groups
            mate = u
            strongest = 0.0
            for entry in range(graph.starts[u], graph.starts[u + 1]):
                v = graph.neighbours[entry]
                if graph.coherence[entry] > strongest and groups[v] < 0 and labels[v] == labels[u]:
                    mate = v
                    strongest = graph.coherence[entry]
            groups[mate] = n_groups
            n_groups += 1
    return n_groups
