"""Between the offsets of each pair and their Fourier modes, the Hermitian matrices of the semidefinite bound.

Rows 2k and 2k + 1 of `waves` are the real and imaginary part of ω^((k + 1) d), and those of `inverse` the same for the
inverse transform. The modes are scaled: entry (i, j) carries the factor scales[i] * scales[j].
"""

from ..arrays import Complexes, Floats, Ints
from ..core.lanes import DOUBLES, larger, load, store, total, zeros_for
from ..jit import inner_kernel
from .simplex import settle_row


@inner_kernel
def offsets_of_modes(modes: Complexes, inverse: Floats, factors: Floats, offsets: Floats) -> None:
    """The inverse transform without mode 0, times factors[i] * factors[j], for each pair i < j, in O(n²m²)."""
    pair = 0
    for i in range(factors.size):
        for j in range(i + 1, factors.size):
            for at in range(0, offsets.shape[1], DOUBLES):
                sums = zeros_for(offsets)
                for k in range(modes.shape[0]):
                    entry = modes[k, i, j]
                    sums += entry.real * load(inverse, 2 * k, at) + entry.imag * load(inverse, 2 * k + 1, at)
                store(offsets, pair, at, factors[i] * factors[j] * sums)
            pair += 1


@inner_kernel
def move_points(
    cone: Complexes, state: Complexes, inverse: Floats, factors: Floats, targets: Floats, points: Floats, rows: Ints
) -> None:
    """Make the offsets of 2 cone - state the targets, move the points by as much, and settle them, in O(nm²) a row."""
    for i in rows:
        pair = i * (2 * factors.size - i - 1) // 2
        for j in range(i + 1, factors.size):
            for at in range(0, points.shape[1], DOUBLES):
                sums = zeros_for(points)
                for k in range(cone.shape[0]):
                    near = cone[k, i, j]
                    far = state[k, i, j]
                    sums += (2 * near.real - far.real) * load(inverse, 2 * k, at)
                    sums += (2 * near.imag - far.imag) * load(inverse, 2 * k + 1, at)
                target = factors[i] * factors[j] * sums
                store(points, pair, at, load(points, pair, at) + (target - load(targets, pair, at)))
                store(targets, pair, at, target)
            settle_row(points, pair)
            pair += 1


@inner_kernel
def add_mismatch(
    points: Floats, waves: Floats, k: int, scales: Floats, cone: Complexes, step: float, state: Complexes
) -> None:
    """state += step * (mode k + 1 of the projected points - cone), for one matrix of each, in O(n²m)."""
    pair = 0
    for i in range(scales.size):
        state[i, i] = state[i, i].real + step * (scales[i] * scales[i] - cone[i, i].real)
        for j in range(i + 1, scales.size):
            reals = zeros_for(points)
            imags = zeros_for(points)
            for at in range(0, points.shape[1], DOUBLES):
                p = larger(load(points, pair, at), 0.0)
                reals += p * load(waves, 2 * k, at)
                imags += p * load(waves, 2 * k + 1, at)
            real = state[i, j].real + step * (scales[i] * scales[j] * total(reals) - cone[i, j].real)
            imag = state[i, j].imag + step * (scales[i] * scales[j] * total(imags) - cone[i, j].imag)
            state[i, j], state[j, i] = complex(real, imag), complex(real, -imag)
            pair += 1
