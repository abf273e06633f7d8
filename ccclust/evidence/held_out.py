"""The net flow of clusters, on data that they were not fitted to."""

import itertools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..core.caveats import SIGNIFICANCE_LEVEL, step_flows
from ..core.weights import Matrix, checked_matrix, is_sparse, rows_scaled
from ..markov.chain import merged
from ..markov.circulation import Circulation
from ..markov.connectivity import embedded
from ..markov.estimates import Weights
from ..markov.lags import lagged
from ..markov.model import Origin
from ..markov.parts import Part
from ..markov.trajectories import DiscreteTrajectories
from ..problem import problem_of_weights
from ..result import Result
from ..solver import solve
from .sequences import FEWEST_WALKS, N_WALKS


class HeldOutFlow(NamedTuple):
    fit: Result
    net_flow: float
    interval: tuple[float, float]
    n_blocks: int = 0


def flow_in_part(part: Part, n_clusters: int, lag: Any, alpha: float | None, options: dict[str, Any]) -> HeldOutFlow:
    """Without counts nothing can be held out, so the flow is the fit's own."""
    states, kept = part.model.states, part.kept

    def fitted(Q: Matrix, origin: Origin) -> Result:
        weights = Weights(checked_matrix(embedded(Q, kept, len(states))), states, origin)
        return solve(problem_of_weights(weights, n_clusters, alpha, lag), **options)

    if part.model.kind == "rates":
        stationary = np.bincount(kept, part.chain.weights, len(states)).astype(np.float64)
        fit = fitted(rows_scaled(part.matrix, part.chain.weights), Origin("rates", stationary=stationary))
        return HeldOutFlow(fit, fit.net_flow, (fit.net_flow, fit.net_flow))
    if part.counts is None:
        fit = fitted(part.chain.Q, Origin())
        return HeldOutFlow(fit, fit.net_flow, (math.nan, math.nan))
    halves = _halves(part.counts, np.random.default_rng(options["seed"]))
    if not all(half.sum() > half.trace() for half in halves):
        raise ValueError("Too little data for a test: there are too few transitions to hold half of them out.")
    fitting, held_out = (Circulation(half / half.sum(), part.is_a_table).balanced() for half in halves)
    fit = fitted(fitting, Origin())
    steps = fit.lag or 1
    flows = merged(lagged(held_out, steps), fit.labels[kept])
    traffic = np.roll(flows + flows.T, -1, axis=1).trace()
    net_flow = float(step_flows(flows).sum())
    return HeldOutFlow(fit, net_flow, _interval(net_flow, math.sqrt(traffic * steps / halves[1].sum()), math.inf))


def _halves(counts: Matrix, rng: np.random.Generator) -> list[Matrix]:
    """Each transition goes to one of them by a fair coin."""
    halves = [counts.copy(), counts.copy()]
    first, second = (half.data if is_sparse(half) else half for half in halves)
    whole = np.floor(first + rng.random(first.shape)).astype(np.int64)
    first[...] = rng.binomial(whole, 0.5)
    second[...] = whole - first
    return halves


def flow_in_sequences(
    data: DiscreteTrajectories, fitted: Callable[[DiscreteTrajectories], Result], least_lag: int, seed: int
) -> HeldOutFlow:
    """Its interval comes from the means of blocks of the other half."""
    fitting, held_out = _halves_in_time(data, least_lag, np.random.default_rng(seed))
    if np.sum(np.diff(held_out.starts) // least_lag) < FEWEST_WALKS:
        raise too_little(least_lag)
    fit = fitted(fitting)
    lag, m = fit.lag or least_lag, fit.n_clusters
    clusters = held_out.labelled(fit.labels)
    runs = np.repeat(np.arange(held_out.starts.size - 1), np.diff(held_out.starts))
    seen = (clusters[lag:] >= 0) & (clusters[:-lag] >= 0) & (runs[lag:] == runs[:-lag])
    steps = ((clusters[lag:] - clusters[:-lag]) % m)[seen]
    n_blocks = min(steps.size // lag, N_WALKS)
    if n_blocks < FEWEST_WALKS:
        raise too_little(lag)
    progress = (steps == 1).astype(np.int8) - (steps == m - 1)
    means = [block.mean() for block in np.array_split(progress, n_blocks)]
    net_flow = float(progress.mean())
    error = float(np.std(means, ddof=1)) / math.sqrt(n_blocks)
    return HeldOutFlow(fit, net_flow, _interval(net_flow, error, n_blocks - 1), n_blocks)


def _halves_in_time(data: DiscreteTrajectories, lag: int, rng: np.random.Generator) -> list[DiscreteTrajectories]:
    """Whole trajectories where there are many and none dominates, else the two halves of each."""
    runs = [data.codes[start:end] for start, end in itertools.pairwise(data.starts.tolist()) if end - start > lag]
    if not runs:
        raise too_little(lag)
    if 10 * max(map(len, runs)) <= sum(map(len, runs)):
        shuffled = [runs[number] for number in rng.permutation(len(runs))]
        halves = [shuffled[::2], shuffled[1::2]]
    else:
        halves = [[run[: run.size // 2] for run in runs], [run[run.size // 2 :] for run in runs]]
    return [DiscreteTrajectories(np.concatenate(half), np.cumsum([0, *map(len, half)]), data.states) for half in halves]


def too_little(lag: int) -> ValueError:
    return ValueError(f"Too little data for a test at lag {lag}: it needs about {N_WALKS * lag} frames at the least.")


def _interval(net_flow: float, error: float, freedom: float) -> tuple[float, float]:
    """Student's, at 95%."""
    from scipy.special import stdtrit

    width = float(stdtrit(min(freedom, 1e6), 1 - SIGNIFICANCE_LEVEL / 2)) * error
    return net_flow - width, net_flow + width
