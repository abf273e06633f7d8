"""Separation of the triangle cuts on offsets, for one subadditive function."""

import numpy as np

from ..arrays import Floats, Indices, Ints
from ..jit import inner_kernel, kernel

# Terms are int32 in fixed point, with the third vertex in the low bits. A plain minimum then also says where it is.
VERTEX_BITS = 10
ONE = 2**20 - 2


@inner_kernel
def tabulate_terms(p: Floats, shifted: Floats, terms: Indices, rows: Ints, row: Floats) -> None:
    """terms[i, s, k] = shifted[s] · p(i, k, ·) for each i in rows, in O(nm²) each. row is (m + 1) × n of workspace."""
    n = terms.shape[0]
    m = p.shape[1]
    for i in rows:
        for k in range(n):
            if k != i:
                low = min(i, k)
                high = max(i, k)
                pair = low * (2 * n - low - 3) // 2 + high - 1
                for d in range(m):
                    row[d if k > i or d == 0 else m - d, k] = p[pair, d]
        for s in range(m):
            total = row[m]
            for k in range(n):
                total[k] = 0.0
            for d in range(m):
                weight = ONE * shifted[s, d]
                offsets = row[d]
                for k in range(n):
                    total[k] += weight * offsets[k]
            out = terms[i, s]
            for k in range(n):
                out[k] = (np.int32(min(total[k], ONE)) << VERTEX_BITS) + k
            out[i] = (ONE << VERTEX_BITS) + i


@kernel
def scan_triangles(
    terms: Indices, peaks: Ints, first_shape: int, rows: Ints, closing: Indices, lowest: Ints, found: Indices
) -> None:
    """For each pair (i, j) with i in rows, look for a cut whose left side is below lowest[pair], in O(nm²) a peak.

    Only cuts in which the pair's term is at most a third are tried: each violated cut has such a pair. peaks lists
    where the function is 1. found[pair] receives k and the shapes of (i, j), (j, k) and (k, i), numbered from
    first_shape by their shift. closing is 2mn of workspace.
    """
    n = terms.shape[0]
    m = terms.shape[1]
    flat = terms.reshape(n, m * n)
    for i in rows:
        # Reversed and doubled, so that the shifts that belong together lie in two contiguous runs.
        for t in range(m):
            for k in range(n):
                term = (terms[k, m - t if t else 0, i] >> VERTEX_BITS) << VERTEX_BITS
                closing[t * n + k] = closing[(t + m) * n + k] = term
        for j in range(i + 1, n):
            pair = i * (2 * n - i - 3) // 2 + j - 1
            second = flat[j]
            for a in range(m):
                own = terms[i, a, j] >> VERTEX_BITS
                if 3 * own > ONE or own >= lowest[pair]:
                    continue
                for peak in peaks:
                    shift = (peak + a) % m
                    third = closing[shift * n : (shift + m) * n]
                    least = np.int32(2**31 - 1)
                    for x in range(m * n):
                        least = min(least, np.int32(second[x] + third[x]))
                    if own + (least >> VERTEX_BITS) < lowest[pair]:
                        lowest[pair] = own + (least >> VERTEX_BITS)
                        k = least & (2**VERTEX_BITS - 1)
                        b = 0
                        while second[b * n + k] + third[b * n + k] != least:
                            b += 1
                        found[pair, 0] = k
                        found[pair, 1] = first_shape + a
                        found[pair, 2] = first_shape + b
                        found[pair, 3] = first_shape + (2 * m - shift - b) % m
