"""The way out of the separators: cuts as compressed rows, whose columns are those of y and then those of z."""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from ..arrays import Bools, Floats, Int, Ints
from ..jit import inner_kernel


class Cuts(NamedTuple):
    """Violated inequalities, the most violated first. Their number is rhs.size.

    With v = concatenate([y.ravel(), z.ravel()]) and the slice s = indptr[c] : indptr[c + 1], cut c is
    data[s] @ v[indices[s]] <= rhs[c].

    Attributes
    ----------
    indptr, indices : array of int64
        The rows, as SciPy's csr_array holds them, each sorted by column. y[i, j] has the column i * n + j with i < j,
        and z[i, j] the column n * n + i * n + j.
    data : array of float64
        The coefficients. None is 0.
    rhs, violation : array of float64
        Each right side, and by how much the point exceeds it.
    """

    indptr: Ints
    indices: Ints
    data: Floats
    rhs: Floats
    violation: Floats


@register_jitable
def y_column(i: Any, j: Any, n: int) -> Any:
    """Like z_column, it takes numbers or arrays."""
    return np.minimum(i, j) * n + np.maximum(i, j)


@register_jitable
def z_column(i: Any, j: Any, n: int) -> Any:
    return (n + i) * n + j


@register_jitable
def blank_cuts(violation: Floats, n_terms: int) -> Cuts:
    """A row for each violation, still to be written, with room for so many terms in all."""
    indptr = np.empty(violation.size + 1, np.int64)
    indptr[0] = 0
    return Cuts(indptr, np.empty(n_terms, np.int64), np.empty(n_terms), np.empty(violation.size), violation)


@register_jitable
def with_room(cuts: Cuts, row: int, n_terms: int) -> Cuts:
    """The cuts, with room for so many terms in this row. It at least doubles, so each term is copied O(1) times."""
    used = cuts.indptr[row]
    if used + n_terms <= cuts.indices.size:
        return cuts
    indices = np.empty(2 * used + n_terms, np.int64)
    data = np.empty(indices.size)
    for at in range(used):
        indices[at] = cuts.indices[at]
        data[at] = cuts.data[at]
    return Cuts(cuts.indptr, indices, data, cuts.rhs, cuts.violation)


@register_jitable
def finished(cuts: Cuts) -> Cuts:
    """Without the room that was not needed."""
    used = cuts.indptr[-1]
    return Cuts(cuts.indptr, cuts.indices[:used], cuts.data[:used], cuts.rhs, cuts.violation)


@inner_kernel
def write_row(
    columns: Ints, coefficients: Floats, present: Bools, row: Int, indptr: Ints, indices: Ints, data: Floats
) -> None:
    """Write the row after the last, sorted by column, with repeated terms merged and zeros dropped.

    Each term costs O(the distinct columns of its row).
    Unless present is empty, a term is dropped too if its column, modulo the size of present, is not. The separators
    see to it that those are all positive.
    """
    start = end = indptr[row]
    for term in range(columns.size):
        column = columns[term]
        value = coefficients[term]
        if value == 0 or (present.size and not present.flat[column - present.size * (column >= present.size)]):
            continue
        at = end
        while at > start and indices[at - 1] > column:
            at -= 1
        if at > start and indices[at - 1] == column:  # merged at once, since a long walk repeats a few arcs
            data[at - 1] += value
            continue
        for later in range(end, at, -1):
            indices[later] = indices[later - 1]
            data[later] = data[later - 1]
        indices[at] = column
        data[at] = value
        end += 1
    kept = start
    for at in range(start, end):
        if data[at] != 0:
            indices[kept] = indices[at]
            data[kept] = data[at]
            kept += 1
    indptr[row + 1] = kept


@inner_kernel
def write_rows(columns: Ints, coefficients: Floats, present: Bools, indptr: Ints, indices: Ints, data: Floats) -> None:
    """One row for each row of the two tables."""
    indptr[0] = 0
    for row in range(columns.shape[0]):
        write_row(columns[row], coefficients[row], present, row, indptr, indices, data)
