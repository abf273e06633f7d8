"""Trying every clustering of a few groups. That is as quick as a walk, whose prices can hide the lightest vertices."""

import itertools

import numpy as np

from ccclust_kernels.arrays import Ints
from ccclust_kernels.sdp.ties import best_labelling, pair_numbers, weigh_offsets

from .graph import ConstrainedGraph

_MOST_LABELLINGS = 2_000_000  # which take some tens of milliseconds
_MOST_GROUPS = 20  # so that the power is never a huge number


def is_small(graph: ConstrainedGraph) -> bool:
    n = graph.merged.n_vertices
    return bool(n <= _MOST_GROUPS and graph.merged.n_clusters ** (n - 1) <= _MOST_LABELLINGS)


def enumerated(graph: ConstrainedGraph) -> Ints | None:
    """The best labels of the whole, in any shift. None if none meet the constraints."""
    instance, constraints = graph.merged, graph.constraints
    n, m = instance.n_vertices, instance.n_clusters
    weights = np.zeros((n * (n - 1) // 2, m))
    weigh_offsets(instance.pairs, n, instance.coherence_weight, instance.alpha, weights)
    apart = constraints.apart_pairs
    weights[pair_numbers(apart[:, 0], apart[:, 1], n), 0] = -np.inf
    for earlier, later in itertools.pairwise(constraints.pinned):
        offset = (constraints.pins[later] - constraints.pins[earlier]) % m
        weights[pair_numbers(earlier, later, n), np.arange(m) != offset] = -np.inf
    at_shift_0 = np.eye(m, dtype=np.int64)[np.zeros(n, np.int64)]
    labels = np.zeros(n, np.int64)
    value = best_labelling(weights, at_shift_0, constraints.loads[:, :, None] * at_shift_0, constraints.least, labels)
    return labels[graph.groups] if value > -np.inf else None
