"""find_cycle: from a recording, or sequences of states, to the cycle in it."""

import math
import sys
import time
from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ..core import checks
from ..core.states import listed
from ..io import reading
from ..io.meaning.found import Series
from ..io.request import option
from ..io.series import numbered_frames, read_series
from ..markov.connectivity import connectivity
from ..markov.rotation import is_auto
from ..markov.trajectories import DiscreteTrajectories, transition_counts
from ..problem import DEFAULT_ALPHA
from ..recordings.grid import on_grid
from ..recordings.spectrum import FEWEST_TURNS, SHORTEST_PERIOD
from ..run.threads import serial_blas
from . import report
from .plot_data import plot_data_of_recording, plot_data_of_states
from .recording import CycleFit, FindOptions, fit_recording, fit_states
from .result import Cycle
from .units import SECONDS

__all__ = ["find_cycle"]

_READING = ("kind", "columns", "state", "time", "group", "missing", "key", "day_first")
_MOST_STAGES = 100
_CELLS_WORTH_PROGRESS = 1_000_000


def find_cycle(
    data: Any,
    n_clusters: int | Literal["auto"] = "auto",
    *,
    kind: str = "auto",
    columns: Any = None,
    period: float | None = None,
    lag: int | Literal["auto"] = "auto",
    seed: int = 0,
    **options: Any,
) -> Cycle:
    """Find the cycle in measurements or in sequences of states, its stages, and whether it is real.

    Parameters
    ----------
    data : path or object
        Whatever `read` takes that has a time axis. An array is frames × channels, and a list of arrays several runs.
    n_clusters : int or "auto"
        The number of stages. By default that of the distinct ones, or 5 for a smooth cycle.
    kind : {"auto", "recording", "trajectory", "sequences", "letters"}
        "recording" is for measurements, and the others are kinds of `read` for states.
    columns : list, optional
        The channels, by heading or position. By default each numeric column that is no time, index or group.
    period : float, optional
        In frames, to look at one certain cycle.
    lag : int or "auto"
        Frames for a step.
    **options
        Those of `read` and `solve`. Progress is shown for a million values or more, or as `verbose` says.
    """
    checks.no_certificate("find_cycle", options)
    series = read_reported(data, options := {"kind": kind, "columns": columns, **options})
    return cycle_of_series(series, n_clusters, period=period, lag=lag, seed=seed, **options)


def read_reported(data: Any, options: dict[str, Any]) -> Series:
    """Takes the options that it uses out of the dict."""
    series = read_series(data, **{name: options.pop(name) for name in _READING if name in options})
    reading.report(data, series)
    return series


def cycle_of_series(
    series: Series,
    n_clusters: Any = "auto",
    *,
    period: float | None = None,
    lag: Any = "auto",
    seed: int = 0,
    alpha: float = DEFAULT_ALPHA,
    largest_connected: bool = False,
    verbose: bool | None = None,
    **solving: Any,
) -> Cycle:
    values = series.channels if series.codes is None else series.codes
    assert values is not None
    options = FindOptions(
        n_clusters=None if is_auto("n_clusters", n_clusters, 3) else int(n_clusters),
        lag=None if is_auto("lag", lag) else int(lag),
        period=None if period is None else checks.number("period", period, positive=True),
        alpha=alpha,
        seed=checks.integer("seed", seed, 0),
        solving=solving,
        announce=_announcer(values.size >= _CELLS_WORTH_PROGRESS if verbose is None else verbose),
    )
    if (options.n_clusters or 0) > _MOST_STAGES:
        raise ValueError(f"n_clusters is {n_clusters:,}, past the limit of {_MOST_STAGES} stages.")
    with serial_blas():
        return (
            _of_recording(series, options) if series.codes is None else _of_states(series, options, largest_connected)
        )


def _of_recording(series: Series, options: FindOptions) -> Cycle:
    assert series.channels is not None
    options.announce("putting the frames on a grid")
    recording = on_grid(series.channels, series.runs, series.times)
    if recording.channels.size < len(series.channel_names):
        idle = [name for at, name in enumerate(series.channel_names) if at not in recording.channels]
        checks.warn(f"Left out {listed(idle)}: constant, empty, or a mere trend.")
    _check_period(options.period, recording.longest)
    fit = fit_recording(recording, options)
    options.announce("describing the stages")
    rows = np.flatnonzero(np.isfinite(recording.positions))
    return _cycle(
        series,
        fit,
        options,
        (rows, np.rint(recording.positions[rows]).astype(np.int64)),
        recording.starts,
        recording.step,
        marks=report.marks_of_channels(recording, series.channel_names, fit),
        _plot_data=plot_data_of_recording(series, recording, fit),
    )


def _of_states(series: Series, options: FindOptions, largest_connected: bool) -> Cycle:
    data, rows = numbered_frames(series)
    if largest_connected and data.states:
        kept = connectivity(transition_counts(data, options.lag or 1), data.states).largest
        codes = np.full(len(data.states) + 1, -1)
        codes[kept] = np.arange(kept.size)
        data = DiscreteTrajectories(codes[data.codes], data.starts, [data.states[state] for state in kept])
    if len(data.states) == 1:
        raise ValueError(
            f"The data is constant: it holds only {listed(data.states)}. A cycle needs values that go up and down, or "
            "three states or more."
        )
    if len(data.states) < 3:
        raise ValueError(
            f"A cycle needs three states or more, and this has only {listed(data.states) or 'gaps'}. If those are "
            f"measurements, pass {option('kind', 'recording')}."
        )
    _check_period(options.period, data.codes.size)
    fit = fit_states(data, options)
    options.announce("describing the stages")
    step = None
    if series.times is not None:
        steps = np.diff(series.times[rows])[np.isin(np.arange(1, rows.size), data.starts, invert=True)]
        step = float(steps.mean()) if steps.any() else None
    return _cycle(
        series,
        fit,
        options,
        (rows, np.arange(rows.size)),
        data.starts,
        step,
        marks=report.marks_of_states(fit.result, np.bincount(data.codes + 1, minlength=len(data.states) + 1)[1:]),
        _plot_data=plot_data_of_states(series, rows, data.starts, data.codes, fit),
    )


def _check_period(period: float | None, frames: int) -> None:
    if period is not None and not SHORTEST_PERIOD <= period <= frames / FEWEST_TURNS:
        raise ValueError(
            f"{option('period')} is in frames, and must lie from 3 to {frames // FEWEST_TURNS:,}, so that it fits "
            f"{FEWEST_TURNS} times into the recording. It is {period:g}."
        )


def _cycle(
    series: Series,
    fit: CycleFit,
    options: FindOptions,
    placed: tuple[Ints, Ints],
    starts: Ints,
    step: float | None,
    **described: Any,
) -> Cycle:
    """`placed` holds the rows of the input that have a frame, and their frames."""
    rows, frames = placed
    size = len(series.channels if series.codes is None else series.codes)  # type: ignore[arg-type]
    stages, phase = np.full(size, -1), np.full(size, np.nan)
    stages[rows] = fit.stages[frames]
    phase[rows] = np.where(stages[rows] >= 0, fit.angles[frames] % math.tau, np.nan)
    unit = None if step is None else SECONDS if series.dated else series.time_name
    visits = np.bincount(fit.stages + 1, minlength=fit.result.n_clusters + 1)[1:]
    return Cycle(
        p_value=fit.p_value,
        stages=_as_given(stages, series),
        phase=_as_given(phase, series),
        period=float(fit.period),
        laps=fit.laps,
        time_step=step,
        time_unit=unit,
        shares=(visits / visits.sum()).tolist(),
        durations=report.usual_durations(fit, starts),
        other_periods=fit.other_periods,
        choices=report.choices(fit, options, step, unit, int(np.diff(starts).max())),
        result=fit.result,
        **described,
    )


def _as_given(values: Ints | Floats, series: Series) -> Any:
    return values if series.lengths is None else np.split(values, np.cumsum(series.lengths)[:-1])


def _announcer(shown: bool) -> Callable[[str], None]:
    start = time.perf_counter()

    def announce(step: str) -> None:
        if shown:
            print(f"{time.perf_counter() - start:6.1f} s  {step}", file=sys.stderr, flush=True)

    return announce
