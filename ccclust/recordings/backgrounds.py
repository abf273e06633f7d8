"""The spectra that the noise behind a cycle of few turns may have: flat, then falling as a power, down to a floor.

Each is fitted by Whittle's (1953) likelihood, in a basis of slow cosines as in Müller and Watson (2008).
"""

import functools
import math

import numpy as np

from ccclust_kernels.arrays import Floats

from .frames import FEWEST_FRAMES
from .harmonics import Regression, regression

# The powers of the frequency, and how likely each is. A random walk has 2, and smoothed or filtered noise more.
_SLOPES = {1: 0.15, 2: 0.6, 4: 0.15, 8: 0.05, 16: 0.05}
_FLOORS = np.geomspace(1e-4, 1, 14)  # of the power at the lowest frequency
# The variance of one series' power, over its squared mean. In theory it is 2, but few modes tend to underestimate it.
_SCATTER_OF_ONE = 1.5


class Backgrounds:
    """For points that lie so many steps apart, each of which is the mean of some number of frames."""

    def __init__(self, steps: Floats, sizes: Floats) -> None:
        # The eigenvectors of a random walk's covariance, which at even times are cosines. Noise with a smooth spectrum
        # is nearly uncorrelated in this basis. The first mode is the constant.
        roots = np.sqrt(sizes)
        slopes = np.diff(np.diag(1 / roots), axis=0) / np.sqrt(steps)[:, None]
        squares, modes = np.linalg.eigh(slopes.T @ slopes)
        self._frequencies = np.sqrt(np.maximum(squares / squares[1], 1))
        self._shapes = functools.cache(self._spectra)
        self._to_modes = modes.T * roots / np.sqrt(sizes.mean())

    def slow_part(self, turns: float) -> Floats:
        """The matrix from a series to its modes of up to so many turns. No family of spectra fits a wider range."""
        return self._to_modes[: 2 * max(math.ceil(turns), FEWEST_FRAMES)]

    def fit(self, columns: Floats, series: Floats) -> Regression:
        """Weighted least squares under each spectrum. Both arrays are in modes: modes × columns, and modes × series."""
        n_modes, n_columns = columns.shape
        weights, odds = self._shapes(n_modes)
        pairs = (columns[:, :, None] * np.c_[columns, series][:, None, :]).reshape(n_modes, -1)
        products = (weights @ pairs).reshape(len(weights), n_columns, -1)
        totals = weights @ (series**2 + self._leakage(series))
        volumes = -np.log(weights).sum(axis=1)
        fit = regression(products[..., :n_columns], products[..., n_columns:], totals, volumes, n_modes)
        return fit._replace(odds=odds[:, None])

    def independent_series(self, columns: Floats, series: Floats, pooled: Regression) -> float:
        """The effective number of independent series, from their residuals under the spectrum that fits best.

        Shared noise shows as correlation. If it comes with a delay, or if the spectrum does not fit, it still makes
        their mean power vary from mode to mode.
        """
        roots = np.sqrt(self._shapes(len(columns))[0][pooled.evidence.argmax()])[:, None]
        basis = np.linalg.qr(roots * columns)[0]
        residuals = roots * series - basis @ (basis.T @ (roots * series))
        residuals /= np.linalg.norm(residuals, axis=0) + 1e-300
        count = series.shape[1]
        between = (np.sum((residuals @ residuals.T) ** 2) - count) / (count * (count - 1))
        between = max((between * pooled.freedom - 1) / (pooled.freedom - 1), 0)
        free = 1 - np.sum(basis**2, axis=1)
        powers = np.sum(residuals**2, axis=1) * pooled.freedom / count
        scatter = np.sum((powers - free) ** 2) / np.sum(free**2)
        return float(np.clip(_SCATTER_OF_ONE / (scatter + 1e-300), 1, count / (1 + (count - 1) * between)))

    def _leakage(self, series: Floats) -> Floats:
        """The power that the slopes at the ends of a series are expected to leave in each mode, and the lowest floor.

        In smooth noise the faster modes hold only this leakage, which the waves would seem to explain. So it is added
        to the residual power.
        """
        frequencies = self._frequencies[: len(series), None]
        squares = np.r_[0 * series[:1], series[1:] ** 2]
        slopes = np.cumsum(squares * frequencies**2, axis=0)[np.arange(len(series)) // 2]  # from an octave below
        return slopes / frequencies**4 + _FLOORS[0] * squares.mean(axis=0)

    def _spectra(self, n_modes: int) -> tuple[Floats, Floats]:
        """The inverse power of each spectrum in each mode, and the logarithm of how likely the spectrum is."""
        frequencies = self._frequencies[:n_modes]
        weights = []
        odds = []
        for slope, share in _SLOPES.items():
            # From one knee to the next, the power on the slope changes by a factor of 2 or 3.
            knees = np.exp(np.arange(-1, math.log(frequencies[-1]), 1 / min(slope, 8)))
            falling = (1 + knees[:, None] ** -slope) / (1 + (frequencies / knees[:, None]) ** slope)
            weights.append(1 / (falling[:, None] + _FLOORS[:, None]).reshape(-1, n_modes))
            odds.append(np.full(len(weights[-1]), math.log(share / knees.size)))
        return np.concatenate(weights), np.concatenate(odds)
