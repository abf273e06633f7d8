"""The paper's exchange heuristic under a deadline, on labels that are known to be valid."""

from ccclust_kernels.arrays import Graph, Ints, RandomState
from ccclust_kernels.core.gains import clustering_of
from ccclust_kernels.paper.exchange import continue_exchange, start_exchange

from ...run.deadline import Deadline


def exchanged_labels(
    graph: Graph, labels: Ints, m: int, perturbations: int, random: RandomState, deadline: Deadline
) -> Ints:
    """What ccclust_kernels.exchange gives, but a pass at a time, so that the clock and Ctrl-C have their say."""
    state = clustering_of(graph, labels, m)
    course = start_exchange(state, perturbations, random)
    while not deadline.passed() and continue_exchange(graph, state, course):
        pass
    return course.best
