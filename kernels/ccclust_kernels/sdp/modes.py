"""Between the offsets of each pair and their Fourier modes, the Hermitian matrices of the semidefinite bound.

waves[k, d] is ω^((k + 1) d). The modes are scaled: entry (i, j) carries the factor scales[i] * scales[j].
"""

from ..arrays import Complexes, Floats, Simplices
from ..jit import inner_kernel
from .simplex import settle_level


@inner_kernel
def offsets_of_modes(modes: Complexes, waves: Complexes, factors: Floats, offsets: Floats) -> None:
    """The inverse transform without mode 0, times factors[i] * factors[j], for each pair i < j, in O(n²m²)."""
    n, m = factors.size, waves.shape[1]
    pair = 0
    for i in range(n):
        for j in range(i + 1, n):
            for d in range(m):
                offsets[pair, d] = 0.0
            for k in range(waves.shape[0]):
                # Every mode but m / 2 also stands for its conjugate.
                entry = modes[k, i, j]
                weight = factors[i] * factors[j] * (1.0 if 2 * k + 2 == m else 2.0) / m
                real, imag = weight * entry.real, weight * entry.imag
                for d in range(m):
                    offsets[pair, d] += real * waves[k, d].real + imag * waves[k, d].imag
            pair += 1


@inner_kernel
def move_points(simplices: Simplices, old: Floats, new: Floats) -> None:
    """Add new - old to the points and settle their levels, in O(n²m)."""
    points = simplices.points
    for pair in range(points.shape[0]):
        for d in range(points.shape[1]):
            points[pair, d] += new[pair, d] - old[pair, d]
        settle_level(points, simplices.levels, pair)


@inner_kernel
def add_mismatch(
    simplices: Simplices, waves: Complexes, scales: Floats, cone: Complexes, step: float, state: Complexes
) -> None:
    """state += step * (the modes of the projected points - cone), in O(n²m²)."""
    points, levels, _ = simplices
    n = scales.size
    for k in range(waves.shape[0]):
        pair = 0
        for i in range(n):
            gap = scales[i] * scales[i] - cone[k, i, i].real
            state[k, i, i] = state[k, i, i].real + step * gap
            for j in range(i + 1, n):
                real = imag = 0.0
                for d in range(waves.shape[1]):
                    p = max(points[pair, d] - levels[pair], 0.0)
                    real += p * waves[k, d].real
                    imag += p * waves[k, d].imag
                real = scales[i] * scales[j] * real - cone[k, i, j].real
                imag = scales[i] * scales[j] * imag - cone[k, i, j].imag
                state[k, i, j] += complex(step * real, step * imag)
                state[k, j, i] = state[k, i, j].conjugate()
                pair += 1
