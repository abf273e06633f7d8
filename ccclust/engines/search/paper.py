"""The paper's greedy, exchange and rounding heuristics, on labels and graphs that are known to be valid."""

import numpy as np

from ccclust_kernels.arrays import Floats, Graph, Ints
from ccclust_kernels.core.gains import total_value
from ccclust_kernels.paper.exchange import exchange_pass
from ccclust_kernels.paper.greedy import greedy
from ccclust_kernels.paper.rounding import round_assignment

from ...run.deadline import Deadline
from .graph import blank_clustering, clustering


def greedy_labels(graph: Graph, m: int) -> Ints:
    state = blank_clustering(np.zeros(graph.starts.size - 1, np.int64), m)
    greedy(graph, state)
    return state.labels


def rounded_labels(x: Floats) -> Ints | None:
    labels = np.empty(len(x), np.int64)
    sizes = np.zeros(x.shape[1], np.int64)
    round_assignment(x, labels, sizes)
    return labels if sizes.all() else None


def exchanged_labels(
    graph: Graph, labels: Ints, m: int, perturbations: int, rng: np.random.Generator, deadline: Deadline
) -> Ints:
    """Exchange passes until one gains nothing, from the labels and then from each perturbation of the best so far."""
    n = labels.size
    log = np.empty((n, 3), np.int64)
    best = labels
    best_value = None
    for attempt in range(perturbations + 1):
        state = clustering(graph, perturbed(best, m, rng) if attempt else best, m)
        room = np.empty((m + 1, state.gains.shape[1]))
        while not deadline.passed() and exchange_pass(graph, state, n, log, room)[0]:
            pass
        if best_value is None or total_value(state) > best_value:
            best = state.labels
            best_value = total_value(state)
        if deadline.passed():
            break
    return best


def perturbed(labels: Ints, m: int, rng: np.random.Generator) -> Ints:
    """A random half of each cluster, rounded down so that none empties, moved on to the next."""
    order = np.lexsort((rng.random(labels.size), labels))
    sizes = np.bincount(labels, minlength=m)
    rank = np.empty_like(labels)
    rank[order] = np.arange(labels.size) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return (labels + (rank < sizes[labels] // 2)) % m
