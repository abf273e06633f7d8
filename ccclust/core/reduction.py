"""Taking out of an instance what no clustering can earn, and giving the vertices without weight a cluster again."""

import itertools
import math

import numpy as np

from ccclust_kernels.arrays import Ints

from .instance import Instance

_MOST_VERTICES_OF_A_TOUR = 64  # its test runs in Python, and no bound takes more clusters
_LAST_BITS = 1e-15  # of weights that came from a few products. To order so little net flow is as hard as any problem.
_FEW_VERTICES = 6  # whose tours are simply listed


class Reduction:
    """`instance` has the vertices with weight or constraints, and then as many of the others as clusters could need.

    With `keeps_all` it is the whole.
    """

    def __init__(self, whole: Instance, keeps_all: bool = False) -> None:
        constraints = whole.constraints
        self._is_kept = (whole.degrees > 0) | (keeps_all or (constraints is not None and constraints.concerned))
        self._m = whole.n_clusters
        self._n_kept = int(np.count_nonzero(self._is_kept))
        self._n_dropped = whole.n_vertices - self._n_kept
        self.instance = whole
        if self._n_dropped:
            spares = min(self._n_dropped, self._m - min(self._n_kept, 1))
            self.instance = whole.restricted(self._is_kept, spares)
            if constraints is not None:
                start = None if constraints.start is None else self.reduced(constraints.start)
                self.instance = self.instance.with_constraints(constraints.restricted(self._is_kept, spares, start))
        # With a cluster for each vertex, a ranking earns exactly 0, which no bound with a margin could prove.
        circulation = math.inf if keeps_all else _circulation_of_tours(whole)
        if circulation == 0:
            self.instance = self.instance.with_pairs(np.arange(0))
        self.is_worth_a_proof = circulation > _LAST_BITS or whole.n_vertices <= _FEW_VERTICES

    def reduced(self, labels: Ints) -> Ints:
        """Feasible labels of the whole, as feasible labels of `instance` with the same objective."""
        kept = labels[self._is_kept]
        return np.concatenate([kept, self._fillers(kept, self.instance.n_spares)])

    def restored(self, labels: Ints) -> Ints:
        """The other way round."""
        if not self._n_dropped:
            return labels
        whole = np.empty(self._is_kept.size, np.int64)
        kept = labels[: self._n_kept]
        whole[self._is_kept] = kept
        whole[~self._is_kept] = self._fillers(kept, self._n_dropped)
        return whole

    def _fillers(self, kept: Ints, count: int) -> Ints:
        """One vertex for each empty cluster. The rest join the first vertex that was kept, and so stay together."""
        empty = np.flatnonzero(np.bincount(kept, minlength=self._m) == 0)
        return np.concatenate([np.full(count - empty.size, kept[0] if kept.size else 0), empty])


def _circulation_of_tours(instance: Instance) -> float:
    """Where each vertex has a cluster: the most net flow round a triangle at vertex 0, as a share of its traffic.

    Every tour is a sum of such triangles. Infinite for any other instance.
    """
    n = instance.n_vertices
    if n > min(instance.n_clusters, _MOST_VERTICES_OF_A_TOUR):
        return math.inf
    first, second, forward, backward = instance.pairs
    Q = np.zeros((n, n))
    Q[first, second] = forward
    Q[second, first] = backward
    most = 0.0
    for i, j in itertools.combinations(range(1, n), 2):
        terms = (Q[0, i], Q[i, j], Q[j, 0], -Q[i, 0], -Q[j, i], -Q[0, j])
        if net_flow := math.fsum(terms):  # which is exact
            most = max(most, abs(net_flow) / sum(map(abs, terms)))
    return most
