"""Separation of the triangle cuts on offsets, for one subadditive function.

A term is a whole number from 0 down to -one, of 16 or 32 bits. A cut is violated if its three sum to more than -one,
so the best third vertex and second shift of a pair are the best sum of two rows.
"""

import numpy as np

from ..arrays import Indices, Int, Ints, Reals, Singles
from ..core.lanes import larger, load_wide, store, wide_lanes
from ..core.maxplus import BLOCK, best_sums, first_sum_above, list_sums_above
from ..jit import inner_kernel, kernel


@inner_kernel
def spread_offsets(p: Reals, offsets: Singles) -> None:
    """offsets[i, d, k] = p(i, k, d), in O(n²m). The caller has filled it with ones, which bar k = i and the padding."""
    n, m = offsets.shape[:2]
    pair = 0
    for i in range(n):
        for k in range(np.uint64(i + 1), np.uint64(n)):
            for d in range(m):
                offsets[i, d, k] = offsets[k, np.uint64(m - d if d else 0), i] = p[pair, d]
            pair += 1


@inner_kernel
def _tabulate_vertex(offsets: Singles, weights: Singles, one: Int, terms: np.ndarray, first_row: Int) -> None:
    """terms[first_row + s, k] = weights[s] · offsets[:, k], for each row of the weights."""
    for s in range(weights.shape[0]):
        for k in range(0, offsets.shape[1], wide_lanes(offsets)):
            term = weights[s, 0] * load_wide(offsets, 0, k)
            for d in range(1, offsets.shape[0]):
                term += weights[s, d] * load_wide(offsets, d, k)
            store(terms, first_row + s, k, larger(term, -one))


@inner_kernel
def tabulate_terms(offsets: Singles, opening: Singles, one: Int, terms: np.ndarray) -> None:
    """terms[i * m + s, k] is the term of the pair (i, k) with shift s, in O(n²m²). opening is -one times the shapes."""
    n, m = offsets.shape[:2]
    for i in range(n):
        _tabulate_vertex(offsets[i], opening, one, terms, i * m)


@kernel
def scan_triangles(
    offsets: Singles,
    terms: np.ndarray,
    closing: Singles,
    one: int,
    peaks: Ints,
    first_shape: int,
    vertices: Ints,
    room: np.ndarray,
    best: Indices,
    found: Indices,
) -> None:
    """For each pair (i, j) with i among the vertices, look for terms that sum to more than best[pair], in O(nm²).

    Only cuts in which the pair's own term is at most a third are tried: each violated cut has such a pair. peaks lists
    where the function is 1. found[pair] receives k and the shapes of (i, j), (j, k) and (k, i), numbered from
    first_shape by their shift.

    room is 2m + 2 rows of zeros. It takes the terms of (k, i) that closing gives, with the shifts reversed, twice over.
    From any of the first m rows on, they then match the terms of (j, k).
    """
    n, m, width = offsets.shape
    step = wide_lanes(terms)
    seconds = terms.reshape(n, m * width)
    owns = 2 * m
    zeros = owns + 1
    listed = np.empty(width + BLOCK, np.int32)
    sums = np.empty(listed.size, np.int32)
    for i in vertices:
        _tabulate_vertex(offsets[i], closing, one, room, 0)
        for k in range(0, m * width, step):
            store(room, m, k, load_wide(room, 0, k))
        before_pairs = (i * (2 * n - i - 3) >> 1) - 1
        for shift in range(m):  # of the two other sides together
            for j in range(0, width, step):
                own = load_wide(terms, i * m + _shifted_back(shift, peaks[0], m), j)
                for peak in peaks:
                    own = larger(own, load_wide(terms, i * m + _shifted_back(shift, peak, m), j))
                store(room, owns, j, own)
            start = i & -step
            for j in range(start, i + 1):
                room[owns, j] = -one
            count = list_sums_above(room, owns, room, zeros, start, width, -(one // 3) - 1, listed)
            best_sums(room, shift, seconds, listed, count, False, sums)
            for at in range(count):
                j = listed[at]
                pair = np.uint64(before_pairs + j)
                if room[owns, j] + sums[at] > best[pair]:
                    best[pair] = room[owns, j] + sums[at]
                    place = first_sum_above(room, shift, seconds, j, sums[at] - 1)
                    b = np.int64(np.uint32(place) // np.uint32(width))
                    a = _shifted_back(shift, peaks[0], m)
                    for peak in peaks:
                        a = _shifted_back(shift, peak, m)
                        if terms[i * m + a, j] == room[owns, j]:
                            break
                    found[pair, 0] = place - b * width
                    found[pair, 1] = first_shape + a
                    found[pair, 2] = first_shape + b
                    found[pair, 3] = first_shape + _shifted_back(_shifted_back(0, shift, m), b, m)


@inner_kernel
def _shifted_back(shift: Int, by: Int, m: Int) -> Int:
    return shift - by + m * (shift < by)
