"""From the phase of a chain to its stages: how many, at what lag, and the last search. For models and sequences."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ccclust_kernels.arrays import Complexes, Floats, Ints

from ..core.caveats import of_steps, step_flows
from ..core.weights import Matrix, without_diagonal
from ..markov.chain import Chain, merged
from ..markov.phase import Phase, lags_for, peak_of
from ..markov.sectors import borders_of, even_sectors, sectors_of
from ..markov.winding import centres_of
from ..problem import Problem, constrained, instance_of
from ..result import STOPPED, Result
from ..solver import evaluated, solve
from .constrained import brought_within
from .fit import FindOptions

FEWEST_STAGES = 3
DEFAULT_STAGES = 5
MOST_DISTINCT_STAGES = 12
# In radians squared. Phases within a tenth of a radian are alike, so that splitting a tight stage gains nothing.
_BLUR = 0.01
# m² times the variance of the phase within m equal sectors of a smooth cycle is π² / 3. Distinct stages have half.
_DISTINCT = math.pi**2 / 6 + 0.1
_CLEARLY = 1.2  # times as tight, which a smooth cycle's sectors are not by chance
_MORE_CROSSINGS = 1.3  # times those of the sectors in a step. With more, clusters wind or are shuffled.
# Of the last search, which has only the borders to improve. A proof would say nothing of whether the cycle is real.
_EFFORT = 0.02
_ROUNDS = 12  # of moves, in which a border shifts by several states
_NEAR_TIE = 0.03  # of the objective. The borders of a smooth cycle can go anywhere for so little.

FlowsAt = Callable[[Ints, list[int]], list[Floats]]  # from labels and lags, the weight between the clusters at each


class Staging(NamedTuple):
    labels: Ints
    distinct: bool  # whether the data chose their number
    lag: int
    curve: dict[int, float]  # the net flow at each lag that was tried
    caveats: tuple[str, ...]
    is_forced: bool = False  # whether the constraints chose their number

    @property
    def n_clusters(self) -> int:
        return int(self.labels.max()) + 1


def default_stages(period: float) -> int:
    """For a smooth cycle. A stage should last a frame."""
    return max(FEWEST_STAGES, round(min(period, DEFAULT_STAGES)))


class Stager:
    """It cuts the phase into sectors. No search takes part, so no choice depends on the seed.

    The flows may count frames, of which a step of the chain has `steps`, and `longest` is the most that they can.
    """

    def __init__(self, chain: Chain, phase: Phase, flows_at: FlowsAt, steps: float = 1, longest: float = math.inf):
        self._weights = chain.weights
        self._phase = phase
        self._flows_at = flows_at
        self._steps = steps
        self._longest = longest

    def natural(self, usual: int | None) -> Staging:
        """The tightest distinct stages round which the flow comes evenly. Failing those, the usual number, or fewer.

        The score is that of Krzanowski and Lai (1988), which is the same for every number on a smooth cycle.
        """
        sectors = sectors_of(self._phase.points, self._weights, MOST_DISTINCT_STAGES + 1)
        scores = {m: m**2 * (one.spread + _BLUR) for m, one in sectors.items()}
        best = min(scores, key=scores.__getitem__)
        has_distinct = best <= MOST_DISTINCT_STAGES
        fewest = self._staged(sectors[FEWEST_STAGES].labels, distinct=False)
        for m in sorted((m for m in scores if has_distinct and scores[m] < _DISTINCT), key=scores.__getitem__):
            staging = self._staged(sectors[m].labels, distinct=True)
            # Stages that single steps mostly skip carry less net flow than fewer would.
            if not staging.caveats and (m == self._weights.size or staging.curve[1] >= fewest.curve[1]):
                return staging
        most = min(usual or default_stages(self._steps / (self._phase.turns or 1)), self._weights.size)
        tighter = [m for m in scores if m < most and not usual and _CLEARLY * scores[m] < scores[most]]
        for m in range(min(tighter, key=scores.__getitem__, default=most), FEWEST_STAGES - 1, -1):
            if not (staging := self._staged(even_sectors(self._phase.points, self._weights, m), False)).caveats:
                return staging
        return fewest if "open" in staging.caveats else staging

    def as_asked(self, natural: Staging, options: FindOptions) -> Staging:
        """Distinct stages can often be merged in several ways that are as tight. The net flow then decides."""
        m, points = options.n_clusters or natural.n_clusters, self._phase.points
        if m == natural.n_clusters:
            stagings = [natural]
        elif natural.distinct:
            ways = (sectors_of(points, self._weights, m, border)[m] for border in borders_of(points, natural.labels))
            stagings = [self._staged(way.labels, distinct=False) for way in ways]
        else:
            stagings = [self._staged(even_sectors(points, self._weights, m), distinct=False)]
        best = max(stagings, key=lambda staging: (not staging.caveats, staging.curve[staging.lag]))
        return best._replace(lag=options.lag or best.lag)

    def _staged(self, labels: Ints, distinct: bool) -> Staging:
        m = int(labels.max()) + 1
        # With a state to a stage, nothing can wind, and a longer lag would jump over the brief ones.
        lags = [lag for lag in lags_for(self._phase, m, self._steps) if lag <= self._longest]
        flows = self._flows_at(labels, lags)
        best = 0 if m == labels.size else peak_of(flows)
        curve = {lag: float(step_flows(one).sum()) for lag, one in zip(lags, flows, strict=True)}
        return Staging(labels, distinct, lags[best], curve, of_steps(flows[best]))


def without_a_cycle(n_states: int, options: FindOptions) -> Staging:
    """Any labels will do where there is no circulation for them to follow."""
    m = options.n_clusters or FEWEST_STAGES
    return Staging(np.arange(n_states) * m // n_states, False, options.lag or 1, {options.lag or 1: 0.0}, ("open",))


def last_solve(
    problem: Problem, sectors: Ints, chain: Chain, kept: Ints, is_real: bool, options: FindOptions
) -> Result:
    """By the paper's objective, from the sectors. The chain is that of the problem's kept states.

    The objective sees only one lag. So it can gain from clusters that wind, or are shuffled, or do not close, and the
    sectors then stand. Only a method that proves its clustering gives the optimum whatever it is.
    """
    start = np.full(len(problem.states), sectors[kept.argmin()])  # so that stage 0 has the first of the kept states
    start[kept] = sectors
    if not options.stated:
        return _solved_from(start, problem, chain, kept, is_real, options)
    # The stages that the data gives are the start, so constraints that those meet change nothing but their numbers.
    narrower = constrained(problem, options.stated, (kept, options.weights_of(kept, chain)))
    free = _solved_from(start, problem, chain, kept, is_real, replace(options, solving={}))
    return _solved_from(brought_within(narrower, free.labels, options.seed), narrower, chain, kept, is_real, options)


def _solved_from(
    start: Ints | None, problem: Problem, chain: Chain, kept: Ints, is_real: bool, options: FindOptions
) -> Result:
    # A chain that mixes in a single step has no slow modes, so its sectors are only a rough start.
    effort = 1.0 if problem.lag == 1 and is_real else _EFFORT
    own = {} if "method" in options.solving else {"method": "heuristic", "effort": effort}
    solving: dict[str, Any] = {"initial": start, **own, **options.solving}
    if start is None or solving["method"] != "heuristic" or "initial" in options.solving:
        return solve(problem, seed=options.seed, **solving)
    best = evaluated(problem, start)
    if _improves(polished := evaluated(problem, _polished(problem, start)), best, chain, kept):
        best = polished
    solving["initial"] = best.labels
    result = solve(problem, seed=options.seed, **solving)
    if _improves(result, best, chain, kept):
        return result
    return replace(best, status=result.status) if result.status in STOPPED else best


def gains_in_stages(Q: Matrix, labels: Ints) -> Floats:
    """States × stages: the net flow that each state would have there, if the others stayed."""
    members = np.eye(labels.max() + 1)[labels]
    net = Q @ members - Q.T @ members
    return np.roll(net, -1, axis=1) - np.roll(net, 1, axis=1)


def _polished(problem: Problem, labels: Ints) -> Ints:
    """States move to their best stage, half of them at a time, since all at once could swing to and fro."""
    rng = np.random.default_rng(0)
    for _ in range(_ROUNDS):
        gains = gains_in_stages(problem.Q, labels)
        would_gain = gains.max(axis=1) > gains[np.arange(labels.size), labels]
        moved = np.where(would_gain & (rng.random(labels.size) < 1 / 2), gains.argmax(axis=1), labels)
        if not would_gain.any() or not instance_of(problem).is_feasible(moved):
            break
        labels = moved
    return labels


def _improves(result: Result, sectors: Result, chain: Chain, kept: Ints) -> bool:
    """Whether it earns enough for the states that it moves, crosses hardly more borders, and has no new caveat."""
    own, start = result.labels[kept], sectors.labels[kept]
    moved = 1 - np.bincount((own - start) % result.n_clusters, chain.weights).max()
    crossing, before = (without_diagonal(merged(chain.Q, labels)).sum() for labels in (own, start))
    margin = 0.0 if result.lag == 1 else _NEAR_TIE * moved
    earns = result.objective - sectors.objective >= margin * abs(sectors.objective)
    return bool(earns and crossing <= _MORE_CROSSINGS * before and {*result.caveats} <= {*sectors.caveats, "coherence"})


def along_the_stages(points: Complexes, labels: Ints, weights: Floats) -> tuple[Complexes, int]:
    """The plane, mirrored if constraints have numbered the stages against it, and then -1. Failing one, a ring."""
    places = np.exp(1j * math.tau * labels / (labels.max() + 1))
    if not points.any():
        return places, 1
    is_along = abs((weights * points) @ places.conj()) >= abs((weights * points) @ places)
    return (points, 1) if is_along else (points.conj(), -1)


def phases_of(points: Complexes, labels: Ints, weights: Floats) -> Floats:
    """Evened out, so that equal phases take equal time, and stage 0 begins at 0. Each state is mid-way in its share."""
    centres = centres_of(weights * points, labels)
    order = np.lexsort((np.angle(points * centres[labels].conj()).round(9), labels))
    phases = np.empty(labels.size)
    phases[order] = math.tau * (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
    return np.minimum(phases, np.nextafter(math.tau, 0))
