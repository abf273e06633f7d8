"""The pool of triangle cuts: adding new ones, dropping idle ones, and carrying them over to a subproblem."""

import numpy as np

from ccclust_kernels.arrays import Floats, Ints, OffsetCuts, Triangles
from ccclust_kernels.sdp.pool import merge_pools, name_triangles, size_steps

from ..cuts.functions import shapes
from .schedule import parts_by_thirds
from .subproblem import Ties, pair_ends
from .tables import triangle_table


def _blank(count: int) -> Triangles:
    pairs, rows = np.empty((2, count, 3), np.int32)
    return Triangles(pairs, rows, np.empty(count, np.int64), np.zeros(count), np.zeros(count))


NO_TRIANGLES = _blank(0)


def around(corners: Ints, rows: Ints, n: int, m: int) -> Triangles:
    """The cuts with these shapes from each corner to the next. Their multipliers are 0."""
    cuts = _blank(len(corners))
    name_triangles(corners, rows, shapes(m).mirrored, parts_by_thirds(), n, cuts.pairs, cuts.shapes, cuts.keys)
    return cuts


def joined(pool: Triangles, new: Triangles) -> Triangles:
    """The pool without its idle cuts, and with the new ones."""
    if not pool.keys.size and not new.keys.size:
        return NO_TRIANGLES
    both = _blank(pool.keys.size + new.keys.size)
    count = merge_pools(pool, new, new.keys.argsort(), both)
    return Triangles._make(column[:count] for column in both)


def scaled(pool: Triangles, factor: float) -> Triangles:
    return pool._replace(multipliers=factor * pool.multipliers, earlier=factor * pool.earlier)


def pushed(pool: Triangles, share: float) -> Triangles:
    """With each multiplier carried on by this share of its change in the last round."""
    multipliers = np.maximum(pool.multipliers + share * (pool.multipliers - pool.earlier), 0.0)
    return pool._replace(multipliers=multipliers, earlier=pool.multipliers)


def tied(pool: Triangles, ties: Ties, m: int) -> Triangles:
    """The same cuts on the groups. One with two corners in a group says nothing any more."""
    if not pool.keys.size:
        return pool
    first, second = pair_ends(ties.groups.size)
    # The pairs are (i, j), (i, k) and (j, k).
    corners = np.column_stack([first[pool.pairs[:, 0]], second[pool.pairs[:, 0]], second[pool.pairs[:, 1]]])
    groups = ties.groups[corners]
    keep = np.flatnonzero(
        (groups[:, 0] != groups[:, 1]) & (groups[:, 0] != groups[:, 2]) & (groups[:, 1] != groups[:, 2])
    )
    own = pool.shapes[keep]
    rows = np.column_stack([own[:, 0], own[:, 2], shapes(m).mirrored[own[:, 1]]])
    shifts = ties.shifts[corners[keep]]
    rows += (rows + shifts - shifts[:, [1, 2, 0]]) % m - rows % m
    cuts = around(groups[keep], rows, int(ties.groups.max()) + 1, m)
    cuts.multipliers[:] = cuts.earlier[:] = pool.multipliers[keep]
    return joined(NO_TRIANGLES, cuts)


def as_cuts(pool: Triangles, mobility: Floats, m: int) -> OffsetCuts:
    """The view for the ascent and the certificate, which shares the multipliers."""
    table, lengths = triangle_table(m)
    steps = np.empty(pool.keys.size)
    if steps.size:
        size_steps(pool.pairs, pool.shapes, mobility, lengths, steps)
    return OffsetCuts(pool.pairs, pool.shapes, table, np.ones(steps.size), steps, pool.multipliers)
