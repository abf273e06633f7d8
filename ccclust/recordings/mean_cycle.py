"""How much of a recording its mean cycle explains: the mean of each channel at each phase."""

import numpy as np

from ccclust_kernels.arrays import Floats

from .harmonics import design
from .sectors import sectors_of

HIGHEST_HARMONIC = 24  # A day has 24 hours. Past that, any ratio of periods is near a whole number.


def explained_by_phase(values: Floats, angles: Floats, resolved: float) -> float:
    """The share of all channels together."""
    squares = np.sum(values**2, axis=1)
    return float(shares_explained(values, angles, resolved) @ squares / (squares.sum() or 1))


def shares_explained(values: np.ndarray, angles: Floats, resolved: float) -> Floats:
    """The adjusted R² (Ezekiel 1930) of the mean cycle, for each of channels × frames.

    It has only the harmonics that `resolved` frames to a turn can show. Otherwise a period of 3.5 frames would explain
    one of 7, since both pass through seven distinct phases.
    """
    n_bins = 4 * HIGHEST_HARMONIC
    bins = sectors_of(angles, n_bins)
    roots = np.sqrt(np.bincount(bins, minlength=n_bins))
    sums = np.array([np.bincount(bins, channel, n_bins) for channel in values])
    levels = sums.sum(axis=1) ** 2 / angles.size
    totals = np.array([np.sum(channel.astype(float) ** 2) for channel in values]) - levels
    harmonics = int(np.clip(min(resolved / 2 + 0.1, angles.size / 8), 1, HIGHEST_HARMONIC))
    waves = design(np.arange(n_bins) / n_bins, 1, harmonics, 1) * roots[:, None]
    coefficients, _, rank, _ = np.linalg.lstsq(waves, (sums / np.maximum(roots, 1)).T)
    unexplained = 1 - (np.sum((waves @ coefficients) ** 2, axis=0) - levels) / np.where(totals > 0, totals, np.inf)
    return 1 - unexplained * (angles.size - 1) / max(angles.size - rank, 1)
