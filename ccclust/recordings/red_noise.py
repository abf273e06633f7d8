"""Harmonic regression at uneven times, against white noise plus an Ornstein-Uhlenbeck process.

The inverse of that process's covariance is tridiagonal, so a fit takes linear time (Rybicki and Press 1995).
"""

import itertools
import math

import numpy as np
from scipy import special
from scipy.linalg import lapack

from ccclust_kernels.arrays import Floats

from .frames import clocks_of_noise
from .harmonics import Regression, design, regression

# The shares of white noise that are tried, each with as many memories, from a tenth of the usual step to the span.
_WHITE_SHARES = (1e-4, 0.003, 0.03, 0.2, 0.6, 0.999)
# The fitted spectrum is checked at so many frequencies round a candidate, since it does not fit smooth noise.
_NEIGHBOURS = 48


class _Shape:
    def __init__(self, steps: Floats, memory: float, white: float) -> None:
        fresh = np.maximum(-np.expm1(-2 * steps / memory), np.finfo(np.float32).eps)  # rows may share their time
        self._beside = -np.sqrt(1 - fresh) / fresh / (1 - white)
        self._diagonal = (np.r_[1, 1 / fresh] + np.r_[1 / fresh - 1, 0]) / (1 - white)
        *self._factors, _ = lapack.dpttrf(1 + white * self._diagonal, white * self._beside)
        self.volume = np.log(self._factors[0]).sum() + np.log(fresh).sum() + (steps.size + 1) * math.log(1 - white)

    def weighted(self, columns: Floats) -> Floats:
        """Times the inverse of the covariance."""
        product = self._diagonal[:, None] * columns
        product[1:] += self._beside[:, None] * columns[:-1]
        product[:-1] += self._beside[:, None] * columns[1:]
        return lapack.dpttrs(*self._factors, product)[0]


class RedNoise:
    """One series, and the shapes that its noise may have."""

    def __init__(self, times: Floats, values: Floats) -> None:
        self._times = times
        self._values = values
        steps = np.diff(times)
        memories = np.geomspace(np.median(steps[steps > 0]) / 10, np.ptp(times), len(_WHITE_SHARES))
        self._shapes = [_Shape(*shape) for shape in itertools.product(clocks_of_noise(times), memories, _WHITE_SHARES)]
        self._volumes = np.array([shape.volume for shape in self._shapes])

    def whitened(self) -> Floats:
        """The series times the inverse covariance that fits best, so that slow noise leaks into no other frequency."""
        shape = self._shapes[int(self._fit(0, 0).evidence.argmax())]
        return shape.weighted(self._values[:, None])[:, 0]

    def evidence(self, frequency: float, harmonics: int) -> float:
        """The logarithm of the likelihood of this period, to compare with another's.

        The restricted likelihood would favour a period at which the rows fall on few phases.
        """
        left = self._fit(frequency, harmonics).left[:, 0]
        return float(special.logsumexp(-(self._times.size * np.log(left) + self._volumes) / 2))

    def chance(self, frequency: float) -> float:
        """The p-value of a sinusoid, against the fitted noise, or the power at nearby frequencies if that is higher."""
        fit = self._fit(frequency, 1)
        shape = self._shapes[int(fit.evidence.argmax())]
        columns = design(self._times, frequency, 1)
        weighted = shape.weighted(columns)
        residuals = self._values - columns @ np.linalg.lstsq(weighted.T @ columns, weighted.T @ self._values)[0]
        pulls = shape.weighted(residuals[:, None])[:, 0]
        around = frequency * 2 ** np.linspace(-0.5, 0.5, _NEIGHBOURS)
        waves = np.exp(1j * math.tau * np.outer(self._times, around)).view(float)
        nearby = np.mean((pulls @ waves) ** 2 / np.sum(waves * shape.weighted(waves), axis=0))
        excess = max(nearby / (pulls @ residuals / fit.freedom + 1e-300), 1)
        freedom = min(fit.freedom, 2 * _NEIGHBOURS, round(np.ptp(around) * np.ptp(self._times)) * 2)
        left = fit.left * excess * freedom / fit.freedom
        return float(fit._replace(left=left, freedom=freedom).chance()[0])

    def _fit(self, frequency: float, harmonics: int) -> Regression:
        columns = np.c_[design(self._times, frequency, harmonics), self._values]
        products = np.array([columns.T @ shape.weighted(columns) for shape in self._shapes])
        return regression(
            products[:, :-1, :-1], products[:, :-1, -1:], products[:, -1, -1:], self._volumes, len(columns)
        )
