"""From a fit, which is in frames, to a Cycle, which is in the rows and the time of the input."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ..core.states import printable
from ..core.weights import dense
from ..io.data import Series
from ..io.infer import timeline
from ..markov.trajectories import DiscreteTrajectories, transition_counts
from ..recordings.frames import Recording
from ..recordings.verdict import Verdict
from ..recordings.views import Views
from .fit import CycleFit, FindOptions
from .marks import explained_shares, marks_of_channels, marks_of_states, net_share, usual_durations
from .plot_data import PlotData
from .plot_selection import plot_data_of_recording, plot_data_of_states
from .plot_spectrum import spectrum_of_search, spectrum_on_grid
from .report import choices, of_channels
from .result import Cycle, tally_of
from .tally import Tally, reciprocal
from .turnover import turnover_of
from .turns import turn_starts, turns_of_stages
from .units import SECONDS, TimeAxis

_REPEATS_OF_SAMPLES = 0.1  # of the rows. Events seldom have the state of the one before.


class _Frames(NamedTuple):
    """Row rows[i] of the input's n_rows lies at frame of_rows[i]. Run r begins at frame starts[r]."""

    n_rows: int
    rows: Ints
    of_rows: Ints
    starts: Ints
    axis: TimeAxis


def axis_of(series: Series, step: float | None, longest_run: int) -> TimeAxis:
    unit = SECONDS if series.dated else series.time_name
    return TimeAxis(step, None if step is None else unit, longest_run)


def describe_recording(
    series: Series, views: Views, recording: Recording, fit: CycleFit, verdict: Verdict, options: FindOptions
) -> Cycle:
    """The recording is the view whose frames the fit describes."""
    rows = np.flatnonzero(np.isfinite(recording.positions))
    frames = _Frames(
        n_rows=recording.positions.size,
        rows=rows,
        of_rows=np.rint(recording.positions[rows]).astype(np.int64),
        starts=recording.starts,
        axis=axis_of(series, recording.step, recording.longest),
    )
    names = [printable(series.channel_names[channel]) for channel in recording.channels]
    shares = explained_shares(recording, fit)
    best = int(shares.argmax())
    plot_data = plot_data_of_recording(series, recording, names, fit, np.argsort(-shares, kind="stable"))
    if verdict.search is not None and (fit.is_uneven or views.grid is None) and verdict.search.holds(fit.period):
        plot_data = replace(plot_data, spectrum=spectrum_of_search(verdict.search))
    elif views.grid is not None and recording.channels[best] in views.grid.channels:
        channel = int(views.grid.channels.searchsorted(recording.channels[best]))
        plot_data = replace(plot_data, spectrum=spectrum_on_grid(views.grid, channel, names[best]))
    marks = marks_of_channels(recording, names, fit)
    cycle = _cycle(series, frames, fit, options, marks, float(shares[best]), plot_data)
    return replace(cycle, choices=of_channels(cycle.choices, fit, names, shares))


def describe_sequences(
    series: Series, data: DiscreteTrajectories, rows: Ints, fit: CycleFit, options: FindOptions, is_given: bool = False
) -> Cycle:
    """`rows` holds the input's row for each frame."""
    assert series.codes is not None
    frames = _Frames(
        n_rows=series.codes.size,
        rows=rows,
        of_rows=np.arange(rows.size),
        starts=data.starts,
        axis=axis_of(series, mean_step(series, rows, data.starts), int(np.diff(data.starts).max())),
    )
    codes = np.where(fit.stages >= 0, data.codes, -1)  # the states of another cycle are gaps in this one
    marks = marks_of_states(fit.result, _counts(codes, len(data.states)))
    plot_data = plot_data_of_states(series, rows, data.starts, codes, fit)

    m = fit.result.n_clusters
    assert fit.plane is not None
    angles, membership = fit.plane
    turnover, spread, runs, is_steady = turnover_of(series, data._replace(codes=codes), rows, fit.result, angles)
    interval = None if fit.is_upper_bound else spread.interval(turnover)
    is_by_turns = turnover * fit.laps > 0 and not (fit.passes or fit.from_eigenvalue)
    if is_by_turns and (is_given or (is_steady and not fit.is_steady)):
        fit = replace(fit, period=1 / abs(turnover), period_interval=fit.period_interval and reciprocal(interval))
    cycle = _cycle(series, frames, fit, options, marks, net_share(fit.result), plot_data)
    counts = dense(transition_counts(DiscreteTrajectories(fit.stages, data.starts, list(range(m))), 1, True))
    # The step of a list of events is one event, however long that takes.
    is_sampled = series.times is not None and timeline.is_regular(np.diff(series.times[rows]))
    step = cycle.time_step if is_sampled or np.mean(np.diff(data.codes) == 0) > _REPEATS_OF_SAMPLES else None
    return replace(
        cycle,
        turnover=turnover,
        turnover_interval=interval,
        coarse_matrix=counts / np.where(counts.any(axis=1), counts.sum(axis=1), np.nan)[:, None],
        membership=membership,
        _tally=replace(tally_of(cycle), angles=angles, step=step, spread=spread, runs=runs),
    )


def _cycle(
    series: Series,
    frames: _Frames,
    fit: CycleFit,
    options: FindOptions,
    marks: list[str],
    strength: float,
    plot_data: PlotData,
) -> Cycle:
    stages = np.full(frames.n_rows, -1)
    stages[frames.rows] = fit.stages[frames.of_rows]
    phase = np.full(frames.n_rows, np.nan)
    phase[frames.rows] = fit.angles[frames.of_rows] % math.tau
    phase[stages < 0] = np.nan
    axis = frames.axis
    # A fold spends the same time in each sector, whenever the rows were taken.
    visits = _counts(fit.result.labels if fit.is_folded else fit.stages, fit.result.n_clusters)
    durations = (fit.period * visits / visits.sum()).tolist() if fit.is_folded else usual_durations(fit, frames.starts)
    return Cycle(
        p_value=fit.p_value,
        stages=_split_as_given(stages, series),
        phase=_split_as_given(phase, series),
        turn_starts=_rows_that_start_turns(series, frames, fit),
        confidence=fit.confidence,
        strength=strength,
        period=float(fit.period),
        period_interval=fit.period_interval,
        laps=fit.laps,
        turnover=1 / float(fit.period),
        turnover_interval=reciprocal(fit.period_interval),
        coarse_matrix=None,
        membership=None,
        time_step=axis.step,
        time_unit=axis.unit,
        shares=(visits / visits.sum()).tolist(),
        durations=durations,
        marks=marks,
        other_periods=fit.other_periods,
        choices=choices(fit, options, axis, durations),
        result=fit.result,
        _plot_data=plot_data,
        _tally=Tally(keys={name: one.copy() for name, one in series.keys.items()}, is_timed=series.times is not None),
    )


def _rows_that_start_turns(series: Series, frames: _Frames, fit: CycleFit) -> Ints | list[Ints]:
    if fit.states == "sectors":
        turns = np.where(fit.stages >= 0, fit.angles / math.tau, np.nan)
    else:
        turns = turns_of_stages(fit.stages, fit.result.n_clusters) * (-1 if fit.laps < 0 else 1)
    with_rows, firsts = np.unique(frames.of_rows, return_index=True)
    rows = frames.rows[firsts[turn_starts(turns[with_rows], with_rows.searchsorted(frames.starts))]]
    rows = rows[np.sort(np.unique(rows, return_index=True)[1])]  # a sequence stands as often as it was seen
    if series.lengths is None:
        return rows
    origins = np.cumsum([0, *series.lengths])
    rows = rows[np.argsort(origins.searchsorted(rows, side="right"), kind="stable")]
    counts = np.bincount(origins.searchsorted(rows, side="right") - 1, minlength=len(series.lengths))
    return [part - origin for part, origin in zip(np.split(rows, np.cumsum(counts)[:-1]), origins, strict=False)]


def mean_step(series: Series, rows: Ints, starts: Ints) -> float | None:
    """Within the trajectories. None if there is no time, or it stands still."""
    if series.times is None:
        return None
    steps = np.diff(series.times[rows])[np.isin(np.arange(1, rows.size), starts, invert=True)]
    return float(steps.mean()) if steps.any() else None


def _counts(codes: Ints, size: int) -> Ints:
    """How often each of 0..size-1 occurs. A gap is -1."""
    return np.bincount(codes + 1, minlength=size + 1)[1:]


def _split_as_given(values: Ints | Floats, series: Series) -> Any:
    return values if series.lengths is None else np.split(values, np.cumsum(series.lengths)[:-1])
