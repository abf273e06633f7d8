"""From the factors to each pair's offsets, and from the multipliers to each pair's couplings.

A row of modes or of couplings holds the real and imaginary part of mode 1, then those of mode 2, and so on.
"""

import numpy as np

from ..arrays import Indices, Singles
from ..core.lanes import LANES, larger, load, store, total, zeros_for
from ..jit import inner_kernel
from .records import AHEAD, BLOCK, LONGEST_CYCLE, CycleCuts, PairWeights, Terms, prefetch_block

# The long loop over pairs is the innermost, and a tile of this many stays in the first cache between its runs.
_TILE = 128
# Multipliers decay to this and no further, since subnormal numbers are slow.
FAINTEST = 1e-20


@inner_kernel
def _transform(start: int, stop: int, rows: Singles, matrix: Singles, out: Singles) -> None:
    """out = rows @ matrix[:-1] + matrix[-1], on a range of rows."""
    width = out.shape[1]
    for column in range(0, width, LANES):
        constant = load(matrix, width, column)
        for inner in range(0, width, LANES):
            for row in range(np.uint64(start), np.uint64(stop)):
                sums = load(out, row, column) if inner else constant
                for lane in range(LANES):
                    sums += rows[row, np.uint64(inner + lane)] * load(matrix, inner + lane, column)
                store(out, row, column, sums)


@inner_kernel
def pair_offsets(
    start: int, stop: int, ends: Indices, factors: Singles, synthesis: Singles, modes: Singles, offsets: Singles
) -> None:
    """Write the modes ⟨V_k[first], V_k[second]⟩ of these pairs and their transform p, in O(m · rank + m²) a pair."""
    for low in range(start, stop, _TILE):
        high = min(low + _TILE, stop)
        for mode in range(len(factors)):
            factor = factors[mode]
            at_real = np.uint64(2 * mode)
            at_imaginary = np.uint64(2 * mode + 1)
            for block in range(0, factor.shape[1], BLOCK):
                for pair in range(np.uint64(low), np.uint64(high)):
                    first = ends[pair, 0]
                    second = ends[pair, 1]
                    prefetch_block(factor, ends[min(pair + np.uint64(AHEAD), np.uint64(len(ends) - 1)), 1], block)
                    real = imaginary = zeros_for(factor)
                    for half in range(2):
                        at = block + 2 * LANES * half
                        a = load(factor, first, at)
                        b = load(factor, first, at + LANES)
                        x = load(factor, second, at)
                        y = load(factor, second, at + LANES)
                        real = real + a * x + b * y
                        imaginary = imaginary + a * y - b * x
                    modes[pair, at_real] = total(real) + (modes[pair, at_real] if block else np.float32(0))
                    modes[pair, at_imaginary] = total(imaginary) + (
                        modes[pair, at_imaginary] if block else np.float32(0)
                    )
        _transform(low, high, modes, synthesis, offsets)


@inner_kernel
def cut_forces(start: int, stop: int, cuts: CycleCuts, offsets: Singles, pace: float) -> None:
    """Write the forces of these cuts, and move their multipliers that share of the way there, in O(m) a cut."""
    for cut in range(np.uint64(start), np.uint64(stop)):
        sums = zeros_for(offsets)
        for column in range(0, offsets.shape[1], LANES):
            for term in range(LONGEST_CYCLE):
                sums += load(offsets, cuts.pairs[cut, term], column) * load(cuts.table, cuts.shapes[cut, term], column)
        old = cuts.multipliers[cut]
        force = cuts.forces[cut] = max(old + cuts.penalties[cut] * (np.float32(1) - total(sums)), np.float32(0))
        cuts.multipliers[cut] = max(old + np.float32(pace) * (force - old), np.float32(FAINTEST))


@inner_kernel
def pair_couplings(
    start: int,
    stop: int,
    weights: PairWeights,
    terms: Terms,
    table: Singles,
    forces: Singles,
    analysis: Singles,
    pace: float,
    multipliers: Singles,
    offsets: Singles,
    couplings: Singles,
) -> None:
    """Write the transform of each pair's weights, its forces against p < 0 and those of its cuts, in O(m²) a pair.

    The multipliers of p ≥ 0 move a share `pace` of the way to their forces. The offsets are used up as workspace.
    """
    for low in range(start, stop, _TILE):
        high = min(low + _TILE, stop)
        for column in range(0, offsets.shape[1], LANES):
            forward = load(weights.patterns, 0, column)
            within = load(weights.patterns, 1, column)
            for pair in range(np.uint64(low), np.uint64(high)):
                old = load(multipliers, pair, column)
                force = larger(old - weights.penalties[pair] * load(offsets, pair, column), 0.0)
                store(multipliers, pair, column, larger(old + pace * (force - old), FAINTEST))
                sums = force + weights.flow[pair] * forward + weights.coherence[pair] * within
                for term in range(terms.starts[pair], terms.starts[pair + np.uint64(1)]):
                    sums += forces[terms.cuts[term]] * load(table, terms.shapes[term], column)
                store(offsets, pair, column, sums)
        _transform(low, high, offsets, analysis, couplings)
