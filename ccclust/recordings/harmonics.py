"""Harmonic regression: a trend and the waves of one period, fitted by least squares (Bloomfield 2000)."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from ccclust_kernels.arrays import Floats, Ints

from .frames import FEWEST_FRAMES, TREND_TERMS, Piece

MOST_HARMONICS = 4  # enough for a sawtooth or a day's two rush hours
# The multiples of a period that are tried as its fundamental. Higher ones would need too many turns.
SUBHARMONICS = (2, 3)
MOST_CANDIDATES = 8  # periods that get a closer look: enough for a cycle, its harmonics and their aliases
FITS_AS_WELL = 0.87  # A period fits about as well as another if it explains this share of what that does.
# The p-value that overrules the user's period, or the periodogram's best. It is strict, since those are mostly right.
OVERRULING_CHANCE = 0.01
MOST_PIECES = 100  # of runs or bursts. Each takes its own time, and more add little.


def n_harmonics(n_frames: int, shortest_step: float, frequency: float) -> int:
    """As many as the frames can determine, and as lie below the Nyquist frequency."""
    below_half = math.ceil(1 / (2 * frequency * shortest_step) - 1.1) if shortest_step else MOST_HARMONICS
    return max(min(MOST_HARMONICS, n_frames // FEWEST_FRAMES, below_half), 1)


def design(times: Floats, frequency: float, harmonics: int, trend_terms: int = TREND_TERMS) -> Floats:
    """Frames × columns: the powers of the time, then a cosine and a sine for each harmonic, the fundamental last."""
    line = (times - times[0]) / (times[-1] - times[0] or 1) - 0.5
    waves = np.vander(np.exp(1j * math.tau * frequency * times), harmonics + 1)[:, :-1]
    return np.c_[np.vander(line, trend_terms, increasing=True), np.ascontiguousarray(waves).view(float)]


def fitted(piece: Piece, frequency: float, harmonics: int, trend_terms: int = TREND_TERMS) -> tuple[Floats, Floats]:
    """The design, and its coefficients as columns × channels."""
    columns = design(piece.times, frequency, harmonics, trend_terms)
    return columns, np.asarray(np.linalg.solve(_steadied(columns.T @ columns), columns.T @ piece.values.T), float)


def explained(pieces: list[Piece], frequency: float, harmonics: int, trend_terms: int = TREND_TERMS) -> float:
    """The share of the sum of squares, with a fit of its own for each piece."""
    held = 0.0
    for piece in pieces:
        columns, coefficients = fitted(piece, frequency, harmonics, trend_terms)
        held += float(np.sum(coefficients * (columns.T @ columns @ coefficients)))
    return held / (sum(float(np.sum(piece.values**2)) for piece in pieces) or 1)


def summits(power: Floats, most: int) -> Ints:
    """The places of the highest local maxima, the highest first."""
    padded = np.r_[0, power, 0]
    places = np.flatnonzero((power >= padded[:-2]) & (power >= padded[2:]))
    return places[np.argsort(-power[places])[:most]]


def refined(
    pieces: list[Piece], frequency: float, harmonics: int, reach: float, trend_terms: int = TREND_TERMS
) -> float:
    """The frequency within this reach that explains most, by a grid search and parabolic interpolation."""
    offsets = np.linspace(-1, 1, 2 * harmonics + 3)
    for _ in range(2):
        shares = [explained(pieces, frequency + reach * offset, harmonics, trend_terms) for offset in offsets]
        best = int(np.clip(np.argmax(shares), 1, offsets.size - 2))
        before, at, after = shares[best - 1 : best + 2]
        bend = 2 * at - before - after
        past = np.clip((after - before) / (2 * bend), -1, 1) if bend > 0 else np.sign(after - before)
        frequency += reach * float(offsets[best] + past * (offsets[1] - offsets[0]))
        reach /= 8 * harmonics
        offsets = np.linspace(-1, 1, 3)
    return frequency


class Regression(NamedTuple):
    """A fit for each shape that the noise may have. The arrays are shapes × series."""

    held: Floats  # the whitened sum of squares in the waves
    by_fundamental: Floats  # what the fundamental adds to its harmonics
    left: Floats
    evidence: Floats  # the restricted log-likelihood (Patterson and Thompson 1971)
    n_waves: int
    freedom: int
    odds: Floats | float = 0.0  # the log prior of each shape

    def chance(self, series: float = 1.0) -> Floats:
        """The p-value of the waves: that of the F-test under each shape, averaged over the posterior of the shapes.

        Each array may be the mean over so many independent series.
        """
        weights = special.softmax(series * self.evidence + self.odds, axis=0)
        ratios = self.held / self.n_waves / (self.left / self.freedom)
        matters = weights > np.finfo(float).eps
        chances = np.zeros(weights.shape)
        chances[matters] = special.fdtrc(series * self.n_waves, series * self.freedom, ratios[matters])
        return np.sum(weights * chances, axis=0)

    def of_fundamental(self) -> "Regression":
        return self._replace(held=self.by_fundamental, n_waves=2)

    def pooled(self) -> "Regression":
        """As if the series had one shape of noise, and one size."""
        held, by_fundamental, left = (sums.mean(axis=1, keepdims=True) for sums in self[:3])
        evidence = self.evidence[:, :1] + self.freedom / 2 * np.log(self.left[:, :1] / left)
        return self._replace(held=held, by_fundamental=by_fundamental, left=left, evidence=evidence)


def regression(grams: Floats, moments: Floats, totals: Floats, volumes: Floats, n_frames: int) -> Regression:
    """Generalised least squares (Aitken 1935), from products weighted by the inverse of each shape's covariance.

    They are design by design, design by series, and each series by itself. `volumes` are the log determinants.
    """
    roots = np.linalg.cholesky(_steadied(grams))
    squares = np.linalg.solve(roots, moments) ** 2
    left = np.maximum(totals - squares.sum(axis=1), np.finfo(np.float32).eps * totals) + 1e-300
    n_columns = grams.shape[-1]
    freedom = n_frames - n_columns
    volumes = volumes + 2 * np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(axis=1)
    evidence = -(freedom * np.log(left) + volumes[:, None]) / 2
    waves = squares[:, TREND_TERMS:]
    return Regression(waves.sum(axis=1), waves[:, -2:].sum(axis=1), left, evidence, waves.shape[1], freedom)


def trials(chance: float, turns: float, searched: float, harmonics: int) -> float:
    """The effective number of tests in a search over frequencies, by Rice's formula (Rice 1944; Davies 1987).

    Its best p-value is `chance`, at so many turns. `searched` is log(highest / lowest). Each octave has an equal share.
    """
    return 1 + turns * searched * math.sqrt(-math.log(np.clip(chance, 1e-300, 1))) * (harmonics + 1) / 2


def _steadied(grams: Floats) -> Floats:
    """With a tiny ridge, since columns can coincide, as when all frames fall on one phase."""
    return grams + 1e-12 * np.trace(grams, axis1=-2, axis2=-1)[..., None, None] * np.eye(grams.shape[-1])
