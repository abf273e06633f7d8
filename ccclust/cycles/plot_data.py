"""What the plots of a cycle show. It is small whatever the recording's size, and is saved with the cycle."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ..core.states import printable
from ..io.meaning.found import Series
from ..io.output_csv import plain_values
from ..recordings.grid import Recording
from .fit import CycleFit
from .units import unit_for

_MOST_TURNS, _MOST_POINTS, _MOST_TRACES, _MOST_CURVES, _MOST_STATES, _MOST_BINS = 40, 4_000, 3, 8, 30, 30
Values = list[float | None]


@dataclass(frozen=True)
class PlotData:
    # A stretch of the recording
    times: list[float]
    time_label: str
    stages: list[int]
    traces: list[Values]  # some channels as they were given, or else each frame's position among the names
    names: list[str]
    of_states: bool
    whole: bool
    # The loop over that stretch, for measurements
    loop: list[Values]
    loop_labels: list[str]
    # The mean cycle, over equal steps of the phase
    curves: list[Values]
    curve_names: list[str]
    curve_stages: list[int]


def plot_data_to_dict(data: PlotData) -> dict[str, Any]:
    """The keys are those of format 1, whatever the fields come to be called."""
    return {
        "times": data.times,
        "time_label": data.time_label,
        "stages": data.stages,
        "traces": data.traces,
        "names": data.names,
        "of_states": data.of_states,
        "whole": data.whole,
        "loop": data.loop,
        "loop_labels": data.loop_labels,
        "curves": data.curves,
        "curve_names": data.curve_names,
        "curve_stages": data.curve_stages,
    }


def plot_data_from_dict(stored: dict[str, Any], n_stages: int) -> PlotData:
    """What `plot_data_to_dict` gave, or a ValueError if it could not be drawn."""
    try:
        data = PlotData(
            times=list(map(float, stored["times"])),
            time_label=str(stored["time_label"]),
            stages=list(map(int, stored["stages"])),
            traces=_lines(stored["traces"]),
            names=list(map(str, stored["names"])),
            of_states=bool(stored["of_states"]),
            whole=bool(stored["whole"]),
            loop=_lines(stored["loop"]),
            loop_labels=list(map(str, stored["loop_labels"])),
            curves=_lines(stored["curves"]),
            curve_names=list(map(str, stored["curve_names"])),
            curve_stages=list(map(int, stored["curve_stages"])),
        )
    except KeyError as key:
        raise ValueError(f"its picture lacks {key}.") from None
    if not _lengths_agree(data):
        raise ValueError("the parts of its picture differ in length.")
    if not all(-1 <= stage < n_stages for stage in data.stages + data.curve_stages):
        raise ValueError("a stage of its picture is out of range.")
    return data


def _lines(stored: list[Values]) -> list[Values]:
    return [[None if value is None else float(value) for value in line] for line in stored]


def _lengths_agree(data: PlotData) -> bool:
    n_traces = 1 if data.of_states else len(data.names)
    n_axes = 0 if data.of_states else 2
    return (
        len(data.traces) == n_traces
        and len(data.loop) == len(data.loop_labels) == n_axes
        and len(data.curves) == len(data.curve_names)
        and len(data.stages) == len(data.times)
        and all(len(line) == len(data.times) for line in data.traces + data.loop)
        and all(len(curve) == len(data.curve_stages) for curve in data.curves)
    )


def plot_data_of_recording(series: Series, recording: Recording, fit: CycleFit) -> PlotData:
    assert series.channels is not None
    names = [printable(series.channel_names[channel]) for channel in recording.channels]
    bins, count = _bins(fit)
    curves = np.array([_binned(bins, count, channel[fit.stages >= 0]) for channel in recording.values])
    order = np.argsort(-np.nanvar(curves, axis=1), kind="stable")
    placed = np.flatnonzero(np.isfinite(recording.positions))
    placed = placed[np.argsort(recording.positions[placed], kind="stable")]
    frames = np.rint(recording.positions[placed]).astype(np.int64)
    shown = _stretch(frames, recording.starts, fit.period)
    rows, frames = placed[shown], frames[shown]
    stages = np.where(np.diff(frames, prepend=frames[0]) > 2 + fit.period / 2, -1, fit.stages[frames])
    loop, loop_labels = _loop(recording, fit, curves, names, frames)
    return PlotData(
        *_times(series, rows, frames),
        stages=stages.tolist(),
        traces=[_rounded(series.channels[rows, recording.channels[at]]) for at in order[:_MOST_TRACES]],
        names=[names[at] for at in order[:_MOST_TRACES]],
        of_states=False,
        whole=bool(shown[-1] - shown[0] >= 0.98 * (placed.size - 1)),
        loop=[_rounded(values) for values in loop],
        loop_labels=loop_labels,
        curves=[_rounded(curves[at]) for at in order[:_MOST_CURVES]],
        curve_names=[names[at] for at in order[:_MOST_CURVES]],
        curve_stages=_usual_stages(bins, count, fit),
    )


def plot_data_of_states(series: Series, rows: Ints, starts: Ints, codes: Ints, fit: CycleFit) -> PlotData:
    """`codes` number the result's states. The rarest of many share one line."""
    result, seen = fit.result, codes >= 0
    heaviest = np.argsort(-np.bincount(codes[seen], minlength=len(result.states)), kind="stable")
    listed = sorted(heaviest[:_MOST_STATES].tolist(), key=lambda state: result.labels[state])
    names = [printable(result.states[state]) for state in listed]
    lines = np.r_[np.full(len(result.states), float(len(listed))), np.nan]
    lines[listed] = np.arange(len(listed))
    shown = _stretch(np.arange(codes.size), starts[[0, -1]], fit.period / 3)
    times = _times(series, rows[shown], shown)
    if np.ptp(starts.searchsorted(shown[[0, -1]], side="right")):
        times = shown.astype(float).tolist(), "frame, with the trajectories end to end"
    bins, count = _bins(fit)
    curved = [state for state in listed if state in heaviest[:_MOST_CURVES]]
    return PlotData(
        *times,
        stages=fit.stages[shown].tolist(),
        traces=[_rounded(lines[codes[shown]])],
        names=names + ["others"] * (len(listed) < len(result.states)),
        of_states=True,
        whole=bool(shown[-1] - shown[0] >= 0.98 * (codes.size - 1)),
        loop=[],
        loop_labels=[],
        curves=[_rounded(_binned(bins, count, codes[seen] == state)) for state in curved],
        curve_names=[printable(result.states[state]) for state in curved],
        curve_stages=_usual_stages(bins, count, fit),
    )


def _stretch(frames: Ints, starts: Ints, period: float) -> Ints:
    """Indices into the sorted frames: the middle of the longest run, since a beginning is often disturbed, thinned."""
    longest = int(np.diff(starts).argmax())
    start, end = starts[longest : longest + 2]
    spare = max(end - start - max(_MOST_TURNS * period, 100), 0) / 2
    first, last = frames.searchsorted([start + spare, end - spare]).tolist()
    if last - first < 2:  # a hole
        first, last = frames.searchsorted([start, end]).tolist()
    return np.arange(first, last, 1 + (last - first) // _MOST_POINTS)


def _times(series: Series, rows: Ints, frames: Ints) -> tuple[list[float], str]:
    if series.times is None or not np.ptp(times := series.times[rows]) > 0:
        return frames.astype(float).tolist(), "frame"
    if not series.dated:
        return times.tolist(), printable(series.time_name)
    name, size = unit_for(np.ptp(times) / 2, 0.0)
    first = " ".join(printable(plain_values(values[rows[:1]])[0]) for values in list(series.keys.values())[:1])
    return ((times - times[0]) / size).tolist(), f"{name} after {first}"


def _bins(fit: CycleFit) -> tuple[Ints, int]:
    """The step of the phase for each frame that has one."""
    m, angles = fit.result.n_clusters, fit.angles[fit.stages >= 0]
    count = m * int(np.clip(min(fit.period, angles.size / 6, _MOST_BINS) // m, 1, _MOST_BINS))
    return np.floor(angles * (count / math.tau)).astype(np.int64) % count, count


def _binned(bins: Ints, count: int, values: np.ndarray) -> Floats:
    sizes = np.bincount(bins, minlength=count)
    return np.bincount(bins, values, count) / np.where(sizes > 0, sizes, np.nan)


def _usual_stages(bins: Ints, count: int, fit: CycleFit) -> list[int]:
    m = fit.result.n_clusters
    votes = np.bincount(bins * m + fit.stages[fit.stages >= 0], minlength=count * m).reshape(count, m)
    return np.where(votes.any(axis=1), votes.argmax(axis=1), np.arange(count) * m // count).tolist()


def _loop(
    recording: Recording, fit: CycleFit, curves: Floats, names: list[str], frames: Ints
) -> tuple[Floats, list[str]]:
    """The plane that holds most of the mean cycle, or if that is a line, the line against itself a little earlier."""
    from scipy.ndimage import gaussian_filter1d

    axes, sizes, _ = np.linalg.svd(np.nan_to_num(curves), full_matrices=False)
    flat = sizes.size < 2 or sizes[1] < 0.25 * sizes[0]
    axes = np.eye(len(curves))[np.nanvar(curves, axis=1).argmax()][None] if flat else axes.T[:2]
    mostly = np.abs(axes).argmax(axis=1)
    axes = np.eye(2)[np.argsort(mostly, kind="stable")] if len(curves) == 2 and not flat else axes
    mostly = np.abs(axes).argmax(axis=1)
    axes = axes * np.sign(axes[np.arange(len(axes)), mostly])[:, None]
    plane = axes @ recording.values[:, frames]
    spacing, period = (frames[-1] - frames[0] + 1) / frames.size, min(fit.period, frames[-1] - frames[0])
    plane = plane if fit.distinct else gaussian_filter1d(plane, period / spacing / 40, mode="nearest")
    if flat:
        delay = max(1, round(period / 4))
        earlier = np.interp(frames - delay, frames, plane[0], left=np.nan)
        return np.array([plane[0], earlier]), [names[mostly[0]], f"the same, {delay} frame{'s' * (delay > 1)} earlier"]
    if len(curves) == 2:
        return plane, [names[at] for at in mostly]
    return plane, [f"component {number} (most of all {names[at]})" for number, at in enumerate(mostly, 1)]


def _rounded(values: np.ndarray) -> Values:
    return [float(f"{value:.7g}") if np.isfinite(value) else None for value in values.tolist()]
