"""Projection on the simplices and the cuts together, by coordinate ascent on the cuts' multipliers."""

import numpy as np

from ..arrays import Floats, OffsetCuts, Simplices
from ..jit import inner_kernel
from .simplex import settle_level


@inner_kernel
def ascend(cuts: OffsetCuts, simplices: Simplices) -> None:
    """One step on each multiplier, in O(m) a term. The points include the cuts' pushes, before and after."""
    points, levels, mobility = simplices
    m = points.shape[1]
    for cut in range(cuts.rhs.size):
        shortfall = cuts.rhs[cut]
        for term in range(cuts.pairs.shape[1]):
            pair, shape = np.uint32(cuts.pairs[cut, term]), np.uint32(cuts.shapes[cut, term])
            for d in range(m):
                shortfall -= cuts.table[shape, d] * max(points[pair, d] - levels[pair], 0.0)
        change = max(shortfall * cuts.steps[cut], -cuts.multipliers[cut])
        if abs(change) <= 1e-13 * cuts.steps[cut]:
            continue
        cuts.multipliers[cut] += change
        for term in range(cuts.pairs.shape[1]):
            pair, shape = np.uint32(cuts.pairs[cut, term]), np.uint32(cuts.shapes[cut, term])
            push = change * mobility[pair]
            for d in range(m):
                points[pair, d] += push * cuts.table[shape, d]
            settle_level(points, levels, pair)


@inner_kernel
def add_pushes(cuts: OffsetCuts, factor: float, totals: Floats) -> None:
    """Add factor times the multipliers' combination of the cuts to totals, in O(m) a term."""
    for cut in range(cuts.rhs.size):
        push = factor * cuts.multipliers[cut]
        for term in range(cuts.pairs.shape[1]):
            pair, shape = np.uint32(cuts.pairs[cut, term]), np.uint32(cuts.shapes[cut, term])
            for d in range(totals.shape[1]):
                totals[pair, d] += push * cuts.table[shape, d]
