"""Between the offsets of each pair and their Fourier modes, the Hermitian matrices of the semidefinite bound.

Rows 2k and 2k + 1 of `waves` are the real and imaginary part of ω^((k + 1) d), and those of `inverse` the same for the
inverse transform. The modes are scaled: entry (i, j) carries the factor scales[i] * scales[j].
"""

import numpy as np

from ..arrays import Complexes, Floats, Modes, Reals
from ..core.lanes import larger, load, short_lanes, store, total, zeros_for
from ..jit import inner_kernel
from .simplex import settle_rows


@inner_kernel
def offsets_of_modes(modes: Complexes, inverse: Reals, factors: Floats, offsets: Floats) -> None:
    """The inverse transform without mode 0, times factors[i] * factors[j], for each pair i < j, in O(n²m²)."""
    pair = 0
    for i in range(factors.size):
        for j in range(i + 1, factors.size):
            for at in range(0, offsets.shape[1], short_lanes(offsets)):
                sums = zeros_for(offsets)
                for k in range(modes.shape[0]):
                    entry = modes[k, i, j]
                    sums += entry.real * load(inverse, 2 * k, at) + entry.imag * load(inverse, 2 * k + 1, at)
                store(offsets, pair, at, factors[i] * factors[j] * sums)
            pair += 1


@inner_kernel
def move_points(
    cone: Modes, state: Modes, inverse: Reals, factors: Reals, targets: Reals, points: Reals, start: int, end: int
) -> None:
    """Make the offsets of 2 cone - state the targets, move the points by as much, and settle them.

    That is for the pairs (i, j) with i from start to end, in O(nm²) for each i.
    """
    n = factors.size
    for i in range(np.uint64(start), np.uint64(end)):
        first_pair = pair = np.int64(i) * (2 * n - np.int64(i) - 1) >> 1
        for j in range(i + np.uint64(1), np.uint64(n)):
            for at in range(0, points.shape[1], short_lanes(points)):
                sums = zeros_for(points)
                for k in range(cone.shape[0]):
                    near = cone[k, i, j]
                    far = state[k, i, j]
                    sums += (near.real + near.real - far.real) * load(inverse, 2 * k, at)
                    sums += (near.imag + near.imag - far.imag) * load(inverse, 2 * k + 1, at)
                target = factors[i] * factors[j] * sums
                store(points, pair, at, load(points, pair, at) + (target - load(targets, pair, at)))
                store(targets, pair, at, target)
            pair += 1
        settle_rows(points, first_pair, pair)


@inner_kernel
def add_mismatch(points: Reals, waves: Reals, k: int, scales: Reals, cone: Reals, step: float, state: Reals) -> None:
    """state += step * (mode k + 1 of the projected points - cone), for one matrix of each, in O(n²m).

    Both come as n × n × 2, with the real and the imaginary part.
    """
    factor = points.dtype.type(step)
    pair = 0
    for i in range(scales.size):
        state[i, i, 0] += factor * (scales[i] * scales[i] - cone[i, i, 0])
        state[i, i, 1] = 0
        for j in range(np.uint64(i + 1), np.uint64(scales.size)):
            reals = zeros_for(points)
            imags = zeros_for(points)
            for at in range(0, points.shape[1], short_lanes(points)):
                p = larger(load(points, pair, at), 0.0)
                reals += p * load(waves, 2 * k, at)
                imags += p * load(waves, 2 * k + 1, at)
            real = state[i, j, 0] + factor * (scales[i] * scales[j] * total(reals) - cone[i, j, 0])
            imag = state[i, j, 1] + factor * (scales[i] * scales[j] * total(imags) - cone[i, j, 1])
            state[i, j, 0] = state[j, i, 0] = real
            state[i, j, 1] = imag
            state[j, i, 1] = -imag
            pair += 1
