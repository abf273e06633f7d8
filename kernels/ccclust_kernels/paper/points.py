"""Between the separators and their callers: a point on the way in, and sparse rows on the way out."""

from ..arrays import Bools, Floats, Ints
from ..jit import inner_kernel

# Sums of a few values below this do not overflow.
LARGEST_VALUE = 1e100


@inner_kernel
def clean_point(y: Floats, z: Floats, present: Bools, clean: Floats) -> tuple[bool, float]:
    """Write y, as its upper triangle has it, and z to clean, with 0 on absent pairs, in O(n²).

    Returns whether those values are in range, and the largest difference between y and its transpose.
    """
    n = present.shape[0]
    n_in_range = 0
    asymmetry = 0.0
    for i in range(n):
        for j in range(n):
            own_y = y[i, j] if present[i, j] else 0.0
            own_z = z[i, j] if present[i, j] else 0.0
            n_in_range += (abs(own_y) < LARGEST_VALUE) & (abs(own_z) < LARGEST_VALUE)
            clean[0, i, j] = own_y
            clean[1, i, j] = own_z
        for j in range(i):
            difference = abs(clean[0, i, j] - clean[0, j, i])
            asymmetry = difference if difference > asymmetry else asymmetry
            clean[0, i, j] = clean[0, j, i]
    return n_in_range == n * n, asymmetry


@inner_kernel
def merge_terms(columns: Ints, coefficients: Floats, present: Bools, starts: Ints, indices: Ints, data: Floats) -> None:
    """Compressed rows, sorted by column, with repeated terms merged and zeros dropped.

    Each term costs O(the distinct columns of its row).
    Unless present is empty, a term is dropped too if its column, modulo the size of present, is not.
    """
    end = starts[0] = 0
    for row in range(columns.shape[0]):
        start = end
        for term in range(columns.shape[1]):
            column = columns[row, term]
            value = coefficients[row, term]
            if value == 0 or (present.size and not present[column - present.size * (column >= present.size)]):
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
        end = starts[row + 1] = kept
