"""A cycle's fit through the frames: the stage and the phase of each, for measurements and for states."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ..analysis.significance import TooLittleData, held_out_test
from ..markov.rotation import Rotation, rotation_of_frames
from ..markov.trajectories import DiscreteTrajectories
from ..problem import counted_problem
from ..recordings import levels, sectors, spectrum
from ..recordings.grid import Recording
from ..recordings.period import main_cycle
from ..recordings.phase import protophase_to_phase
from ..recordings.spikes import spike_channels
from ..result import Result
from ..solver import solve
from .stages import Choice, choose_stages, default_stages
from .turns import net_turns, passes

# Of the chance of a false alarm in measurements, the share that goes to the test of their levels.
_FOR_LEVELS = 0.1


@dataclass(frozen=True)
class FindOptions:
    """What the user has fixed. None leaves a choice to the data."""

    n_clusters: int | None
    lag: int | None
    period: float | None
    alpha: float
    seed: int
    solving: dict[str, Any]
    announce: Callable[[str], None]


@dataclass(frozen=True)
class CycleFit:
    result: Result
    p_value: float
    stages: Ints  # -1 where a frame is missing
    angles: Floats  # 0 where stage 0 begins
    period: float
    laps: float
    distinct: bool
    states: str  # how they were made
    evidence: str = "held out"  # or a "peak" or a "lead" in the spectrum
    other_periods: list[float] = field(default_factory=list)
    resting: float = 0.0  # the share of the frames in which the cycle has died down
    passes: float | None = None  # through the stages in order, where these and not the net turns give the period


def fit_states(data: DiscreteTrajectories, options: FindOptions) -> CycleFit:
    options.announce("choosing the lag and the stages")
    rotation = rotation_of_frames(data)
    if options.period is not None:
        points = np.zeros(len(data.states), complex) if rotation is None else rotation.points
        rotation = Rotation(options.period, points, clear=False)
    choice = choose_stages(data, rotation, options.n_clusters, options.lag, options.alpha, options.seed)
    options.announce("testing on held-out data")
    return _solved(data, choice, _held_out(data, options), options)


def fit_recording(recording: Recording, options: FindOptions) -> CycleFit:
    options.announce("testing the spectrum")
    derived = spike_channels(recording)
    bands = spectrum.bands(recording, derived, options.period)
    p_value = min(bands[0].p_value / (1 - _FOR_LEVELS), 1.0)
    evidence = "peak" if any(band.is_peak for band in bands if band.p_value <= spectrum.SIGNIFICANCE_LEVEL) else "lead"
    options.announce("following the phase")
    enriched = replace(recording, values=np.vstack([recording.values, *derived])) if derived else recording
    phase, others = main_cycle(enriched, bands, options.period)
    options.announce("looking for distinct stages")
    fit = _between_levels(recording, p_value, options)
    if fit and (not bands[0].is_peak or p_value > 1e-3 or _accounts_for(fit, phase.period)):
        return fit if fit.p_value < p_value else replace(fit, evidence=evidence)

    m = options.n_clusters or default_stages(phase.period)
    count, angles = sectors.sector_count(m), protophase_to_phase(phase, recording)
    angles -= _crest(recording, angles)
    lag = options.lag or max(1, round(phase.period / m))
    counts = sectors.sector_counts(recording, angles, m, lag, 1.0 if options.lag else phase.period / (m * lag))
    rotation = Rotation(phase.period, np.exp(1j * math.tau * np.arange(count) / count))
    options.announce("solving")
    result = solve(counted_problem(counts, None, m, lag, options.alpha, rotation), seed=options.seed, **options.solving)
    stages = np.where(recording.seen, result.labels[sectors.sectors_of(angles, count)], -1)
    angles += math.tau / count * np.argmax(result.labels[::-1] != 0)
    frames = np.flatnonzero(recording.seen)
    bridged = (np.diff(frames) <= 1 + phase.period / 2) & ~np.isin(frames[1:], recording.starts)
    laps = float(np.diff(angles[frames])[bridged & ~phase.resting[frames[1:]]].sum() / math.tau)
    resting = float(phase.resting[frames].mean())
    states = f"{count} sectors of the phase"
    return CycleFit(result, p_value, stages, angles, phase.period, laps, False, states, evidence, others, resting)


def _between_levels(recording: Recording, p_value: float, options: FindOptions) -> CycleFit | None:
    """The fit of a recording that jumps round a ring of levels, or None for any other."""
    data, points = levels.levels_of(recording, options.seed)
    rotation = rotation_of_frames(data) if len(data.states) >= 3 else None
    if rotation is None or not (rotation.clear or p_value <= spectrum.SIGNIFICANCE_LEVEL):
        return None
    choice = choose_stages(data, rotation, None, None, options.alpha, options.seed)
    m, stages = choice.result.n_clusters, np.r_[choice.result.labels, -1][data.codes]
    if not choice.distinct or choice.result.caveats or not levels.holds_still(points, stages, m):
        return None
    if options.n_clusters not in (None, m):
        return None
    if options.lag is not None:
        choice = choose_stages(data, rotation, m, options.lag, options.alpha, options.seed)._replace(distinct=True)
    if p_value > 1e-3:
        with contextlib.suppress(TooLittleData):  # then the spectrum's verdict stands
            p_value = min(p_value, _held_out(data, options) / _FOR_LEVELS)
    fit = _solved(data, choice, p_value, options)
    if fit.laps < spectrum.FEWEST_TURNS:
        return None
    if options.period is not None and not 2 / 3 < fit.period / options.period < 3 / 2:
        return None
    return replace(fit, states=f"{len(data.states)} levels that the recording jumps between")


def _accounts_for(fit: CycleFit, period: float) -> bool:
    """Whether a ring of levels has this period, or has it as a harmonic.

    Noise can break a smooth cycle into levels, but these then miss some of its turns.
    """
    times, m = fit.period / period, fit.result.n_clusters
    if fit.passes or abs(times / max(round(times), 1) - 1) >= 0.2:
        return False
    # Levels that a wave sweeps up and down have few net turns too, but a round of visits to them is brief.
    entries = np.flatnonzero(np.diff(fit.stages[fit.stages >= 0]))
    return times < 1.5 or (entries.size > m and np.median(entries[m:] - entries[:-m]) > 1.25 * period)


def _held_out(data: DiscreteTrajectories, options: FindOptions) -> float:
    def fitted(half: DiscreteTrajectories, rotation: Rotation | None) -> Result:
        return choose_stages(half, rotation, options.n_clusters, options.lag, options.alpha, options.seed).result

    return held_out_test(data, fitted, options.lag or 1, options.seed).p_value


def _solved(data: DiscreteTrajectories, choice: Choice, p_value: float, options: FindOptions) -> CycleFit:
    options.announce("solving")
    result = solve(choice.problem, seed=options.seed, **{"initial": choice.result.labels, **options.solving})
    stages = np.r_[result.labels, -1][data.codes]
    angles = math.tau / result.n_clusters * (stages + levels.elapsed(stages))
    laps, frames = net_turns(stages, data.starts, result.n_clusters, result.lag or 1)
    period, states = frames / laps if laps > 0 else np.inf, f"{len(data.states):,}, as given"
    fit = CycleFit(result, p_value, stages, angles, period, laps, choice.distinct, states)
    # Where most motion is back and forth, as in sleep, a net turn can take longer than a whole run.
    if 4 * period > np.diff(data.starts).max() and (count := passes(stages, data.starts, result.n_clusters)) > 2 * laps:
        return replace(fit, period=frames / count, passes=count) if laps > 0 else fit
    return fit


def _crest(recording: Recording, angles: Floats) -> float:
    """The angle at which the channel that follows the cycle best is highest."""
    turns = np.exp(1j * angles) * recording.seen
    moments = recording.values @ turns.real.astype(np.float32) + 1j * (recording.values @ turns.imag.astype(np.float32))
    return float(np.angle(moments[np.abs(moments).argmax()]))
