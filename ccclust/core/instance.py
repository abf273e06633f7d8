"""A problem as the engines see it."""

import copy
from typing import TYPE_CHECKING

import numpy as np

from ccclust_kernels.arrays import Bools, Ints, Pairs
from ccclust_kernels.core.objective import net_flow_and_coherence

from .labels import is_feasible, rotated, trivial_labels

if TYPE_CHECKING:
    from .constraints import Constraints

# Sums go over this many pairs at a time, so that their temporary arrays stay small.
_PAIRS_AT_ONCE = 2**18


class Instance:
    """The weighted pairs of a graph, the number of clusters, and alpha. It has no names, and no diagonal.

    Attributes
    ----------
    n_spares : int
        How many of the vertices, the last ones, are there only to fill clusters. They count towards no size limit.
    degrees : array of int
        The number of pairs that each vertex is in.
    total, total_flow : float
        The sum over the pairs of the weight both ways, and of the size of the net flow.
    constraints : Constraints or None
    """

    constraints: "Constraints | None" = None

    def __init__(self, pairs: Pairs, n_vertices: int, n_clusters: int, alpha: float, n_spares: int = 0) -> None:
        self.pairs = pairs
        self.n_vertices = n_vertices
        self.n_clusters = n_clusters
        self.alpha = alpha
        self.n_spares = n_spares
        self.degrees = np.zeros(n_vertices, np.int32)
        self.total = self.total_flow = self._best_cases = 0.0
        for start in range(0, pairs.first.size, _PAIRS_AT_ONCE):
            first, second, forward, backward = Pairs._make(column[start : start + _PAIRS_AT_ONCE] for column in pairs)
            flow = np.abs(forward - backward)
            coherence = forward + backward
            self.total += float(coherence.sum())
            self.total_flow += float(flow.sum())
            self._best_cases += float(np.maximum(alpha * flow, (1 - alpha) * coherence).sum())
            np.add.at(self.degrees, first, np.int32(1))
            np.add.at(self.degrees, second, np.int32(1))

    @property
    def scale(self) -> float:
        """The most that the objective's terms can add up to. The engines divide by it, so that units play no part."""
        return self.alpha * self.total_flow + self.coherence_weight * self.total

    @property
    def coherence_weight(self) -> float:
        """What a unit of weight within a cluster can earn: nothing, if each vertex has a cluster to itself."""
        return 1 - self.alpha if self.n_clusters < self.n_vertices else 0.0

    @property
    def pair_bound(self) -> float:
        """The sum of each pair's best case, rounded up."""
        return (self._best_cases if self.coherence_weight else self.alpha * self.total_flow) * (1 + 1e-13)

    def evaluate(self, labels: Ints) -> tuple[float, float, float]:
        """The objective, net flow and coherence of labels that are known to be in range."""
        net_flow, coherence = net_flow_and_coherence(self.pairs, labels, self.n_clusters)
        return self.alpha * net_flow + (1 - self.alpha) * coherence, net_flow, coherence

    def with_clusters(self, n_clusters: int) -> "Instance":
        """Without constraints, which are for one number."""
        other = self.with_constraints(None)
        other.n_clusters = n_clusters
        return other

    def with_constraints(self, constraints: "Constraints | None") -> "Instance":
        other = copy.copy(self)
        other.constraints = constraints
        return other

    def restricted(self, kept: Bools, n_spares: int) -> "Instance":
        """These vertices, which include all with weight, in their order, and then some spares. No constraints."""
        other = self.with_constraints(None)
        number = np.cumsum(kept, dtype=np.int32) - 1
        other.pairs = self.pairs._replace(first=number[self.pairs.first], second=number[self.pairs.second])
        other.degrees = np.pad(self.degrees[kept], (0, n_spares))
        other.n_vertices = other.degrees.size
        other.n_spares = n_spares
        return other

    def with_pairs(self, kept: Ints) -> "Instance":
        first, second, forward, backward = self.pairs
        pairs = Pairs(first[kept], second[kept], forward[kept], backward[kept])
        other = Instance(pairs, self.n_vertices, self.n_clusters, self.alpha, self.n_spares)
        return other.with_constraints(self.constraints)

    def aligned(self, labels: Ints) -> Ints:
        """The shift of these labels that a result has."""
        return rotated(labels, self.n_clusters) if self.constraints is None else self.constraints.aligned(labels)

    def is_feasible(self, labels: Ints) -> bool:
        """Whether every cluster has a vertex, and every constraint is met."""
        return is_feasible(labels, self.n_clusters) and not (self.constraints and self.constraints.broken(labels))

    def first_labels(self) -> Ints | None:
        """Feasible ones that take no search, if there are any."""
        return trivial_labels(self.n_vertices, self.n_clusters) if self.constraints is None else self.constraints.start
