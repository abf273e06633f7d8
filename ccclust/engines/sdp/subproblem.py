"""A problem in which groups of vertices are tied together at fixed offsets. Each group acts as one vertex."""

import functools
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats, Ints, Reals
from ccclust_kernels.sdp.ties import add_spans, add_tied_weights, best_labelling, pair_numbers, weigh_offsets

from ...core.instance import Instance


class Ties(NamedTuple):
    """Vertex v sits shifts[v] clusters after its group. Groups count from 0, and each has a member at shift 0."""

    groups: Ints
    shifts: Ints

    def followed_by(self, other: "Ties", m: int) -> "Ties":
        return Ties(other.groups[self.groups], (self.shifts + other.shifts[self.groups]) % m)


def ties_to(leaders: Ints, shifts: Ints) -> Ties:
    """Each vertex tied to its leader, which leads itself."""
    return Ties(((leaders == np.arange(leaders.size)).cumsum() - 1)[leaders], shifts)


@functools.lru_cache(maxsize=4)
def pair_ends(n: int) -> tuple[Ints, Ints]:
    """The two vertices of each pair i < j, in row order."""
    first, second = np.triu_indices(n, 1)
    return first, second


def seen_from(values: Reals, vertex: int, n: int) -> Reals:
    """For values[pair, d], the n × m rows whose d is the offset from this vertex. Its own row is arbitrary."""
    rows = values.take(pair_numbers(vertex, np.arange(n), n), axis=0, mode="clip")
    rows[:vertex] = rows[:vertex, -np.arange(values.shape[1])]
    return rows


class Subproblem:
    """Maximise constant + Σ weights[pair, offset], in units of the problem's scale, with no cluster empty."""

    def __init__(self, weights: Floats, constant: float, ties: Ties, flowless: bool) -> None:
        self.weights = weights
        self.constant = constant
        self.ties = ties
        self.flowless = flowless
        self.n, self.m = n, m = int(ties.groups.max()) + 1, weights.shape[1]
        # How many of the original vertices each group has at each shift.
        self.counts = np.bincount(ties.groups * m + ties.shifts, minlength=n * m).reshape(n, m)
        self.strengths = np.zeros(n)
        add_spans(weights, self.strengths)
        self.anchor = int(self.strengths.argmax())

    @classmethod
    def of(cls, instance: Instance, flowless: bool = False) -> "Subproblem":
        n = instance.n_vertices
        m = instance.n_clusters
        unit = instance.scale or 1.0
        weights = np.zeros((n * (n - 1) // 2, m))
        weigh_offsets(instance.pairs, n, instance.coherence_weight, 0.0 if flowless else instance.alpha, weights)
        weights /= unit
        # Granting all of a negligible flow makes the order of the clusters irrelevant, which the tree exploits.
        constant = instance.alpha * instance.total_flow / unit if flowless else 0.0
        return cls(weights, constant, Ties(np.arange(n), np.zeros(n, np.int64)), flowless)

    def tied(self, ties: Ties) -> "Subproblem":
        """The subproblem in which this one's vertices are tied further."""
        n = int(ties.groups.max()) + 1
        weights = np.zeros((n * (n - 1) // 2, self.m))
        within = add_tied_weights(self.weights, ties.groups, ties.shifts, n, weights)
        return Subproblem(weights, self.constant + within, self.ties.followed_by(ties, self.m), self.flowless)

    def labels(self, of_groups: Ints) -> Ints:
        """The original vertices' labels."""
        return (of_groups[self.ties.groups] + self.ties.shifts) % self.m

    def group_labels(self, labels: Ints) -> Ints | None:
        """The groups' labels in a clustering of the original vertices. None if it breaks a tie."""
        of_groups = np.empty(self.n, np.int64)
        of_groups[self.ties.groups] = (labels - self.ties.shifts) % self.m
        return of_groups if np.array_equal(self.labels(of_groups), labels) else None

    def can_fill_clusters(self) -> bool:
        return np.count_nonzero(self.counts) >= self.m

    def enumerated(self) -> tuple[float, Ints | None]:
        """The best value and its labels, by trying all m^(n-1) labellings. None if each leaves a cluster empty."""
        best = np.zeros(self.n, np.int64)
        value = self.constant + best_labelling(self.weights, self.counts, best)
        return value, self.labels(best) if value > -np.inf else None
