"""The cycle in a Markov model, or in any table of weights."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ..core.caveats import alpha_for_matrix
from ..core.loops import Loop, net_turns_in, simple_loops
from ..core.weights import Matrix, checked_matrix, dense
from ..markov.cells import MOST_STATES_WITHOUT_CELLS, cells_of, merged, merged_chain
from ..markov.connectivity import has_weight, n_weighted
from ..markov.evidence import Evidence
from ..markov.model import Model, steady_flows
from ..markov.powers import LONGEST_LAG, check_lag, lagged
from ..markov.reversibility import Verdict, independent_loops, scale_for_significance, turning_modes
from ..problem import process_of, unchecked_problem
from ..result import Result
from ..run.call import share_of_the_time
from ..solver import solve
from .fit import FindOptions
from .phases import Pace, angles_of, by_net_turns, pace_of, phases_of
from .resampling import confidence_in, interval_of_period, resampled_chains, resampled_labels
from .scan import Scan, scan, unscanned
from .schemes import scan_scheme, turnover
from .trials import Trials

# Shares of the time that is left. The last solve starts from the chosen labels, and so has an answer at once.
_TIME_FOR_THE_CHOICE = 0.7
_TIME_FOR_THE_SOLVE = 0.5
# The last search has only the borders to improve. A proof would say nothing of whether the cycle is real.
_LAST_SOLVE = {"method": "heuristic", "effort": 0.02}
# Rates with more independent loops are a fine grid of some space, and no scheme that a person drew.
_MOST_LOOPS_IN_A_SCHEME = 30
# With more, hundreds of walks from each state are quicker than exact powers, and nearly as good.
_MOST_STATES_TO_SQUARE = 1_000


@dataclass(frozen=True, kw_only=True)
class ModelFit:
    """A cycle, or the best candidate for one, state by state. Times are in steps of the chain."""

    result: Result
    Q: Matrix  # what the result has clustered
    alpha: float
    verdict: Verdict
    needed: float | None  # without counts, the transitions that would make it significant
    ranked: float | None  # for a table, the share of its net flow that a ranking explains
    imbalance: float  # the most net flow in any pair, as a share of its traffic
    scan: Scan
    n_cells: int | None  # in which a large chain was scanned
    weights: Floats  # stationary, and 0 for a state that is cut off
    phases: Floats
    one_step: Floats  # the flow matrix of a single step
    loops: list[Loop] | None  # through the states of a kinetic scheme, in a single step
    step_time: float
    pace: Pace
    period_interval: tuple[float, float] | None
    confidence: Floats | None


class _Chain(NamedTuple):
    """The model in its steady state."""

    Q: Matrix
    step_time: float
    cells: Ints | None

    def small(self, matrix: Matrix) -> Floats:
        return dense(matrix) if self.cells is None else merged(matrix, self.cells)

    def spread(self, values: np.ndarray) -> np.ndarray:
        """From one for each state of the small chain, one for each of the model's."""
        return values if self.cells is None else values[self.cells]


def fit_model(model: Model, options: FindOptions) -> ModelFit:
    _check(model, options)
    options.steps.begin("testing the net flow")
    rng = np.random.default_rng(options.seed)
    evidence = Evidence(model)
    verdict = evidence.verdict(rng)
    is_untested = verdict.null in ("signs", "scatter", "errors")
    needed = scale_for_significance(evidence.circulation, rng) if is_untested else None

    options.steps.begin("choosing the lag and the stages")
    chain = _steady_chain(evidence, verdict, options)
    small = dense(chain.Q) if chain.cells is None else merged_chain(chain.Q, chain.cells)
    trials = Trials(small, options)
    of_rates = model.origin.kind == "rates"
    is_scheme = of_rates and chain.cells is None and independent_loops(evidence.circulation) <= _MOST_LOOPS_IN_A_SCHEME
    with share_of_the_time(_TIME_FOR_THE_CHOICE):
        if verdict.null in ("ranking", "reversible"):  # any peak would be one of rounding errors
            found = unscanned(trials, options)
        elif is_scheme:
            found = scan_scheme(trials, options, model.n_clusters)
        else:
            found = scan(trials, options, model.n_clusters, of_rates)

    options.steps.begin("solving")
    found, Q, alpha, result = _solved_unwound(model, chain, found, options)
    labels = result.labels
    weights = chain.Q.sum(axis=1) * has_weight(chain.Q)
    loops = simple_loops(small) if is_scheme else None
    one_step = merged(chain.Q, labels)
    turns = _turns(result, one_step, found, loops)
    pace = by_net_turns(turns) if of_rates else pace_of(turns, chain.Q, Q, found.chosen.lag, labels)

    fit = ModelFit(
        result=result,
        Q=Q,
        alpha=alpha,
        verdict=verdict._replace(coordinates=None),
        needed=needed,
        ranked=None if evidence.of_a_chain else evidence.circulation.ranked,
        imbalance=evidence.circulation.imbalance,
        scan=found,
        n_cells=None if chain.cells is None else len(small),
        weights=weights,
        phases=phases_of(angles_of(Q, labels, result.n_clusters), labels, weights, result.n_clusters),
        one_step=one_step,
        loops=loops,
        step_time=chain.step_time,
        pace=pace,
        period_interval=None,
        confidence=None,
    )
    return _with_errors(fit, model, chain, trials, evidence.of_a_chain, options)


def _check(model: Model, options: FindOptions) -> None:
    check_lag(options.lag or 1)
    n = n_weighted(model.flows)
    if options.n_clusters is not None and options.n_clusters > max(n, 3):
        raise ValueError(f"n_clusters is {options.n_clusters}, but only {n} states have weight to or from another.")


def _steady_chain(evidence: Evidence, verdict: Verdict, options: FindOptions) -> _Chain:
    Q, step_time = evidence.steady_state()
    if Q.shape[0] <= MOST_STATES_WITHOUT_CELLS:
        return _Chain(Q, step_time, None)
    coordinates = turning_modes(evidence.circulation) if verdict.coordinates is None else verdict.coordinates
    return _Chain(Q, step_time, cells_of(coordinates, Q.sum(axis=1), options.n_clusters or 3))


def _at_lag(model: Model, chain: _Chain, lag: int) -> Matrix:
    """For rates, per unit of time."""
    of_rates = model.origin.kind == "rates"
    if of_rates and lag == 1:
        return checked_matrix(model.flows)
    Q = lagged(chain.Q, lag, _MOST_STATES_TO_SQUARE)
    return checked_matrix(Q / (lag * chain.step_time) if of_rates else Q)


def _solved_unwound(
    model: Model, chain: _Chain, found: Scan, options: FindOptions
) -> tuple[Scan, Matrix, float, Result]:
    """Cells blur a slow diffusion, which then seems to fade, and to peak too soon. Its states wind at that lag."""
    Q, alpha, result = _solved(model, chain, found, options)
    if chain.cells is not None and result.advised_lag and not options.lag and options.steps.has_time():
        found = found._replace(chosen=found.chosen._replace(lag=min(result.advised_lag, LONGEST_LAG)))
        Q, alpha, result = _solved(model, chain, found, options)
    return found, Q, alpha, result


def _solved(model: Model, chain: _Chain, found: Scan, options: FindOptions) -> tuple[Matrix, float, Result]:
    """Also the weights and the alpha that were used."""
    chosen = found.chosen
    Q = _at_lag(model, chain, chosen.lag)
    alpha = options.alpha or alpha_for_matrix(Q)
    problem = unchecked_problem(Q, chosen.n_clusters, alpha, model.states)
    rotation = found.rotation
    process_of(problem).set_frames(chosen.lag, rotation and rotation._replace(points=chain.spread(rotation.points)))
    start = chain.spread(chosen.labels)
    own = {} if "method" in options.solving else _LAST_SOLVE
    with share_of_the_time(_TIME_FOR_THE_SOLVE):
        return Q, alpha, solve(problem, seed=options.seed, **{"initial": start, **own, **options.solving})


def _turns(result: Result, one_step: Floats, found: Scan, loops: list[Loop] | None) -> float:
    """Net, in a single step. At a lag that the user gave, the stages may not follow the process."""
    if loops is not None:
        return turnover(loops, result.labels, result.n_clusters)
    turns = net_turns_in(one_step)
    is_astray = "wound" in result.caveats or turns <= 0
    return 1 / found.rotation.period if is_astray and found.rotation is not None else turns


def _with_errors(
    fit: ModelFit, model: Model, chain: _Chain, trials: Trials, of_a_chain: bool, options: FindOptions
) -> ModelFit:
    counts = model.counts
    if counts is None and not model.samples:
        return fit
    options.steps.begin("resampling")
    labels = fit.result.labels
    chosen = trials.with_labels(labels, fit.scan.chosen.lag) if chain.cells is None else fit.scan.chosen
    if model.samples:
        samples = [steady_flows(P, of_a_chain=True) for P in model.samples]
        resamples = resampled_chains([chain.small(Q) for Q in samples], False, of_a_chain, chosen, options)
    else:
        resamples = resampled_chains([chain.small(counts)], True, of_a_chain, chosen, options)
    others = [chain.spread(resample.labels) for resample in resamples]
    if chain.cells is not None and counts is not None:  # a cell is surer of its stage than each of its states
        others = resampled_labels(fit.Q * counts.sum(), labels, options)
    turns = net_turns_in(merged(trials.powers.at(1), chosen.labels))
    interval = interval_of_period(fit.pace.period, turns, [resample.turns for resample in resamples])
    return replace(fit, confidence=confidence_in(labels, others, fit.weights), period_interval=interval)
