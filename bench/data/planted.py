"""Sparse graphs with a noisy planted cycle."""

import numpy as np
from scipy.sparse import coo_array


def planted_cycle(n: int, m: int, signal: float, arcs_per_vertex: int = 10, seed: int = 0):
    """Weights and the planted labels. A share `signal` of the arcs goes to the next cluster, the rest anywhere."""
    rng = np.random.default_rng(seed)
    sources = np.repeat(np.arange(n), arcs_per_vertex)
    following = rng.integers(n // m, size=sources.size) * m + (sources + 1) % m
    targets = np.where(rng.random(sources.size) < signal, following, rng.integers(n, size=sources.size))
    shuffled = rng.permutation(n)
    labels = np.empty(n, np.int64)
    labels[shuffled] = np.arange(n) % m
    return coo_array((rng.random(sources.size), (shuffled[sources], shuffled[targets])), shape=(n, n)).tocsr(), labels
