"""A plain annealer on the public kernels, as a user would write it: the rival of the search."""

import time

import numpy as np
from numba import njit

import ccclust_kernels as ck

# Shares of a vertex's strength. All order melts at the first, and only near ties move at the last.
HOT = 0.3
COLD = 0.003
_PROBE_SWEEPS = 30


@njit(nogil=True)
def anneal(graph, labels, m, sweeps, rng):
    """Metropolis's rule, cooled geometrically. Heavy vertices share one temperature, and light ones run cooler."""
    state = ck.build_clustering(graph, labels, m)
    strengths = graph.strengths
    scales = np.minimum((strengths * strengths).sum() / strengths.sum(), 3 * strengths)
    for sweep in range(sweeps + 3):
        heat = HOT * (COLD / HOT) ** (sweep / sweeps) if sweep < sweeps else 0.0
        for u in range(labels.size):
            source = state.labels[u]
            target = (source + 1 + int(rng.random() * (m - 1))) % m
            if state.sizes[source] > 1 and ck.gain(graph, state, u, target) > -heat * scales[u] * rng.exponential():
                ck.move(graph, state, u, target)
    return ck.anneal(graph, state, 0, 0)  # no sweeps: it only makes the moves that are left to gain


def best_within(graph: ck.Graph, m: int, seconds: float, anneals: int, seed: int) -> float:
    """The best objective of so many anneals, which share this CPU time. A short one before them sets their length."""
    rng = np.random.default_rng(seed)

    def one(sweeps: int) -> float:
        return anneal(graph, rng.permutation(graph.strengths.size) % m, m, sweeps, rng)

    one(1)  # compiles
    start = time.process_time()
    one(_PROBE_SWEEPS)
    sweeps = _PROBE_SWEEPS
    taken = time.process_time() - start
    # The probe is free. Each anneal corrects the length of the next, and a longer probe that of the first.
    values = []
    for share in [0.1, *[1 / anneals] * anneals]:
        sweeps = max(int(sweeps * share * seconds / taken), 1)
        start = time.process_time()
        values.append(one(sweeps))
        taken = time.process_time() - start
    return max(values[1:])
