"""The cycles in a Markov model, or in any table of weights."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ccclust_kernels.arrays import Complexes, Floats

from ..core import checks
from ..core.caveats import of_steps
from ..core.states import listed
from ..core.weights import Matrix, checked_matrix
from ..evidence.counts import transitions_needed
from ..evidence.matrices import parts_to_test, verdict_on_part
from ..evidence.verdict import Verdict
from ..markov.chain import Chain, merged
from ..markov.connectivity import embedded
from ..markov.lags import check_lag
from ..markov.model import Model
from ..markov.parts import Part
from ..markov.rotation import Rotation
from ..problem import lagged_problem
from ..result import Result
from ..run.call import share_of_the_time
from .fit import FindOptions
from .membership import membership_of
from .pace import Pace, by_net_turns, pace_of
from .resampling import confidence_in, resamples_of, spread_of
from .separate import cycles_among
from .stages import FEWEST_STAGES, Stager, Staging, along_the_stages, last_solve, phases_of, without_a_cycle
from .tally import Interval, Spread, reciprocal


@dataclass(frozen=True, kw_only=True)
class ModelFit:
    """A cycle, or the best candidate for one. Its arrays are for the part's states, and its times in steps."""

    part: Part
    verdict: Verdict
    needed: float | None  # without counts, the transitions that would make it significant
    staging: Staging
    Q: Matrix  # at the lag
    alpha: float
    result: Result  # for all of the model's states
    points: Complexes  # in a plane in which the stages run anticlockwise
    pace: Pace
    turns: float  # net, in one step, in the direction of the stages
    spread: Spread | None
    confidence: Floats | None = None
    membership: Floats | None = None

    @property
    def phases(self) -> Floats:
        return phases_of(self.points, self.result.labels[self.part.kept], self.part.chain.weights)

    @property
    def turnover_interval(self) -> Interval | None:
        return None if self.spread is None or self.pace.source == "at most" else self.spread.interval(self.turns)

    @property
    def period_interval(self) -> Interval | None:
        is_real = self.verdict.is_significant and math.isfinite(self.pace.period)
        return reciprocal(self.turnover_interval, self.pace.period * abs(self.turns)) if is_real else None


def fit_model(model: Model, options: FindOptions) -> list[ModelFit]:
    """One for each cycle, or one for the best candidate."""
    check_lag(options.lag or 1)
    options.steps.begin("testing the net flow")
    found = cycles_among(parts_to_test(model), verdict_on_part)
    n = found[0][0].kept.size
    if options.n_clusters is not None and options.n_clusters > n:
        raise ValueError(f"n_clusters is {options.n_clusters}, but only {n} states take part in the cycle.")
    if model.kind in ("transition", "rates"):
        _warn_of_dropped(model, np.concatenate([part.kept for part, _ in found]))
    own = options.for_each(model.states, [part.kept for part, _ in found])
    return [fit_part(part, verdict, each) for (part, verdict), each in zip(found, own, strict=True)]


def _warn_of_dropped(model: Model, kept: np.ndarray) -> None:
    dropped = np.setdiff1d(np.flatnonzero(model.matrix.sum(axis=0) + model.matrix.sum(axis=1)), kept)
    if dropped.size:
        checks.warn(
            f"Not every state can reach every other. The answer is for {kept.size:,} that do, for as long as the "
            f"process stays among them. These get no stage: {listed([model.states[at] for at in dropped])}."
        )


def fit_part(part: Part, verdict: Verdict, options: FindOptions) -> ModelFit:
    model, chain, kept = part.model, part.chain, part.kept
    options.steps.begin("choosing the lag and the stages")
    points = np.zeros(len(model.states), complex)
    if verdict.has_circulation:
        points[kept] = part.phase.points
        stager = Stager(chain, part.phase, chain.flows)
        natural = stager.natural(model.n_clusters)
        asked = options.with_allowed_stages(model.states, kept, chain, natural.n_clusters)
        staging, pace = stager.as_asked(natural, asked), pace_of(part, natural)
        if pace.loops is not None and not options.lag and not of_steps(merged(chain.Q, staging.labels)):
            staging = staging._replace(lag=1)  # a kinetic scheme's flows are then the flux itself
    else:
        asked = options.with_allowed_stages(model.states, kept, chain, FEWEST_STAGES)
        staging, pace = without_a_cycle(kept.size, asked), by_net_turns(0.0)
    staging = staging._replace(is_forced=asked is not options)

    options.steps.begin("solving")
    Q = part.at(staging.lag)
    alpha = options.alpha_for(Q, verdict)
    rotation = Rotation(pace.period, points) if pace.turns > 0 else None
    whole = checked_matrix(embedded(Q, kept, points.size))
    problem = lagged_problem(whole, model.states, staging.n_clusters, staging.lag, alpha, rotation)
    with share_of_the_time(1 / 2):
        result = last_solve(problem, staging.labels, chain, kept, verdict.is_significant, options)
    labels = result.labels[kept]

    own, direction = along_the_stages(points[kept], labels, chain.weights)
    fit = finished_fit(part, verdict, staging, Q, alpha, result, own, direction * pace.turns, pace, options)
    if part.counts is not None or model.samples:
        at_the_lag = [Chain(sample).at(staging.lag) for sample in part.samples]
        confidence = confidence_in(labels, at_the_lag or resamples_of(Q * part.n_transitions, options))
        fit = replace(fit, confidence=confidence)
    options.steps.begin("weighing each state's membership")
    return replace(
        fit,
        membership=membership_of(Q, staging.lag, labels, result.n_clusters, own, options.steps)
        * verdict.has_circulation,
    )


def finished_fit(
    part: Part,
    verdict: Verdict,
    staging: Staging,
    Q: Matrix,
    alpha: float,
    result: Result,
    points: Complexes,
    turns: float,
    pace: Pace,
    options: FindOptions,
) -> ModelFit:
    """With its errors, or without counts the number of them that it would need."""
    spread = needed = None
    if part.counts is not None or part.model.samples:
        options.steps.begin("resampling")
        spread = spread_of(part, points, result.labels[part.kept], result.n_clusters, options)
    if verdict.null in ("signs", "digits"):
        needed = transitions_needed(part.circulation if part.is_a_table else part.chain.circulation)
    return ModelFit(
        part=part,
        verdict=verdict,
        needed=needed,
        staging=staging,
        Q=Q,
        alpha=alpha,
        result=result,
        points=points,
        pace=pace,
        turns=turns,
        spread=spread,
    )
