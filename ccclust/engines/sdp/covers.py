"""Cuts that keep every cluster filled, which matters where coherence outweighs flow, or within bounds on its size."""

import numpy as np

from ccclust_kernels.arrays import Bools, Floats, Indices, OffsetCuts, Reals
from ccclust_kernels.sdp.ties import pair_numbers

from .subproblem import Subproblem, pair_ends
from .tables import padded

# The counting cuts have a table of this many entries at most, or are left out.
_MOST_ENTRIES = 10_000_000


def may_leave_a_cluster_empty(p: Reals, n: int) -> bool:
    """Whether few enough pairs are some distance apart for these cuts to bite."""
    apart = p.sum(axis=0)
    return bool((apart[1:] + apart[:0:-1]).min() < 2.5 * n)


def cover_cuts(sub: Subproblem, mobility: Floats) -> list[OffsetCuts]:
    """Both families, with multipliers of 0. None are needed once a single group fills every cluster."""
    if sub.counts.all(axis=1).any():
        return []
    small = len(mobility) * sub.m**2 <= _MOST_ENTRIES
    return [_neighbour_cuts(sub, mobility), *([_counting_cuts(sub, mobility)] if small else [])]


def load_cuts(sub: Subproblem, mobility: Floats) -> list[OffsetCuts]:
    """For each bound on the clusters, a cut for each group i and each d: the cluster d after i keeps to the bound."""
    everywhere = np.ones((sub.n, sub.m), bool)
    # No group need bring more than the whole of a lower bound. Each cut is divided by its bound.
    shares = (np.minimum(loads / abs(least), 1.0) for loads, least in zip(sub.loads, sub.least, strict=True))
    return [
        _cluster_cuts(one, np.sign(least), everywhere, mobility) for one, least in zip(shares, sub.least, strict=True)
    ]


def _neighbour_cuts(sub: Subproblem, mobility: Floats) -> OffsetCuts:
    """Where group i has no member d clusters on, some other group has."""
    return _cluster_cuts((sub.counts > 0).astype(np.float64), 1.0, sub.counts == 0, mobility)


def _cluster_cuts(loads: Floats, least: float, wanted: Bools, mobility: Floats) -> OffsetCuts:
    """For each wanted[i, d]: the groups bring at least so much to the cluster d after that of group i."""
    n, m = loads.shape
    offsets = np.arange(m)
    # Row (side, j, d): what j brings there at each offset of the pair, from i if i < j and else from j.
    brought = loads[:, (offsets[:, None] - offsets) % m]
    table = np.stack([brought, brought[:, :, -offsets]]).reshape(-1, m)
    i, d = (column[:, None] for column in np.nonzero(wanted))
    j = np.arange(n - 1) + (np.arange(n - 1) >= i)
    return _cuts(pair_numbers(i, j, n), ((j < i) * n + j) * m + d, table, least - loads[wanted], mobility)


def _counting_cuts(sub: Subproblem, mobility: Floats) -> OffsetCuts:
    """At least 2n - m ordered pairs of the original vertices are d apart, as sizes a, b ≥ 1 have ab ≥ a + b - 1."""
    m = sub.m
    offsets = np.arange(sub.m)
    first, second = pair_ends(sub.n)
    # apart[g, h, e]: the pairs of a member of g and one of h whose shifts differ by e.
    apart = np.einsum("gs,hse->ghe", sub.counts, sub.counts[:, (offsets[:, None] + offsets) % m])
    distances = range(1, m // 2 + 1)
    between = apart[first, second].astype(np.float64)
    table = np.vstack([between[:, (d - offsets) % m] + between[:, (-d - offsets) % m] for d in distances])
    rhs = 2.0 * sub.ties.groups.size - m - apart.trace()[list(distances)]
    rows = np.arange(len(table)).reshape(len(distances), -1)
    return _cuts(rows % len(first), rows, table, rhs, mobility)


def _cuts(pairs: np.ndarray, rows: np.ndarray, table: Floats, rhs: Floats, mobility: Floats) -> OffsetCuts:
    norms = (mobility[pairs] * (table.shape[1] * table.var(axis=1))[rows]).sum(axis=1)
    steps = 1 / np.maximum(norms, 1e-3)
    return OffsetCuts(_indices(pairs), _indices(rows), padded(table), rhs, steps, np.zeros(rhs.size))


def _indices(array: np.ndarray) -> Indices:
    return np.ascontiguousarray(array, dtype=np.int32)
