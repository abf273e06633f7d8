"""A problem in which groups of vertices are tied together at fixed offsets. Each group acts as one vertex."""

import functools
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Bools, Floats, Ints, Reals
from ccclust_kernels.sdp.ties import add_spans, add_tied_weights, best_labelling, pair_numbers, weigh_offsets

from ...core.constraints import Constraints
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


def ties_of(constraints: Constraints) -> Ties:
    """Those of `together`, and those that put each fixed vertex at its offset from the first."""
    pins, pinned = constraints.pins, constraints.pinned
    if not pinned.size:
        return ties_to(constraints.leaders, np.zeros_like(pins))
    shifts = (pins - pins[pinned[0]]) % constraints.n_clusters
    return ties_to(np.where(pins >= 0, pinned[0], constraints.leaders), np.where(pins >= 0, shifts, 0))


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
    """Maximise constant + Σ weights[pair, offset], in units of the problem's scale, with no cluster empty.

    The constraints are on the original vertices. Here barred[pair, offset] says what they rule out, and
    loads[f, group, shift] is what a group brings to a cluster, of which each needs least[f].
    """

    def __init__(
        self, weights: Floats, constant: float, ties: Ties, flowless: bool, constraints: Constraints | None = None
    ) -> None:
        self.constraints = constraints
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
        self.loads: np.ndarray = np.empty((0, n, m))
        self.least: Floats = np.empty(0)
        self.barred: Bools | None = None
        self._parts_a_group = False
        if constraints is not None:
            self._apply(constraints)

    def _apply(self, constraints: Constraints) -> None:
        n, m = self.n, self.m
        groups, shifts = self.ties
        places = groups * m + shifts
        self.loads = np.array([np.bincount(places, loads, n * m) for loads in constraints.loads]).reshape(-1, n, m)
        self.least = constraints.least
        if constraints.sets.size:
            u, v = constraints.apart_pairs.T
            offsets = np.where(groups[u] < groups[v], shifts[u] - shifts[v], shifts[v] - shifts[u]) % m
            is_within = groups[u] == groups[v]
            self._parts_a_group = bool((is_within & (offsets == 0)).any())
            self.barred = np.zeros(self.weights.shape, bool)
            self.barred[pair_numbers(groups[u], groups[v], n)[~is_within], offsets[~is_within]] = True

    @property
    def allowed_weights(self) -> Floats:
        """With -inf at the offsets that are barred."""
        return self.weights if self.barred is None else np.where(self.barred, -np.inf, self.weights)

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
        return cls(weights, constant, Ties(np.arange(n), np.zeros(n, np.int64)), flowless, instance.constraints)

    def tied(self, ties: Ties) -> "Subproblem":
        """The subproblem in which this one's vertices are tied further."""
        n = int(ties.groups.max()) + 1
        weights = np.zeros((n * (n - 1) // 2, self.m))
        within = add_tied_weights(self.weights, ties.groups, ties.shifts, n, weights)
        from_root = self.ties.followed_by(ties, self.m)
        return Subproblem(weights, self.constant + within, from_root, self.flowless, self.constraints)

    def labels(self, of_groups: Ints) -> Ints:
        """The original vertices' labels."""
        return (of_groups[self.ties.groups] + self.ties.shifts) % self.m

    def group_labels(self, labels: Ints) -> Ints | None:
        """The groups' labels in a clustering of the original vertices. None if it breaks a tie."""
        of_groups = np.empty(self.n, np.int64)
        of_groups[self.ties.groups] = (labels - self.ties.shifts) % self.m
        return of_groups if np.array_equal(self.labels(of_groups), labels) else None

    def is_empty(self) -> bool:
        """Whether the ties plainly leave no clustering: too few groups, a group that is too large, or no offset."""
        is_too_large = self.least.size and (self.loads.min(axis=(1, 2)) < self.least)[self.least < 0].any()
        is_barred = self._parts_a_group or (self.barred is not None and self.barred.all(axis=1).any())
        return bool(np.count_nonzero(self.counts) < self.m or is_too_large or is_barred)

    def enumerated(self) -> tuple[float, Ints | None]:
        """The best value and its labels, by trying all m^(n-1) labellings. None if none is feasible."""
        best = np.zeros(self.n, np.int64)
        value = self.constant + best_labelling(self.allowed_weights, self.counts, self.loads, self.least, best)
        return value, self.labels(best) if value > -np.inf else None
