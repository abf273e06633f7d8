"""The cycle in measurements: a smooth one, unless ring.py finds that they jump between levels."""

import math
from dataclasses import replace

import numpy as np

from ccclust_kernels.arrays import Floats

from ..core.caveats import DEFAULT_ALPHA, SIGNIFICANCE_LEVEL
from ..markov.rotation import Rotation
from ..problem import counted_problem
from ..recordings import sectors
from ..recordings.frames import Recording
from ..recordings.rhythm import Rhythm, rhythm_of
from ..recordings.verdict import Verdict, verdict_on
from ..recordings.views import Views
from ..result import Result
from ..solver import solve
from .fit import CycleFit, Evidence, FindOptions
from .resampling import interval_round
from .ring import CHANCE_FOR_LEVELS, fit_ring, has_harmonic
from .stages import default_stages


def fit_recording(views: Views, options: FindOptions) -> tuple[Recording, CycleFit, Verdict]:
    """With the view whose frames the fit describes."""
    options.steps.begin("testing the spectrum")
    verdict = verdict_on(views, options.period)
    p_value = min(verdict.p_value / (1 - CHANCE_FOR_LEVELS), 1.0)
    options.steps.begin("following the phase")
    rhythm = rhythm_of(views, verdict, options.period)
    options.steps.begin("looking for distinct stages")
    ring = None if views.grid is None else fit_ring(views.grid, p_value, verdict.direction is not None, options)
    beats_the_ring = p_value <= SIGNIFICANCE_LEVEL and (ring is None or p_value <= ring.p_value)
    has_clear_peak = beats_the_ring and verdict.bands[0].kind != "lead"
    if views.grid is not None and ring is not None and (not has_clear_peak or has_harmonic(ring, rhythm.period)):
        if ring.p_value >= p_value:
            ring = replace(ring, evidence=_evidence(verdict))
        if has_clear_peak and rhythm.resting is None and round(ring.period / rhythm.period) == 1:
            ring = replace(ring, period=rhythm.period, period_interval=_interval(rhythm))  # a clock beats a count
        return views.grid, ring, verdict
    options.steps.begin("solving")
    is_uneven = views.is_uneven and rhythm.recording is views.rows
    fit = _fit_smooth(rhythm, is_uneven, p_value, _evidence(verdict), options)
    return rhythm.recording, fit if p_value <= SIGNIFICANCE_LEVEL else _as_direction(fit, verdict), verdict


def _evidence(verdict: Verdict) -> Evidence:
    if verdict.needs_ranks:
        return "ranks"
    significant = (band.kind for band in verdict.bands if band.p_value <= SIGNIFICANCE_LEVEL and band.kind != "lead")
    return next(significant, "lead")


def _as_direction(fit: CycleFit, verdict: Verdict) -> CycleFit:
    """A lead that does not come round is to measurements what an ordering is to states: significant, and open."""
    lead = verdict.direction
    if lead is None:
        return fit
    result = replace(fit.result, caveats=("open",))
    return replace(fit, result=result, p_value=lead.band.p_value, evidence="direction", lead=lead.channels)


def _fit_smooth(rhythm: Rhythm, is_uneven: bool, p_value: float, evidence: Evidence, options: FindOptions) -> CycleFit:
    recording = rhythm.recording
    angles = rhythm.angles - _crest(recording, rhythm.angles)
    m = options.n_clusters or default_stages(math.inf if is_uneven else rhythm.period)
    angles += _off_the_borders(angles[recording.seen], m)
    result = _cluster_sectors(rhythm._replace(angles=angles), m, options)
    n_sectors = result.labels.size
    stages = np.where(recording.seen, result.labels[sectors.sectors_of(angles, n_sectors)], -1)
    sectors_before_the_crest = np.argmax(result.labels[::-1] != 0)  # of those in stage 0
    angles += math.tau / n_sectors * sectors_before_the_crest
    return CycleFit(
        result=result,
        states="sectors",
        p_value=p_value,
        evidence=evidence,
        stages=stages,
        angles=angles,
        period=rhythm.period,
        period_interval=_interval(rhythm) if p_value <= SIGNIFICANCE_LEVEL else None,
        laps=_laps(rhythm),
        distinct=False,
        other_periods=rhythm.other_periods,
        aliases=rhythm.aliases,
        resting=0.0 if rhythm.resting is None else float(rhythm.resting[recording.seen].mean()),
        is_folded=rhythm.resting is None,
        best_fit=rhythm.pace.period if rhythm.period != rhythm.pace.period else None,
        of_noise=rhythm.of_noise,
        is_uneven=is_uneven,
    )


def _interval(rhythm: Rhythm) -> tuple[float, float] | None:
    """It holds the user's period too, if that was kept."""
    interval = interval_round(*rhythm.pace)
    return interval and (float(min(interval[0], rhythm.period)), float(max(interval[1], rhythm.period)))


def _crest(recording: Recording, angles: Floats) -> float:
    """The angle at which the channel that follows the cycle best is highest."""
    points = (np.exp(1j * angles) * recording.seen).astype(np.complex64)
    moments = np.array([np.nan_to_num(channel) @ points for channel in recording.values])
    return float(np.angle(moments[np.abs(moments).argmax()]))


def _off_the_borders(angles: Floats, m: int) -> float:
    """With a frame to a stage, the shift that puts each in the middle of one. On a border, it could fall either way."""
    moment = np.mean(np.exp(1j * m * angles))
    return float((np.pi - np.angle(moment)) / m) if abs(moment) > 1 / 2 else 0.0


def _cluster_sectors(rhythm: Rhythm, m: int, options: FindOptions) -> Result:
    recording = rhythm.recording
    period = rhythm.period
    lag = options.lag or max(1, round(period / m))
    if lag >= recording.longest:
        raise ValueError(f"No transition at lag {lag}: the longest run has {recording.longest} frames.")
    stretch = 1.0 if options.lag else period / (m * lag)
    if rhythm.resting is None:
        counts = sectors.clock_counts(int(recording.seen.sum()), m, math.tau * lag * stretch / period)
    else:
        counts = sectors.sector_counts(recording, rhythm.angles, m, lag, stretch)
    n_sectors = len(counts)
    rotation = Rotation(period, np.exp(1j * math.tau * np.arange(n_sectors) / n_sectors))
    problem = counted_problem(counts, None, m, lag, options.alpha or DEFAULT_ALPHA, rotation)
    equal_sectors = np.arange(n_sectors) * m // n_sectors  # an answer, should there be no time for a better one
    return solve(problem, seed=options.seed, **{"initial": equal_sectors, **options.solving})


def _laps(rhythm: Rhythm) -> float:
    """The net turns within the runs. A fold knows them all, but not a phase in a long gap or while the cycle rests."""
    recording = rhythm.recording
    if rhythm.resting is None:
        return float(recording.spans.sum() / rhythm.period)
    frames = np.flatnonzero(recording.seen)
    is_near = np.diff(frames) <= 1 + rhythm.period / 2
    begins_run = np.isin(frames[1:], recording.starts)
    counted = is_near & ~begins_run & ~rhythm.resting[frames[1:]]
    return float(np.diff(rhythm.angles[frames])[counted].sum() / math.tau)
