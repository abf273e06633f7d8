"""Projection on the simplices and the cuts together, by coordinate ascent on the cuts' multipliers."""

import numpy as np

from ..arrays import Floats, OffsetCuts, Simplices
from ..core.lanes import DOUBLES, larger, load, store, total, zeros_for
from ..jit import inner_kernel
from .simplex import push_row


@inner_kernel
def ascend(cuts: OffsetCuts, simplices: Simplices) -> None:
    """One step on each multiplier, in O(m) a term. The points include the cuts' pushes, before and after."""
    points, mobility = simplices
    for cut in range(cuts.rhs.size):
        left = zeros_for(points)
        for term in range(cuts.pairs.shape[1]):
            pair = np.uint32(cuts.pairs[cut, term])
            shape = np.uint32(cuts.shapes[cut, term])
            for at in range(0, points.shape[1], DOUBLES):
                left += load(cuts.table, shape, at) * larger(load(points, pair, at), 0.0)
        change = max((cuts.rhs[cut] - total(left)) * cuts.steps[cut], -cuts.multipliers[cut])
        if change == 0.0:
            continue
        cuts.multipliers[cut] += change
        for term in range(cuts.pairs.shape[1]):
            pair = np.uint32(cuts.pairs[cut, term])
            shape = np.uint32(cuts.shapes[cut, term])
            push_row(points, pair, cuts.table, shape, change * mobility[pair])


@inner_kernel
def add_pushes(cuts: OffsetCuts, factor: float, totals: Floats) -> None:
    """Add factor times the multipliers' combination of the cuts to totals, in O(m) a term."""
    for cut in range(cuts.rhs.size):
        push = factor * cuts.multipliers[cut]
        for term in range(cuts.pairs.shape[1]):
            pair = np.uint32(cuts.pairs[cut, term])
            shape = np.uint32(cuts.shapes[cut, term])
            for at in range(0, totals.shape[1], DOUBLES):
                store(totals, pair, at, load(totals, pair, at) + push * load(cuts.table, shape, at))
