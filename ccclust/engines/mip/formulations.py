"""The formulations (CC) and (RLT) as sparse matrices. x comes first among the variables of each."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from ccclust_kernels.arrays import Bools, Floats, Ints
from ccclust_kernels.paper.points import MAX_ENTRIES, MAX_VERTICES, Point
from ccclust_kernels.paper.rows import y_column, z_column

from ...core.instance import Instance
from ...run.machine import usable_bytes
from ..cuts.linking import linking_rows
from ..cuts.rows import sparse_rows, x_column

MAX_VARIABLES = 2_000_000
_BYTES_PER_VARIABLE = 3_000


@dataclass(frozen=True)
class Formulation:
    """Variables v in [0, 1], with matrix @ v <= rhs, or = where equal says so. (y, z, x) is lift @ v + offset."""

    instance: Instance
    present: Bools
    lift: csr_array
    offset: Floats
    matrix: csr_array
    rhs: Floats
    equal: Bools
    n_binary: int
    values_of: Callable[[Ints], Floats]

    def objective(self) -> tuple[Floats, float]:
        """The coefficients and the constant."""
        alpha = self.instance.alpha
        n = len(self.present)
        first, second = _ends(self.instance)
        _, _, forward, backward = self.instance.pairs
        weights = np.zeros(self.offset.size)
        weights[y_column(first, second, n)] = self.instance.coherence_weight * (forward + backward)
        weights[z_column(first, second, n)] = alpha * (forward - backward)
        weights[z_column(second, first, n)] = alpha * (backward - forward)
        return weights @ self.lift, float((weights * self.offset).sum())

    def point(self, values: Floats) -> tuple[Floats, Point]:
        """x, and y and z."""
        n = len(self.present)
        lifted = self.lift @ values + self.offset
        y, z = lifted[: 2 * n * n].reshape(2, n, n)
        return lifted[2 * n * n :].reshape(n, -1), Point(y + y.T, z, self.present, self.instance.n_clusters)

    def lowered(self, matrix: csr_array, rhs: Floats) -> tuple[csr_array, Floats]:
        """Rows in y, z and perhaps x, as rows in the variables."""
        wide = csr_array((matrix.data, matrix.indices, matrix.indptr), shape=(rhs.size, self.offset.size))
        return wide @ self.lift, rhs - wide @ self.offset


def check_size(instance: Instance, name: str) -> None:
    """Refuse a model that is too large, before any of it is built."""
    n = instance.n_vertices
    m = instance.n_clusters
    variables = n * m + instance.pairs.first.size * (3 if name == "cc" else m * m)
    most = min(MAX_VARIABLES, usable_bytes() // _BYTES_PER_VARIABLE)
    if variables > most or n - instance.n_spares > MAX_VERTICES or n * n * m > MAX_ENTRIES:
        raise ValueError(
            f"The {name} model is too large for memory: it has {variables:,} variables, n = {n:,} and m = {m:,}, and "
            f"the limits are {most:,} variables, n = {MAX_VERTICES:,} and n²m = {MAX_ENTRIES:,}. "
            'Use another method, "auto" or "heuristic".'
        )


def compact(instance: Instance, lazy: bool) -> Formulation:
    """(CC), with the variables x, then z both ways and y for each pair.

    The lazy form leaves the linking rows to be separated, and with three clusters puts 1 - z - z in place of y.
    """
    n = instance.n_vertices
    m = instance.n_clusters
    first, second = _ends(instance)
    columns = [z_column(first, second, n), z_column(second, first, n), y_column(first, second, n)]
    without_y = lazy and m == 3
    own = n * m + np.arange(first.size * (2 if without_y else 3)).reshape(2 if without_y else 3, -1)
    terms = [(column, variables, 1.0) for column, variables in zip(columns, own, strict=False)]
    offset = np.zeros(2 * n * n + n * m)
    if without_y:
        terms += [(columns[2], variables, -1.0) for variables in own]
        offset[columns[2]] = 1.0
    lift = _lift(terms, n, m, n * m + own.size)
    rows = sparse_rows(own.T, np.ones(1), lift.shape[1])
    if not lazy:
        arcs = np.column_stack([np.r_[first, second], np.r_[second, first]])
        kind, arc, s = np.indices((2, len(arcs), m)).reshape(3, -1)
        rows = vstack([rows, linking_rows(np.column_stack([kind, arcs[arc], s]), n, m) @ lift])

    def values_of(labels: Ints) -> Floats:
        step = (labels[second] - labels[first]) % m
        return np.concatenate([np.eye(m)[labels].ravel(), *[step == 1, step == m - 1, step == 0][: len(own)]])

    return _finished(instance, lift, offset, rows, 1.0, lift.shape[1], values_of)


def linearised(instance: Instance) -> Formulation:
    """(RLT), with the variables x, then w[pair, s, t] for the pair's first vertex in s and its second in t.

    One variable serves both directions of a pair, and has the product rows of both its ends. With less, as the paper
    prints it, w is not fixed by x.
    """
    n = instance.n_vertices
    m = instance.n_clusters
    first, second = _ends(instance)
    w = n * m + np.arange(first.size * m * m).reshape(-1, m, m)
    s = np.arange(m)
    terms = [
        (y_column(first, second, n).repeat(m), w[:, s, s].ravel(), 1.0),
        (z_column(first, second, n).repeat(m), w[:, s, (s + 1) % m].ravel(), 1.0),
        (z_column(second, first, n).repeat(m), w[:, (s + 1) % m, s].ravel(), 1.0),
    ]
    lift = _lift(terms, n, m, n * m + w.size)
    sums = np.concatenate([w, w.transpose(0, 2, 1)]).reshape(-1, m)
    x = (np.r_[first, second][:, None] * m + s).ravel()
    rows = sparse_rows(np.column_stack([sums, x]), np.r_[np.ones(m), -1.0], lift.shape[1])

    def values_of(labels: Ints) -> Floats:
        values = np.zeros(lift.shape[1])
        values[np.arange(n) * m + labels] = values[w[np.arange(first.size), labels[first], labels[second]]] = 1.0
        return values

    return _finished(instance, lift, np.zeros(lift.shape[0]), rows, 0.0, n * m, values_of)


def _ends(instance: Instance) -> tuple[Ints, Ints]:
    return instance.pairs.first.astype(np.int64), instance.pairs.second.astype(np.int64)


def _lift(terms: list[tuple[Ints, Ints, float]], n: int, m: int, n_variables: int) -> csr_array:
    x = np.arange(n * m)
    columns, variables, signs = zip((x_column(x // m, x, n, m), x, 1.0), *terms, strict=True)
    values = np.repeat(signs, [column.size for column in columns])
    shape = (2 * n * n + n * m, n_variables)
    return csr_array((values, (np.concatenate(columns), np.concatenate(variables))), shape=shape)


def _finished(
    instance: Instance,
    lift: csr_array,
    offset: Floats,
    pair_rows: csr_array,
    pair_rhs: float,
    n_binary: int,
    values_of: Callable[[Ints], Floats],
) -> Formulation:
    """Add the rows that give each vertex one cluster, and each cluster a vertex. Pair rows are = 0 or ≤ 1."""
    n = instance.n_vertices
    m = instance.n_clusters
    first, second = _ends(instance)
    present = np.zeros((n, n), bool)
    x = np.arange(n * m).reshape(n, m)
    present[first, second] = present[second, first] = True
    blocks = [sparse_rows(x, np.ones(1), lift.shape[1]), sparse_rows(x.T, -np.ones(1), lift.shape[1]), pair_rows]
    sizes = [block.shape[0] for block in blocks]
    rhs = np.repeat([1.0, -1.0, pair_rhs], sizes)
    equal = np.repeat([True, False, pair_rhs == 0], sizes)
    return Formulation(instance, present, lift, offset, vstack(blocks, format="csr"), rhs, equal, n_binary, values_of)
