"""A start from the leading eigenvector of the flow. It finds a faint cycle in a large graph, which annealing misses."""

import numpy as np

from ccclust_kernels.arrays import Complexes, Ints
from ccclust_kernels.search.spectral import pull_phases

from ....core.labels import is_feasible
from ..local import LocalSearch, SearchGraph


def spectral_labels(search: LocalSearch, graph: SearchGraph, iterations: int) -> Ints:
    """Feasible labels that follow the phases of the eigenvector."""
    m = graph.m
    angles = np.angle(_leading_vector(search, graph, iterations))
    # The vector's overall phase is arbitrary. Rotate it so that bunches of phases fall in the middle of a cluster.
    angles -= np.angle(np.exp(1j * m * angles).sum()) / m
    labels = np.rint(angles * (m / (2 * np.pi))).astype(np.int64) % m
    if not is_feasible(labels, m):
        labels[np.argsort(angles, kind="stable")] = np.arange(graph.n) * m // graph.n
    return labels


def _leading_vector(search: LocalSearch, graph: SearchGraph, iterations: int) -> Complexes:
    """Power iteration with momentum. Unlike a library's eigensolver, it has an answer whenever the time is up."""
    strengths = np.maximum(graph.strengths, 1.0)
    flow_weight = 2 * np.sin(2 * np.pi / graph.m)
    scales = 1 / strengths

    def norm(vector: Complexes) -> float:
        return float(np.sqrt((strengths * (vector.real**2 + vector.imag**2)).sum())) or 1.0

    vector = search.rng.standard_normal(2 * graph.n).view(np.complex128)
    vector /= norm(vector)
    previous = np.zeros_like(vector)
    pulled = np.empty_like(vector)
    for iteration in range(iterations):
        if search.deadline.passed():
            break
        pull_phases(graph.rows, flow_weight, scales, vector, pulled)
        search.work += 2.0 * graph.rows.neighbours.size + 20 * graph.n
        eigenvalue = norm(pulled)
        if iteration == iterations - 1:
            # The reversed cycle has the opposite eigenvalue, and has grown just as fast.
            return pulled + eigenvalue * vector
        following = pulled - (eigenvalue / 2) ** 2 * previous
        size = norm(following)
        previous = vector * (1 / size)
        vector = following * (1 / size)
    return vector
