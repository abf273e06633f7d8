"""The cycles in sequences of states."""

import math
from dataclasses import replace

import numpy as np

from ccclust_kernels.arrays import Complexes, Floats, Ints

from ..core.caveats import DEFAULT_ALPHA, SIGNIFICANCE_LEVEL
from ..core.weights import Matrix
from ..evidence.verdict import Verdict
from ..io.options import option
from ..markov.connectivity import block
from ..markov.model import Model
from ..markov.parts import parts_of
from ..markov.rotation import Rotation
from ..markov.trajectories import DiscreteTrajectories, transition_counts
from ..markov.winding import follows
from ..problem import counted_problem
from ..recordings.levels import elapsed
from ..recordings.spectrum import LEEWAY
from ..result import Result
from .fit import CycleFit, FindOptions
from .in_models import fit_part
from .membership import membership_of
from .pace import may_lose_turns, period_of_rotation
from .resampling import confidence_in, interval_round, resamples_of
from .runs import Runs
from .separate import cycles_among
from .stages import Staging, along_the_stages, last_solve
from .turns import angles_of_stages, angles_with_short_cuts, error_of_turns, net_turns, passes_if_back_and_forth


def fit_sequences(data: DiscreteTrajectories, options: FindOptions) -> list[CycleFit]:
    """One for each cycle, or one for the best candidate."""
    options.steps.begin("testing the closed walks")
    lag = options.lag or 1
    parts = Runs.of(data, lag) or [Runs(data, np.arange(len(data.states)), lag)]
    found = cycles_among(parts, Runs.verdict)
    if options.n_clusters is not None and options.n_clusters > found[0][0].kept.size:
        raise ValueError(f"n_clusters is {options.n_clusters}, but the cycle has only {found[0][0].kept.size} states.")
    if options.stated:
        frames_in = np.bincount(data.codes[data.codes >= 0], minlength=len(data.states))
        options = replace(options, frames_in=frames_in.astype(np.float64))
    own = options.for_each(data.states, [runs.kept for runs, _ in found])
    fits = [_fit(runs, verdict, each) for (runs, verdict), each in zip(found, own, strict=True)]
    if options.period is None:
        return fits
    return [fit for fit in fits if is_near(fit, options.period)] or [_near_the_period(found[0][0], fits[0], own[0])]


def _fit(runs: Runs, verdict: Verdict, options: FindOptions) -> CycleFit:
    """Runs that are too short for closed walks need not be in the steady state, so they get that of their counts."""
    if verdict.null != "counts" or not verdict.is_significant or options.lag:
        return fit_runs(runs, verdict, options)
    counts = transition_counts(runs.whole, 1)
    model = Model(matrix=counts, kind="counts", states=runs.whole.states, n_transitions=float(counts.sum()))
    parts = parts_of(model, runs.kept, is_a_table=False)
    if not parts or parts[0].kept.size < (options.n_clusters or 0):
        return fit_runs(runs, verdict, options)
    fit = fit_part(parts[0], verdict, options.for_each(model.states, [parts[0].kept])[0])
    confidence = np.full(len(model.states), np.nan)
    confidence[fit.part.kept] = 1.0 if fit.confidence is None else fit.confidence
    stages = runs.whole.labelled(np.where(np.isnan(confidence), -1, fit.result.labels))
    return replace(
        of_stages(fit.result, stages, runs.whole.starts, verdict, fit.staging),
        plane=_plane(fit.part.kept, fit.points, fit.membership, confidence.size),
        period=fit.pace.period,
        laps=fit.turns * fit.part.n_transitions,
        period_interval=fit.period_interval,
        confidence=None if fit.confidence is None else confidence,
        from_eigenvalue=fit.pace.source == "eigenvalue",
        is_upper_bound=fit.pace.source == "at most",
        is_steady=True,
    )


def _near_the_period(strongest: Runs, own: CycleFit, options: FindOptions) -> CycleFit:
    """The cycle at that time scale, unless it has another period, or only repeats within the strongest."""
    assert options.period is not None
    runs = strongest.near(options.period)
    fit = fit_runs(runs, runs.verdict(), options)
    harmonic = round(own.period / fit.period) if math.isfinite(own.period) else 0
    labels, m = fit.result.labels[runs.kept], fit.result.n_clusters
    repeats = harmonic > 1 and follows(labels, m, strongest.phase.points, strongest.chain.weights, harmonic)
    return fit if is_near(fit, options.period) and not repeats else replace(fit, p_value=1.0, verdict=None)


def is_near(fit: CycleFit, period: float) -> bool:
    low, high = fit.period_interval or (fit.period, fit.period)
    return low / LEEWAY <= period <= high * LEEWAY


def fit_runs(runs: Runs, verdict: Verdict, options: FindOptions) -> CycleFit:
    """Solve on the counts at the chosen lag, and follow the stages through the frames."""
    options.steps.begin("choosing the lag and the stages")
    asked = options.with_allowed_stages(runs.whole.states, runs.kept, runs.chain, runs.natural.n_clusters)
    staging = runs.stager.as_asked(runs.natural, asked)._replace(is_forced=asked is not options)
    m, lag, n = staging.n_clusters, staging.lag, len(runs.whole.states)

    options.steps.begin("solving")
    data = runs.whole._replace(codes=runs.data.labelled(runs.kept))
    counts = transition_counts(data, lag)
    points = np.zeros(n, complex)
    points[runs.kept] = runs.phase.points
    rotation = Rotation(runs.steps / runs.phase.turns, points) if runs.phase.turns else None
    problem = counted_problem(counts, data.states, m, lag, options.alpha or DEFAULT_ALPHA, rotation)
    result = last_solve(problem, staging.labels, runs.chain, runs.kept, verdict.is_significant, options)

    fit = of_stages(result, data.labelled(result.labels), data.starts, verdict, staging)
    labels = result.labels[runs.kept]
    # The turnover is counted between the stages that the data chose, as the period is.
    ring = np.exp(1j * angles_of_stages(runs.flows(runs.natural.labels, [1])[0], data.codes.size))[runs.natural.labels]
    own, ring = (along_the_stages(one, labels, runs.chain.weights)[0] for one in (runs.phase.points, ring))
    options.steps.begin("weighing each state's membership")
    membership = membership_of(block(counts, runs.kept), lag, labels, m, own, options.steps) * verdict.has_circulation
    options.steps.begin("resampling")
    return replace(
        with_its_period(fit, runs, options.lag or 1),
        plane=_plane(runs.kept, ring, membership, n),
        confidence=_confidence(counts / lag, result.labels, options),
    )


def _plane(kept: Ints, points: Complexes, membership: Floats | None, n_states: int) -> tuple[Floats, Floats]:
    assert membership is not None
    angles, whole = np.full(n_states, np.nan), np.zeros((n_states, membership.shape[1]))
    angles[kept], whole[kept] = np.angle(points), membership
    return angles, whole


def of_stages(
    result: Result, stages: Ints, starts: Ints, verdict: Verdict, staging: Staging, direction: int = 1
) -> CycleFit:
    """As yet without a period."""
    runs = np.repeat(np.arange(starts.size - 1), np.diff(starts))
    behind = elapsed(stages + runs % 2 * (result.n_clusters + 1))  # a visit ends with its run
    return CycleFit(
        result=result,
        states="given",
        p_value=verdict.p_value,
        evidence="states",
        verdict=verdict,
        stages=stages,
        angles=math.tau / result.n_clusters * (stages + (behind if direction > 0 else 1 - behind)),
        distinct=staging.distinct,
        is_forced=staging.is_forced,
        period=math.inf,
        laps=0.0,
    )


def _confidence(counts: Matrix, labels: Ints, options: FindOptions) -> Floats | None:
    confidence = confidence_in(labels, resamples_of(counts, options))
    return None if confidence is None else np.where(counts.sum(axis=0) + counts.sum(axis=1) > 0, confidence, np.nan)


def with_its_period(fit: CycleFit, runs: Runs, given_lag: int) -> CycleFit:
    """By the stages that the data chose, so that it does not depend on the user's m or lag."""
    natural = runs.natural
    stages, starts, m = runs.data.labelled(natural.labels), runs.data.starts, natural.n_clusters
    lag = max(natural.lag, math.ceil(runs.steps))
    [flows] = runs.flows(natural.labels, [1])
    angles = angles_of_stages(flows, stages.size)
    laps, frames = net_turns(stages, starts, angles, lag)
    is_real = fit.p_value <= SIGNIFICANCE_LEVEL
    if laps <= 0 and is_real and given_lag > 1:
        raise ValueError(f"At this {option('lag')}, over half of a turn, the cycle seems to run backward. Shorten it.")
    if (laps > 0 or is_real) and (passes := passes_if_back_and_forth(stages, starts, m, laps, frames)):
        return replace(fit, period=frames / passes, laps=laps, passes=passes)
    if laps <= 0:
        return replace(fit, laps=laps)
    # Where the process has a memory, only its own counts at the lag show how far it turns in that time.
    chain, steps = (runs.chain, 1) if runs.steps == 1 else (runs.chain_at([lag]), lag)
    are_clear = angles_with_short_cuts(flows) is not None  # whether its long moves go one way
    rotating = None if are_clear else period_of_rotation(chain, runs.phase.points, lag // steps, frames / laps / steps)
    period = rotating * steps if rotating else frames / laps
    if not rotating and may_lose_turns(flows, 1 / period, has_counts=True):
        return replace(fit, period=period, laps=laps, is_upper_bound=True)
    error = error_of_turns(stages, starts, angles, lag, laps)
    interval = interval_round(period, *error) if error and is_real else None
    return replace(fit, period=period, laps=laps, period_interval=interval, from_eigenvalue=rotating is not None)
