"""How long a process takes to go round, judged from its trajectories and without any clustering."""

from typing import Any, NamedTuple

import numpy as np

from ccclust_kernels.arrays import Complexes, Floats, Ints

from ..core import checks
from ..core.weights import matrix_of_arcs
from .trajectories import DiscreteTrajectories

_COORDINATES = 10
_SAMPLES_IN_A_WINDOW = 4
_THOROUGH = 6_000
# The means of two adjacent windows of a steady rotation are most out of step at this many windows a turn.
_WINDOWS_IN_A_TURN = 4.8
_CLEAR = 3.5  # standard errors


class Rotation(NamedTuple):
    period: float  # in frames, or in steps of a matrix
    points: Complexes  # each state's place in the plane of the rotation
    clear: bool = True  # whether it stands out from noise
    abrupt: bool = False  # whether it shows as well from one frame to the next


class _Plane(NamedTuple):
    strength: float
    score: float
    angle: float  # from the first window to the second
    axis: Complexes


def rotation_of_frames(data: DiscreteTrajectories, pairs: int = _THOROUGH, spread: bool = True) -> Rotation | None:
    """The slowest strong rotation, from so many pairs of windows of each length. None if the runs are too short.

    Faster ones are its harmonics, or detail. Means over a window see past the noise that hides it at a lag of 1.
    `spread` is that of `_slow_coordinates`.
    """
    lengths = np.diff(data.starts)
    windows = [1 << power for power in range(40) if (lengths // (2 << power)).sum() >= 8]
    if not windows:
        return None
    rng = np.random.default_rng(0)
    samples = max(8 * pairs, min(100 * len(data.states), 500_000))
    coordinates = _slow_coordinates(data, windows[-1], samples, spread, rng)
    planes = [_plane(data, coordinates, window, pairs, rng) for window in windows]
    strengths, scores, angles = np.array([plane[:3] for plane in planes]).T
    padded = np.r_[0, strengths, 0]
    clear = scores >= _CLEAR
    best = int((strengths * clear).argmax() if clear.any() else scores.argmax())
    # A slower rotation counts if it does go round. Harmonics can hide its peak, but not its angle.
    peaks = (strengths >= padded[:-2]) & (strengths >= padded[2:])
    steady = clear & (strengths >= 0.4 * strengths[best]) & (angles > np.where(peaks, 0.8, 1.4))
    best = int(np.flatnonzero(steady).max(initial=best))
    before, here, after = padded[best : best + 3]
    bend = 2 * here - before - after
    octaves = np.clip((after - before) / (2 * bend), -0.5, 0.5) if best and after and bend > 0 else 0.0
    period = _WINDOWS_IN_A_TURN * windows[best] * 2 ** float(octaves)
    if clear[best]:  # the angle is exact for a steady rotation, and too small for one that fades
        period = min(2 * np.pi * windows[best] / planes[best].angle, 1.3 * period)
    return Rotation(period, coordinates[:-1] @ planes[best].axis, bool(clear[best]), bool(strengths[0] >= here / 2))


def quick_rotation(data: DiscreteTrajectories) -> Rotation | None:
    """Just enough to tell whether clusters wind, which takes two states for each."""
    n = len(data.states)
    return rotation_of_frames(data, min(15 * n, 3_000) + 200) if n >= 6 else None


def is_auto(name: str, value: Any, minimum: int = 1) -> bool:
    """Whether the value is "auto". Anything else must be a whole number."""
    if isinstance(value, str) and value == "auto":
        return True
    try:
        checks.integer(name, value, minimum)
    except ValueError:
        raise ValueError(f'{name} must be an integer of at least {minimum}, or "auto", not {value!r}.') from None
    return False


def beginnings(starts: Ints, span: int, count: int, rng: np.random.Generator) -> Ints:
    """Up to so many frames, spread evenly at random, that have a stretch of this span after them in their run."""
    room = np.maximum(np.diff(starts) - span + 1, 0)
    ends = np.cumsum(room)
    count = min(count, int(ends[-1]))
    places = np.arange(count) if count == ends[-1] else (np.arange(count) + rng.random(count)) * (ends[-1] / count)
    places = np.minimum(places.astype(np.int64), ends[-1] - 1)
    return places + (starts[:-1] - ends + room)[ends.searchsorted(places, side="right")]


def _slow_coordinates(
    data: DiscreteTrajectories, longest: int, samples: int, spread: bool, rng: np.random.Generator
) -> Floats:
    """The functions of the state that last longest, with mean 0 and variance 1, and a last row of 0 for a gap.

    With `spread`, the lags are drawn at random up to each power of 4. At the powers alone, a harmonic of a steady
    rotation can seem to last longer than the rotation does.
    """
    n = len(data.states)
    lags = [1, *(4**power for power in range(20) if 4**power <= longest)]
    firsts = [beginnings(data.starts, lag + 1, samples // len(lags), rng) for lag in lags]
    sources = data.codes[np.concatenate(firsts)]
    later = [
        frames + (rng.integers(1, lag + 1, frames.size) if spread else lag)
        for frames, lag in zip(firsts, lags, strict=True)
    ]
    targets = data.codes[np.concatenate(later)]
    seen = (sources >= 0) & (targets >= 0)
    counts = matrix_of_arcs(sources[seen], targets[seen], None, n)
    counts = counts + counts.T
    visits = counts.sum(axis=1)[:, None]
    # A state that is seen for a moment, once, would count as slow. The added visits keep it from taking a coordinate.
    root = np.sqrt(visits + 0.1 * visits.mean() + 1e-9)
    constant = visits / root / max(np.linalg.norm(visits / root), 1e-9)
    basis = rng.standard_normal((n, min(n - 1, _COORDINATES)))
    for step in range(8 if n - 1 > _COORDINATES else 1):
        basis = counts @ (basis / root) / root if step else basis
        basis -= constant @ (constant.T @ basis)
        basis = np.linalg.qr(basis)[0] if step % 4 != 1 and step % 4 != 2 else basis
    return np.r_[basis / root * np.sqrt(visits.sum()), np.zeros((1, basis.shape[1]))]


def _plane(
    data: DiscreteTrajectories, coordinates: Floats, window: int, pairs: int, rng: np.random.Generator
) -> _Plane:
    """The plane in which the mean of a window leads the mean of the next by most."""
    spacing = max(window // 4, 1)
    firsts = beginnings(data.starts, 2 * window, min(pairs, len(data.codes) // spacing), rng)
    samples = min(window, _SAMPLES_IN_A_WINDOW)
    # Random places, since evenly spaced ones would alias a fast rotation to a slow one.
    offsets = ((np.arange(2 * samples)[:, None] + rng.random((2 * samples, firsts.size))) * (window / samples)).astype(
        int
    )
    seen = coordinates.take(data.codes[firsts + offsets], axis=0)
    before = seen[:samples].mean(axis=0)
    after = seen[samples:].mean(axis=0)
    # Each half finds the axis on which the other is measured, since noise alone has a best one.
    half = firsts.size // 2
    leads = before[:half].T @ after[:half], before[half:].T @ after[half:]
    axis, *axes = (np.linalg.eigh(1j * (lead - lead.T))[1][:, -1] for lead in (leads[0] + leads[1], *leads))
    parts = ((slice(half), axes[1]), (slice(half, None), axes[0]))
    advances = np.concatenate([(before[part] @ other) * (after[part] @ other).conj() for part, other in parts])
    # Overlapping pairs are not independent, so they are summed in blocks.
    blocks = int(min(np.sum(np.diff(data.starts) // (2 * window)), 200, firsts.size))
    sums = np.add.reduceat(advances.imag, np.arange(blocks) * firsts.size // blocks)
    score = np.sqrt(blocks * np.log1p(max(sums.mean(), 0) ** 2 / (sums.var() + 1e-24)))
    return _Plane(max(float(advances.mean().imag), 0.0), float(score), float(np.angle(advances.mean())), axis)
