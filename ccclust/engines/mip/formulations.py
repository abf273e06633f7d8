"""The formulations (CC) and (RLT) as sparse matrices. x comes first among the variables of each."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from ccclust_kernels.arrays import Bools, Floats, Ints
from ccclust_kernels.paper.points import MAX_ENTRIES, MAX_VERTICES, Point
from ccclust_kernels.paper.rows import y_column, z_column

from ...core.constraints import Constraints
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
    name: str

    def variable_names(self) -> list[str]:
        clusters = range(self.instance.n_clusters)
        pairs = list(zip(self.instance.pairs.first.tolist(), self.instance.pairs.second.tolist(), strict=True))
        x = [f"x_{i}_{s}" for i in range(self.instance.n_vertices) for s in clusters]
        if self.name == "rlt":
            return x + [f"w_{i}_{j}_{s}_{t}" for i, j in pairs for s in clusters for t in clusters]
        own = [pattern.format(*pair) for pattern in ("z_{0}_{1}", "z_{1}_{0}", "y_{0}_{1}") for pair in pairs]
        return (x + own)[: self.lift.shape[1]]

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

    return _finished(instance, lift, offset, rows, 1.0, lift.shape[1], values_of, "cc")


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

    return _finished(instance, lift, np.zeros(lift.shape[0]), rows, 0.0, n * m, values_of, "rlt")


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
    name: str,
) -> Formulation:
    """Add the rows that give each vertex one cluster and each cluster a vertex, and those of the constraints.

    Pair rows are = 0 or ≤ 1.
    """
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
    if instance.constraints is not None:
        rows, sides = _constraint_rows(instance.constraints, present)
        blocks.append(rows @ lift)
        rhs = np.r_[rhs, sides - rows @ offset]
        equal = np.pad(equal, (0, sides.size))
    matrix = vstack(blocks, format="csr")
    return Formulation(instance, present, lift, offset, matrix, rhs, equal, n_binary, values_of, name)


def _constraint_rows(constraints: Constraints, present: Bools) -> tuple[csr_array, Floats]:
    """In y, z and x. The rows on x say all, but an LP that spreads x evenly would not feel them without those on y."""
    n = len(present)
    m = constraints.n_clusters
    leaders = constraints.leaders
    width = 2 * n * n + n * m
    x = 2 * n * n + np.arange(n * m).reshape(n, m)
    followers = np.flatnonzero(leaders != np.arange(n))
    joined = np.argwhere(np.triu(present & (leaders[:, None] == leaders)))
    parted = constraints.apart_pairs[present[tuple(constraints.apart_pairs.T)]]
    parts = [
        (x[constraints.pinned, constraints.pins[constraints.pinned], None], [-1.0], -1.0),
        (np.column_stack([x[followers].ravel(), x[leaders[followers]].ravel()]), [1.0, -1.0], 0.0),
        (y_column(joined[:, 0], joined[:, 1], n)[:, None], [-1.0], -1.0),
        (y_column(parted[:, 0], parted[:, 1], n)[:, None], [1.0], 0.0),
    ]
    on_clusters, sides = constraints.cluster_rows()
    blocks = [sparse_rows(columns, np.array(values), width) for columns, values, _ in parts]
    blocks.append(hstack([csr_array((sides.size, 2 * n * n)), on_clusters]))
    rhs = np.concatenate([*(np.full(len(columns), side) for columns, _, side in parts), sides])
    return csr_array(vstack(blocks)), rhs
