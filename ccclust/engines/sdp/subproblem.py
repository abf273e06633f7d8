"""A problem in which groups of vertices are tied together at fixed offsets. Each group acts as one vertex."""

import functools
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats, Ints, Reals

from ...core.instance import Instance


class Ties(NamedTuple):
    """Vertex v sits shifts[v] clusters after its group. Groups count from 0, and each has a member at shift 0."""

    groups: Ints
    shifts: Ints

    def followed_by(self, other: "Ties", m: int) -> "Ties":
        return Ties(other.groups[self.groups], (self.shifts + other.shifts[self.groups]) % m)


def ties_to(leaders: Ints, shifts: Ints) -> Ties:
    """Each vertex tied to its leader, which leads itself."""
    return Ties((np.cumsum(leaders == np.arange(leaders.size)) - 1)[leaders], shifts)


@functools.lru_cache(maxsize=4)
def pair_ends(n: int) -> tuple[Ints, Ints]:
    """The two vertices of each pair i < j, in row order."""
    first, second = np.triu_indices(n, 1)
    return first, second


def pair_numbers(i: Ints | int, j: Ints | int, n: int) -> Ints:
    low = np.minimum(i, j)
    high = np.maximum(i, j)
    return np.asarray(low * (2 * n - low - 3) // 2 + high - 1)


def seen_from(values: Reals, vertex: int, n: int) -> Reals:
    """For values[pair, d], the n × m rows whose d is the offset from this vertex. Its own row is arbitrary."""
    rows = values[pair_numbers(vertex, np.arange(n), n).clip(0, len(values) - 1)]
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
        first, second = pair_ends(n)
        spans = np.ptp(weights, axis=1)
        self.strengths = np.bincount(first, spans, n) + np.bincount(second, spans, n)
        self.anchor = int(self.strengths.argmax())

    @classmethod
    def of(cls, instance: Instance, flowless: bool = False) -> "Subproblem":
        n = instance.n_vertices
        m = instance.n_clusters
        pairs = instance.pairs
        unit = instance.scale or 1.0
        weights = np.zeros((n * (n - 1) // 2, m))
        rows = pair_numbers(pairs.first.astype(np.int64), pairs.second.astype(np.int64), n)
        weights[rows, 0] = instance.coherence_weight * (pairs.forward + pairs.backward) / unit
        constant = 0.0
        if flowless:
            # Granting all of a negligible flow makes the order of the clusters irrelevant, which the tree exploits.
            constant = instance.alpha * instance.total_flow / unit
        else:
            weights[rows, 1] = instance.alpha * (pairs.forward - pairs.backward) / unit
            weights[rows, -1] = -weights[rows, 1]
        return cls(weights, constant, Ties(np.arange(n), np.zeros(n, np.int64)), flowless)

    def tied(self, ties: Ties) -> "Subproblem":
        """The subproblem in which this one's vertices are tied further."""
        first, second = pair_ends(self.n)
        n = int(ties.groups.max()) + 1
        m = self.m
        start = ties.groups[first]
        end = ties.groups[second]
        apart = ties.shifts[second] - ties.shifts[first]
        inner = np.flatnonzero(start == end)
        outer = np.flatnonzero(start != end)
        constant = self.constant + float(self.weights[inner, apart[inner] % m].sum())
        sense = np.sign(end - start)[outer]
        rows = pair_numbers(start[outer], end[outer], n)
        weights = np.empty((n * (n - 1) // 2, m))
        for d in range(m):
            weights[:, d] = np.bincount(rows, self.weights[outer, (apart[outer] + sense * d) % m], len(weights))
        return Subproblem(weights, constant, self.ties.followed_by(ties, m), self.flowless)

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
        n = self.n
        m = self.m
        offsets = np.arange(self.m)
        axes = [np.zeros((1,) * (n - 1), np.int64), *np.ix_(*[offsets] * (n - 1))]
        values = np.full(axes[0].shape, self.constant)
        filled = np.zeros(m, bool)
        for j in range(n):
            values = values + sum(self.weights[pair_numbers(i, j, n)][(axes[j] - axes[i]) % m] for i in range(j))
            filled = filled | (self.counts[j] > 0)[(offsets - axes[j][..., None]) % m]
        values = np.where(filled.all(axis=-1), values, -np.inf)
        best = np.array([0, *np.unravel_index(values.argmax(), values.shape)], np.int64)
        return float(values.max()), self.labels(best) if values.max() > -np.inf else None
