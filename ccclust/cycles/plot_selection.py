"""Picking from the input what the plots of its cycle show."""

import math

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ..core.states import printable
from ..io.data import Series
from ..recordings.frames import Recording
from ..recordings.sectors import sectors_of
from ..writing import plain_values
from .fit import CycleFit
from .marks import binned
from .plot_data import MOST_CURVES, PlotData, Values
from .result import is_found
from .units import unit_for

# As much as one panel shows legibly.
_MOST_TURNS = 40
_MOST_POINTS = 4_000
_MOST_TRACES = 3
_MOST_ON_AN_AXIS = 30  # states, or bins of the phase
_FEWEST_FRAMES = 100
# A marker for each frame needs more room than a line, so a third as many turns of states are shown.
_ROOM_FOR_A_MARKER = 3
_FRAMES_FOR_A_BIN = 6  # the mean of fewer is mostly noise
# A mean cycle whose second axis is below this share of its first is a line, and would draw no loop.
_FLAT = 0.25


def plot_data_of_recording(
    series: Series, recording: Recording, names: list[str], fit: CycleFit, order: Ints
) -> PlotData:
    """`order` ranks the channels, the most cyclic first."""
    assert series.channels is not None
    bins, n_bins = _bins(fit)
    staged = fit.stages >= 0
    curves = np.array([binned(bins, n_bins, channel[staged]) for channel in recording.values])
    curved = order[:MOST_CURVES]
    squares = [binned(bins, n_bins, (recording.values[at, staged] - curves[at, bins]) ** 2) for at in curved]
    placed = np.flatnonzero(np.isfinite(recording.positions))
    placed = placed[np.argsort(recording.positions[placed], kind="stable")]
    all_frames = np.rint(recording.positions[placed]).astype(np.int64)
    rows_to_a_turn = fit.period * placed.size / recording.spans.sum()
    as_dots = fit.is_uneven and bool(rows_to_a_turn < fit.result.n_clusters)
    if is_found(fit.p_value, fit.result) and not as_dots:
        shown = _stretch(all_frames, recording.starts, rows_to_a_turn if fit.is_uneven else fit.period)
    else:
        shown = np.arange(0, placed.size, 1 + placed.size // _MOST_POINTS)
    rows = placed[shown]
    frames = all_frames[shown]
    runs = recording.run_of_frames[frames]
    steps = np.diff(recording.times[frames], prepend=recording.times[frames[0]])
    follows_hole = (steps > 2 * np.median(steps) + fit.period / 2) & (not as_dots)
    times, time_label = _times(series, rows, frames)
    if runs[0] != runs[-1] and (steps < 0).any():
        times = frames.astype(float).tolist()
        time_label = "frame, with the runs end to end"
        follows_hole |= np.diff(runs, prepend=runs[0]) > 0
    loop, loop_labels = _loop(recording, fit, curves, names, frames, as_dots)
    return PlotData(
        times=times,
        time_label=time_label,
        stages=np.where(follows_hole, -1, fit.stages[frames]).tolist(),
        traces=[_rounded(series.channels[rows, recording.channels[at]]) for at in order[:_MOST_TRACES]],
        names=[names[at] for at in order[:_MOST_TRACES]],
        of_states=False,
        whole=_is_whole(shown, placed.size),
        loop=[_rounded(values) for values in loop],
        loop_labels=loop_labels,
        curves=[_rounded(curves[at]) for at in curved],
        curve_names=[names[at] for at in curved],
        curve_stages=_usual_stages(bins, n_bins, fit),
        spreads=[_rounded(np.sqrt(square)) for square in squares],
        as_dots=as_dots,
    )


def plot_data_of_states(series: Series, rows: Ints, starts: Ints, codes: Ints, fit: CycleFit) -> PlotData:
    """`codes` number the result's states. The rarest of many share one line."""
    result = fit.result
    seen = codes[codes >= 0]
    heaviest = np.argsort(-np.bincount(seen, minlength=len(result.states)), kind="stable")
    listed = sorted(heaviest[:_MOST_ON_AN_AXIS].tolist(), key=lambda state: result.labels[state])
    names = [printable(result.states[state]) for state in listed]
    if len(listed) < len(result.states):
        names.append("others")
    lines = np.r_[np.full(len(result.states), float(len(listed))), np.nan]
    lines[listed] = np.arange(len(listed))
    shown = _stretch(np.arange(codes.size), starts[[0, -1]], fit.period / _ROOM_FOR_A_MARKER)
    times, time_label = _times(series, rows[shown], shown)
    first_run, last_run = starts.searchsorted(shown[[0, -1]], side="right")
    joints = starts[first_run:last_run][:_MOST_POINTS] - 0.5
    if first_run != last_run:
        times = shown.astype(float).tolist()
        time_label = "frame, with the trajectories end to end"
    bins, n_bins = _bins(fit)
    curved = [state for state in listed if state in heaviest[:MOST_CURVES]]
    return PlotData(
        times=times,
        time_label=time_label,
        stages=fit.stages[shown].tolist(),
        traces=[_rounded(lines[codes[shown]])],
        names=names,
        of_states=True,
        whole=_is_whole(shown, codes.size),
        loop=[],
        loop_labels=[],
        curves=[_rounded(binned(bins, n_bins, seen == state)) for state in curved],
        curve_names=[printable(result.states[state]) for state in curved],
        curve_stages=_usual_stages(bins, n_bins, fit),
        joints=joints.tolist(),
    )


def _stretch(frames: Ints, starts: Ints, period: float) -> Ints:
    """Indices into the sorted frames: the middle of the longest run, since a beginning is often disturbed, thinned."""
    longest = int(np.diff(starts).argmax())
    start, end = starts[longest : longest + 2]
    spare = max(end - start - max(_MOST_TURNS * period, _FEWEST_FRAMES), 0) / 2
    first, last = frames.searchsorted([start + spare, end - spare]).tolist()
    if last - first <= 1:  # the middle is a hole
        first, last = frames.searchsorted([start, end]).tolist()
    return np.arange(first, last, 1 + (last - first) // _MOST_POINTS)


def _is_whole(shown: Ints, count: int) -> bool:
    """Whether the indices span all rows, but for the last few that thinning drops."""
    return bool(shown[0] == 0 and shown[-1] + np.diff(shown).max(initial=1) >= count)


def _times(series: Series, rows: Ints, frames: Ints) -> tuple[list[float], str]:
    times = None if series.times is None else series.times[rows]
    if times is None or not np.ptp(times) > 0:
        return frames.astype(float).tolist(), "frame"
    if not series.dated:
        return times.tolist(), printable(series.time_name)
    unit, seconds = unit_for(np.ptp(times) / 2, 0.0)
    stamps = next(iter(series.keys.values()), None)
    first = "" if stamps is None else printable(plain_values(np.asarray(stamps[rows[:1]]))[0])
    return ((times - times[0]) / seconds).tolist(), f"{unit} after {first}"


def _bins(fit: CycleFit) -> tuple[Ints, int]:
    """The step of the phase for each frame that has one, and the number of steps, which is a multiple of m."""
    m = fit.result.n_clusters
    angles = fit.angles[fit.stages >= 0]
    most = min(math.inf if fit.is_uneven else fit.period, angles.size / _FRAMES_FOR_A_BIN, _MOST_ON_AN_AXIS)
    n_bins = m * max(int(most // m), 1)
    return sectors_of(angles, n_bins), n_bins


def _usual_stages(bins: Ints, n_bins: int, fit: CycleFit) -> list[int]:
    m = fit.result.n_clusters
    votes = np.bincount(bins * m + fit.stages[fit.stages >= 0], minlength=n_bins * m).reshape(n_bins, m)
    return np.where(votes.any(axis=1), votes.argmax(axis=1), np.arange(n_bins) * m // n_bins).tolist()


def _loop(
    recording: Recording, fit: CycleFit, curves: Floats, names: list[str], frames: Ints, as_dots: bool
) -> tuple[Floats, list[str]]:
    """The plane that holds most of the mean cycle, or if that is a line, its delay embedding (Packard et al. 1980)."""
    from scipy.ndimage import gaussian_filter1d

    axes = _loop_axes(curves)
    main_channels = [names[at] for at in np.abs(axes).argmax(axis=1)]
    plane = axes @ np.nan_to_num(recording.values[:, frames])
    if as_dots and len(axes) == 1:  # no row has another a little before it
        return np.array([fit.angles[frames] / math.tau % 1, plane[0]]), ["phase, in turns", *main_channels]
    spacing = (frames[-1] - frames[0] + 1) / frames.size
    period = min(fit.period * recording.seen.size / recording.spans.sum(), frames[-1] - frames[0])
    if not fit.distinct and not as_dots:  # smoothing over a bin of the phase calms the noise, and keeps the corners
        plane = gaussian_filter1d(plane, period / spacing / _MOST_ON_AN_AXIS, mode="nearest")
    if len(axes) == 1:
        delay = max(1, round(period / 4))
        earlier = np.interp(frames - delay, frames, plane[0], left=np.nan)
        apart = "1 frame" if delay == 1 else f"{delay} frames"
        return np.array([plane[0], earlier]), [*main_channels, f"the same, {apart} earlier"]
    if len(curves) == len(axes):
        return plane, main_channels
    return plane, [f"component {number} (most of all {name})" for number, name in enumerate(main_channels, 1)]


def _loop_axes(curves: Floats) -> Floats:
    """One or two mixes of the channels, as rows. They are the channels themselves where that loses nothing."""
    left, sizes, _ = np.linalg.svd(np.nan_to_num(curves), full_matrices=False)
    if sizes.size == 1 or sizes[1] < _FLAT * sizes[0]:
        return np.eye(len(curves))[np.nanvar(curves, axis=1).argmax()][None]
    axes = left.T[:2]
    main_channels = np.abs(axes).argmax(axis=1)
    if len(curves) == len(axes):
        return np.eye(len(axes))[np.argsort(main_channels, kind="stable")]
    return np.asarray(axes * np.sign(axes[np.arange(len(axes)), main_channels])[:, None])


def _rounded(values: np.ndarray) -> Values:
    return [float(f"{value:.7g}") if np.isfinite(value) else None for value in values.tolist()]
