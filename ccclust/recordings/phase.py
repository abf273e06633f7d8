"""Where in its cycle a recording is, frame by frame: the angle of the analytic signal (Gabor 1946) of one band.

The filter is log-Gabor (Field 1987). The channels are mixed by their first complex principal component (Horel 1984).
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from ccclust_kernels.arrays import Bools, Complexes, Floats

from .frames import ENOUGH_CHANNELS, FEW, Recording, main_components, sampled
from .mean_cycle import explained_by_phase
from .pace import Pace, pace_of_advances

# The gain is a Gaussian in log frequency, and a width is its standard deviation. The wider ones are tried in turn.
USUAL_WIDTH = 0.25
_WIDTHS = (0.35, 0.5, 0.7, 1.0)
_WIDTHS_IN_A_PLANE = (0.7, 1.0, 1.5)
_LEAST_GAIN = 1.02  # A wider band always explains a little more, since it follows more noise.
_RESTING = 0.15  # of the median amplitude. Below twice as much the cycle fades, and its angle can slip.


class Phase(NamedTuple):
    angles: Floats  # in radians, not wrapped
    pace: Pace
    width: float
    explained: float  # the share of the variance that the mean cycle holds
    of_noise: float  # the share that it would hold of white noise, since the angle follows that too
    sinusoid: float  # the share that its first harmonic holds
    backward: float  # the share of the motion that runs backwards
    steady: float  # the share of the band that a wave of constant size holds, if the rest is Gaussian noise
    resting: Bools  # the frames in which the band is nearly silent

    @property
    def period(self) -> float:
        return self.pace.period


class Demodulator:
    """The phases of one recording."""

    def __init__(self, recording: Recording, longest_period: float) -> None:
        values = main_components(recording.values, ENOUGH_CHANNELS)
        lengths = np.diff(recording.starts)
        self._judged = sampled(np.flatnonzero(recording.seen))
        self._sample = values[:, self._judged].astype(float)
        runs = recording.run_of_frames[self._judged]
        self._depths = np.minimum(self._judged - recording.starts[runs], recording.starts[runs + 1] - self._judged)
        self._jumps = recording.jumps
        self._longest = recording.longest
        # All runs go through one transform, with silence between them.
        pauses = np.minimum(lengths, round(3 * longest_period))
        self._frames = np.arange(values.shape[1]) + np.repeat(np.cumsum(pauses) - pauses, lengths)
        self._size = fft.next_fast_len(int(lengths.sum() + pauses.sum()), real=True)
        self._spectra = np.empty((len(values), self._size // 2 + 1), np.complex64)
        laid_out = np.zeros(self._size, np.float32)
        for spectrum, channel in zip(self._spectra, values, strict=True):
            laid_out[self._frames] = channel
            spectrum[:] = fft.rfft(laid_out)
        self._logs = np.log(np.maximum(fft.rfftfreq(self._size), 1e-30)).astype(np.float32)

    def phase(self, period: float, width: float, in_plane: bool = False) -> Phase:
        """By default the analytic signal of the band. In a plane, the angle between two components as they are."""
        axis = self._axis(period, min(width, _WIDTHS[0]))
        gain = self._gain(period, width)
        # Of Gaussian noise, the cosine of its own angle explains π/4.
        of_noise = float(np.pi / 4 * gain.mean() ** 2 / np.mean(gain**2) * np.abs(axis).max() ** 2)
        spectrum = np.zeros(self._size, np.complex64)
        if in_plane:  # where the ellipse becomes a circle
            axis = (np.linalg.pinv(np.array([axis.real, axis.imag])) @ np.array([1, 1j])).astype(np.complex64)
            spectrum[1 - gain.size :] = (gain * (axis @ self._spectra)).conj()[:0:-1]
        spectrum[: gain.size] = gain * (axis.conj() @ self._spectra)
        points = fft.ifft(spectrum, overwrite_x=True)[self._frames]
        sizes = np.abs(points)
        # Deep in a hole a point can round to 0. The angle of a product with it would shift all the angles after it.
        advance = np.diff(np.angle(points).astype(float))
        advance -= math.tau * np.rint(advance / math.tau)
        angles = np.angle(points[0]) + np.r_[0, np.cumsum(advance)]
        # Where the cycle fades or pauses, the angle is noise, and has less weight in the period.
        known = self._jumps <= max(FEW * period, 1)  # the angle in a longer hole is a guess
        weights = sizes[1:] * sizes[:-1] * known
        weights = np.minimum(weights, weights.sum(dtype=float) / max(known.sum(), 1)) + 1e-300
        levels = sizes / (np.median(sizes[self._judged]) + 1e-30)
        fades = np.count_nonzero(known & (levels[:-1] >= 2 * _RESTING) & (levels[1:] < 2 * _RESTING))
        pace = pace_of_advances(advance, weights, 1 / self._longest, fades / max(known.sum(), 1))
        backward = weights @ np.maximum(-advance, 0) / (weights @ np.abs(advance) + 1e-300)
        explained, sinusoid = (explained_by_phase(self._sample, angles[self._judged], at) for at in (pace.period, 0))
        is_inside = self._depths >= min(period, np.median(self._depths))  # any band fades towards the ends of a run
        powers = levels[self._judged[is_inside]].astype(float) ** 2
        steady = math.sqrt(max(2 - np.mean(powers**2) / (powers.mean() ** 2 + 1e-30), 0))
        return Phase(angles, pace, width, explained, of_noise, sinusoid, float(backward), steady, levels < _RESTING)

    def centred(self, period: float, width: float) -> float:
        """The period at which the band settles if it moves to its centre of power (mean shift; Cheng 1995)."""
        for _ in range(6):
            band = self._band(period, width)
            weights = np.sum(np.abs(self._spectra[:, band]) ** 2, axis=0) * self._gain(period, width, band) ** 2 + 1e-30
            period = float(np.exp(-weights @ self._logs[band].astype(float) / weights.sum(dtype=float)))
        return period

    def width_for_a_line(self, period: float) -> float:
        """A faint, regular cycle needs a band so narrow that it outweighs the noise in there."""
        around = self._band(period, 0.27)
        power = np.abs(self._axis(period, 0.05).conj() @ self._spectra[:, around]) ** 2
        below_harmonics = self._logs[around] < np.log(1.6 / period)
        octaves = np.exp(-self._logs[around][below_harmonics])
        noise = np.quantile(power[below_harmonics], 0.5, weights=octaves, method="inverted_cdf") / np.log(2)
        width = USUAL_WIDTH
        usual = weights = self._gain(period, width, around) ** 2
        while width > period / self._longest:
            weights = self._gain(period, width, around) ** 2
            if weights @ power >= (4 if width == USUAL_WIDTH else 8) * noise * weights.sum():
                break
            width /= 2
        # But the highest ordinate of a broad peak is no line: most of what stands above the noise lies beside it.
        in_the_band = usual @ (power - noise) - 3 * noise * np.linalg.norm(usual)
        return USUAL_WIDTH if in_the_band > 2 * weights @ (power - noise) else width

    def sharpened(self, phase: Phase, widest: float) -> Phase:
        """The phase from the widest band that still counts the same turns. It follows unequal turns more closely."""
        best = phase
        if phase.width < USUAL_WIDTH:
            return best
        ladders = {False: _WIDTHS, True: _WIDTHS_IN_A_PLANE} if len(self._spectra) > 1 else {False: _WIDTHS}
        for in_plane, widths in ladders.items():
            for width in (width for width in widths if width <= widest):
                wider = self.phase(phase.period, width, in_plane)
                if abs(np.log(wider.period / phase.period)) > (0.13 if in_plane else 0.03) or wider.backward > 0.07:
                    break
                best = wider if wider.explained > _LEAST_GAIN * best.explained else best
        resting = phase.resting & best.resting
        return phase._replace(angles=best.angles, width=best.width, explained=best.explained, resting=resting)

    def _band(self, period: float, width: float) -> slice:
        first, end = self._logs.searchsorted((np.array([-3, 3]) * width - np.log(period)).astype(np.float32))
        return slice(max(first - 1, 1), end + 1)

    def _gain(self, period: float, width: float, band: slice = slice(None)) -> np.ndarray:
        return np.exp(-0.5 * np.minimum(((self._logs[band] + float(np.log(period))) / width) ** 2, 100))

    def _axis(self, period: float, width: float) -> Complexes:
        """The mix of the channels, each with its own delay, that holds most of the band."""
        band = self._band(period, width)
        weighted = self._spectra[:, band] * self._gain(period, width, band)
        return np.linalg.eigh((weighted @ weighted.conj().T).astype(complex))[1][:, -1].astype(np.complex64)


def protophase_to_phase(phase: Phase, recording: Recording) -> Floats:
    """Angles that advance at the same mean speed all the way round the loop (Kralemann et al. 2008)."""
    count = int(np.clip(phase.period / 2 - 1, 0, 6))
    grid = np.linspace(0, math.tau, 257)
    density = np.histogram(phase.angles[recording.seen] % math.tau, grid)[0] / recording.seen.sum()
    shift = np.zeros(grid.size)
    for order in range(1, count + 1):  # with Fejér's weights, which keep the map monotonic
        moment = density @ np.exp(-1j * order * (grid[1:] + grid[:-1]) / 2)
        shift += (1 - order / (count + 1)) * 2 / order * (moment * np.exp(1j * order * grid)).imag
    return phase.angles + np.interp(phase.angles % math.tau, grid, shift)
