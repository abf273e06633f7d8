"""Projection on the simplices and the cuts together, by coordinate ascent on the cuts' multipliers."""

import numpy as np

from ..arrays import Floats, Int, Ints, OffsetCuts, Reals, Simplices
from ..core.lanes import larger, load, short_lanes, store, total, zeros_for
from ..core.prefetch import prefetch
from ..jit import inner_kernel, kernel
from .simplex import push_row

# The rows of the cut this far ahead are fetched. They lie anywhere.
_LOOK_AHEAD = 16


@inner_kernel
def _ascend(cuts: OffsetCuts, simplices: Simplices, moved: Ints, changes: Floats, n_terms: Int, width: Int) -> None:
    points, mobility = simplices
    n_cuts = cuts.rhs.size
    for first in range(0, n_cuts, moved.size):
        n_moved = np.uint64(0)
        for cut in range(np.uint64(first), np.uint64(min(first + moved.size, n_cuts))):
            later = np.uint64(min(int(np.int64(cut)) + _LOOK_AHEAD, n_cuts - 1))
            left = zeros_for(points)
            for term in range(n_terms):
                prefetch(points, np.int64(cuts.pairs[later, term]) * width)
                prefetch(mobility, cuts.pairs[later, term])
                for at in range(0, width, short_lanes(points)):
                    p = larger(load(points, cuts.pairs[cut, term], at), 0.0)
                    left += load(cuts.table, cuts.shapes[cut, term], at) * p
            change = larger((cuts.rhs[cut] - total(left)) * cuts.steps[cut], -cuts.multipliers[cut])
            cuts.multipliers[cut] += change
            moved[n_moved] = cut
            changes[n_moved] = change
            n_moved += np.uint64(change != 0)
        for place in range(n_moved):
            which = np.uint64(moved[place])
            change = points.dtype.type(changes[place])
            for term in range(n_terms):
                pair = np.uint32(cuts.pairs[which, term])
                push_row(points, pair, cuts.table, cuts.shapes[which, term], change * mobility[pair], width)


@kernel
def ascend(cuts: OffsetCuts, simplices: Simplices, at_once: int) -> None:
    """One step on each multiplier, in O(m) a term. The points include the cuts' pushes, before and after.

    So many cuts at once take their steps from the same points. The processor can then overlap them.
    """
    moved = np.empty(at_once, np.int64)
    changes = np.empty(at_once)
    n_terms = cuts.pairs.shape[1]
    width = simplices.points.shape[1]
    one_vector = short_lanes(simplices.points)
    if n_terms == 3 and width == one_vector:  # the usual case, in which constants leave no loop within a cut
        _ascend(cuts, simplices, moved, changes, 3, one_vector)
    else:
        _ascend(cuts, simplices, moved, changes, n_terms, width)


@inner_kernel
def add_pushes(cuts: OffsetCuts, factor: float, totals: Reals) -> None:
    """Add factor times the multipliers' combination of the cuts to totals, in O(m) a term."""
    for cut in range(cuts.rhs.size):
        push = factor * cuts.multipliers[cut]
        for term in range(cuts.pairs.shape[1]):
            pair = cuts.pairs[cut, term]
            for at in range(0, totals.shape[1], short_lanes(totals)):
                store(totals, pair, at, load(totals, pair, at) + push * load(cuts.table, cuts.shapes[cut, term], at))
