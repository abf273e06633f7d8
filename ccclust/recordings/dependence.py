"""Effective degrees of freedom for sums of Fourier ordinates: Kish's (1965) design effect, 1 + (n - 1) × correlation.

Bursts of variance, holes, outliers and the taper correlate neighbouring ordinates. Shared noise correlates those of
different series. Both are measured on the ordinates' phases, which do not depend on the shape of the spectrum. The
variances are those that a wild bootstrap (Wu 1986) would give, without its resampling.
"""

import numpy as np
from scipy import fft

from ccclust_kernels.arrays import Complexes, Floats, Ints

# For Gaussian noise, a weak coherence of the ordinates is this many times that of their phases, both squared.
_WEAK_COHERENCE = (4 / np.pi) ** 2


def independent_ordinates(ordinates: Complexes, counts: Ints) -> Floats:
    """For each series along the last axis, how many independent ordinates so many neighbours are worth."""
    size = ordinates.shape[-1]
    spectrum = fft.fft(_phases(ordinates), fft.next_fast_len(2 * size))
    products = fft.ifft(spectrum.real**2 + spectrum.imag**2)[..., :size]
    pairs = np.arange(size, 0, -1, dtype=np.float32)
    # Unrelated phases give a squared sum of 1 for each pair.
    coherences = (products.real**2 + products.imag**2 - pairs) / np.maximum(pairs * (size - 1), 1)
    coherences[..., 0] = 0
    linear = np.cumsum(np.cumsum(coherences, axis=-1, dtype=float), axis=-1)
    counts = np.clip(counts, 1, size)
    between = linear[..., counts - 1] / np.maximum(counts * (counts - 1) / 2, 1)
    return counts / _inflation(between, counts)


def series_worth_one(ordinates: Complexes) -> float:
    """Of series × ordinates: how many of the series say as much as one independent one."""
    count, size = ordinates.shape
    if count == 1 or size < 3:
        return float(count)
    phases = _phases(ordinates).astype(complex)
    # A delay turns each ordinate by another angle, but each step from one to the next by the same.
    steps = phases[:, 1:] * phases[:, :-1].conj()
    return float(_inflation(max(_mean_coherence(phases), _mean_coherence(steps)), count))


def _mean_coherence(phases: Complexes) -> float:
    """The mean squared coherence of two different rows, less its expectation for independent ones."""
    count, size = phases.shape
    gram = phases @ phases.conj().T if count < size else phases.conj().T @ phases
    squares = (np.vdot(gram, gram).real - count * size**2) / (count * (count - 1))
    return float((squares - size) / (size * (size - 1)))


def _phases(ordinates: Complexes) -> Complexes:
    return ordinates / (np.abs(ordinates) + np.finfo(np.float32).tiny)


def _inflation(of_phases: Floats | float, count: Ints | int) -> Floats:
    """The factor by which dependence raises the variance of a sum of powers, given their phases' squared coherence."""
    of_phases = np.clip(of_phases, 0, 1)
    return 1 + (count - 1) * of_phases * (_WEAK_COHERENCE + (1 - _WEAK_COHERENCE) * of_phases)
