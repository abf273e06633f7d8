"""A start from the leading eigenvector of the flow. It finds a faint cycle in a large graph, which annealing misses."""

import math

import numpy as np

from ccclust_kernels.arrays import Floats, Ints
from ccclust_kernels.search.spectral import LEADING, N_VECTORS, NOW, iterate_phases

from ....core.labels import is_feasible
from ..local import WORK_PER_SLICE, LocalSearch, SearchGraph


def spectral_labels(search: LocalSearch, graph: SearchGraph, iterations: int) -> Ints:
    """Feasible labels that follow the phases of the eigenvector."""
    m = graph.m
    real, imag = _leading_vector(search, graph, iterations)
    angles = m * np.arctan2(imag, real)
    # The vector's overall phase is arbitrary. Rotate it so that bunches of phases fall in the middle of a cluster.
    angles -= math.atan2(np.sin(angles).sum(), np.cos(angles).sum())
    labels = np.rint(angles / math.tau).astype(np.int64) % m
    if not is_feasible(labels, m):
        labels[np.argsort(angles, kind="stable")] = np.arange(graph.n) * m // graph.n
    return labels


def _leading_vector(search: LocalSearch, graph: SearchGraph, iterations: int) -> Floats:
    """Power iteration with momentum. Unlike a library's eigensolver, it has an answer whenever the time is up."""
    n = graph.n
    vectors = np.zeros((N_VECTORS, 2, graph.width))
    start = search.uniforms(2 * n).reshape(2, n) - 0.5
    vectors[NOW, :, :n] = start / math.sqrt((start * start * np.maximum(graph.strengths, 1.0)).sum())
    flow_weight = 2 * math.sin(math.tau / graph.m)
    work = 2.0 * graph.rows.neighbours.size + 20 * n
    at_once = max(1, int(WORK_PER_SLICE / work))
    for done in range(0, iterations, at_once):
        if search.deadline.passed():
            break
        count = min(at_once, iterations - done)
        iterate_phases(graph.rows, flow_weight, graph.strengths, vectors, count)
        search.work += count * work
    return vectors[LEADING, :, :n]
