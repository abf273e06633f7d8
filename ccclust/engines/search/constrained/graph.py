"""A problem with constraints as a graph of its groups, and linear rows on their assignment."""

from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array, vstack

from ccclust_kernels.arrays import Floats, Ints, Pairs, Rows
from ccclust_kernels.search.anneal import SCALE

from ....core.constraints import Constraints
from ....core.instance import Instance
from ..graph import SearchGraph


class ConstrainedGraph:
    """Each group that shares a cluster is one vertex of `merged`, which has no constraints. All else is in `rows`.

    Further rows are A x <= rhs, where x[v * m + c] is 1 if vertex v of the whole is in cluster c.
    """

    def __init__(self, whole: Instance, further_rows: tuple[csr_array, Floats] | None = None) -> None:
        constraints = whole.constraints or Constraints.none(whole.n_vertices, whole.n_clusters)
        self.groups = constraints.groups
        self.heads = constraints.heads
        self.constraints = constraints.merged()
        self.merged = _merged(whole, self.groups, self.heads.size)
        self._further_rows = further_rows
        self.clusters_are_alike = not constraints.pinned.size and further_rows is None

    @cached_property
    def search_graph(self) -> SearchGraph:
        return SearchGraph(self.merged)

    @cached_property
    def rows(self) -> Rows:
        m = self.merged.n_clusters
        matrix, rhs = self.constraints.cluster_rows()
        if self._further_rows is not None:
            further = self._further_rows[0].tocoo()
            columns = self.groups[further.col // m] * m + further.col % m
            merged = coo_array((further.data, (further.row, columns)), shape=(further.shape[0], matrix.shape[1]))
            matrix, rhs = vstack([matrix, merged.tocsr()]), np.r_[rhs, self._further_rows[1]]
        by_columns = matrix.tocsc()
        starts, numbers = by_columns.indptr.astype(np.int64), by_columns.indices.astype(np.int32)
        return Rows(starts, numbers, by_columns.data.astype(np.float64), rhs, self.constraints.pins)

    @cached_property
    def usual_prices(self) -> Floats:
        """For each row: the pull on one of its vertices, over a coefficient of it, both in the mean."""
        rows = self.rows
        graph = self.search_graph
        pulls = np.repeat(graph.scales[SCALE, : graph.n] + 1, np.diff(rows.starts[:: graph.m]))
        sizes = np.bincount(rows.numbers, np.abs(rows.values), rows.rhs.size)
        return np.divide(np.bincount(rows.numbers, pulls, sizes.size), sizes, out=np.ones(sizes.size), where=sizes > 0)


def _merged(whole: Instance, groups: Ints, n_groups: int) -> Instance:
    if n_groups == whole.n_vertices:
        return Instance(whole.pairs, n_groups, whole.n_clusters, whole.alpha)
    first, second = (groups.astype(np.int32)[ends] for ends in whole.pairs[:2])
    is_turned = first > second
    # One complex number holds both directions, so that one call adds up the pairs that fall together.
    weights = np.empty(first.size, np.complex128)
    weights.real = np.where(is_turned, whole.pairs.backward, whole.pairs.forward)
    weights.imag = np.where(is_turned, whole.pairs.forward, whole.pairs.backward)
    weights[first == second] = 0
    matrix = csr_array((weights, (np.minimum(first, second), np.maximum(first, second))), shape=(n_groups, n_groups))
    matrix.eliminate_zeros()
    rows = np.repeat(np.arange(n_groups, dtype=np.int32), np.diff(matrix.indptr))
    pairs = Pairs(rows, matrix.indices.astype(np.int32), matrix.data.real.copy(), matrix.data.imag.copy())
    return Instance(pairs, n_groups, whole.n_clusters, whole.alpha)
