"""Constraints as the engines see them: on numbered vertices, and for one number of clusters."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ccclust_kernels.arrays import Bools, Floats, Ints

from .labels import rotated

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True, eq=False)
class Constraints:
    """What a clustering must meet, besides leaving no cluster empty.

    Attributes
    ----------
    leaders : array of int
        The first vertex of each vertex's group. A group shares a cluster, by `together` or by `fixed`.
    pins : array of int
        The cluster that each vertex's group is fixed in, or -1.
    sets, members : arrays of int
        Vertex members[k] is in the set sets[k], of which no two share a cluster. The sets come in order.
    families, loads, least
        For each bound on the clusters: its name, what each vertex brings, and the least sum in a cluster. An upper
        bound is negated. Doubles hold every sum of loads exactly.
    start : array of int, or None
        A clustering that meets them, if one is known.
    """

    n_clusters: int
    leaders: Ints
    pins: Ints
    sets: Ints
    members: Ints
    families: tuple[str, ...]
    loads: Floats
    least: Floats
    start: Ints | None = None

    @classmethod
    def none(cls, n: int, m: int) -> "Constraints":
        return cls(m, np.arange(n), np.full(n, -1), np.arange(0), np.arange(0), (), np.empty((0, n)), np.empty(0))

    @cached_property
    def heads(self) -> Ints:
        """The leader of each group."""
        return np.flatnonzero(self.leaders == np.arange(self.leaders.size))

    @cached_property
    def groups(self) -> Ints:
        """The number of each vertex's group."""
        return (np.cumsum(self.leaders == np.arange(self.leaders.size)) - 1)[self.leaders]

    @cached_property
    def pinned(self) -> Ints:
        return np.flatnonzero(self.pins >= 0)

    @property
    def concerned(self) -> Bools:
        """The vertices whose cluster can matter."""
        concerned = (self.pins >= 0) | (np.bincount(self.groups)[self.groups] > 1) | self.loads.any(axis=0)
        concerned[self.members] = True
        return concerned

    @cached_property
    def apart_pairs(self) -> Ints:
        """The pairs i < j that must not share a cluster, as sorted rows."""
        pairs = [np.empty((0, 2), np.int64)]
        for distance in range(1, np.bincount(self.sets).max(initial=0)):
            at = np.flatnonzero(self.sets[distance:] == self.sets[:-distance])
            pairs.append(np.column_stack([self.members[at], self.members[at + distance]]))
        return np.unique(np.sort(np.concatenate(pairs), axis=1), axis=0)

    def broken(self, labels: Ints) -> str | None:
        """The name of one that these labels break."""
        m = self.n_clusters
        if (labels[self.pinned] != self.pins[self.pinned]).any():
            return "fixed"
        if (labels != labels[self.leaders]).any():
            return "together"
        if np.bincount(self.sets * m + labels[self.members]).max(initial=0) > 1:
            return "apart"
        bounds = zip(self.families, self.loads, self.least, strict=True)
        return next((name for name, loads, least in bounds if np.bincount(labels, loads, m).min() < least), None)

    def aligned(self, labels: Ints) -> Ints:
        """The same cycle, shifted so that the first fixed vertex is in its cluster, or else vertex 0 in cluster 0."""
        anchor = self.pinned[0] if self.pinned.size else 0
        return (rotated(labels, self.n_clusters, anchor) + max(self.pins[anchor], 0)) % self.n_clusters

    def merged(self) -> "Constraints":
        """On the groups, each as one vertex. The least size is among the bounds, even if that is 1."""
        groups = self.groups
        families, loads, least = self.families, self.loads, self.least
        if "min_size" not in families:
            families, loads, least = (
                ("min_size", *families),
                np.vstack([np.ones(groups.size), loads]),
                np.r_[1.0, least],
            )
        return Constraints(
            n_clusters=self.n_clusters,
            leaders=np.arange(self.heads.size),
            pins=self.pins[self.heads],
            sets=self.sets,
            members=groups[self.members],
            families=families,
            loads=np.array([np.bincount(groups, one) for one in loads]),
            least=least,
        )

    def restricted(self, kept: Bools, n_spares: int, start: Ints | None) -> "Constraints":
        """On these vertices, which include all that are concerned, and then some spares."""
        number = np.cumsum(kept) - 1
        return replace(
            self,
            leaders=np.r_[number[self.leaders[kept]], np.count_nonzero(kept) + np.arange(n_spares)],
            pins=np.r_[self.pins[kept], np.full(n_spares, -1)],
            members=number[self.members],
            loads=np.pad(self.loads[:, kept], ((0, 0), (0, n_spares))),
            start=start,
        )

    def cluster_rows(self) -> tuple["csr_array", Floats]:
        """The sets and the bounds, as A x <= rhs, where x[v * m + c] is 1 if vertex v is in cluster c."""
        from scipy.sparse import csr_array, eye_array, kron, vstack

        shape = (self.sets.max(initial=-1) + 1, self.leaders.size)
        of_one_cluster = vstack([csr_array((np.ones(self.sets.size), (self.sets, self.members)), shape), -self.loads])
        rhs = np.r_[np.ones(shape[0]), -self.least].repeat(self.n_clusters)
        return csr_array(kron(of_one_cluster, eye_array(self.n_clusters), format="csr")), rhs
