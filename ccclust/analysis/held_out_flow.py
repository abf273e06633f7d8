"""The net flow of a model's clusters, on counts that they were not fitted to."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..core.caveats import step_flows
from ..core.weights import Matrix, is_sparse
from ..markov.cells import merged
from ..markov.evidence import Evidence
from ..markov.model import Model, Origin, steady_flows
from ..markov.models import Weights
from ..markov.powers import lagged
from ..problem import problem_of_weights
from ..result import Result
from ..solver import solve

_STANDARD_ERRORS = 1.96  # for 95%


class HeldOutFlow(NamedTuple):
    fit: Result
    net_flow: float
    interval: tuple[float, float]


def held_out_flow(
    model: Model, evidence: Evidence, n_clusters: int, lag: Any, alpha: float | None, seed: int, options: dict[str, Any]
) -> HeldOutFlow:
    """Without counts nothing can be held out, so the flow is the fit's own."""

    def fitted(Q: Matrix, origin: Origin) -> Result:
        problem = problem_of_weights(Weights(Q, model.states, origin), n_clusters, alpha, lag)
        return solve(problem, **{"method": "heuristic", "seed": seed, **options})

    if model.origin.kind == "rates":
        fit = fitted(model.flows, model.origin)
        return HeldOutFlow(fit, fit.net_flow, (fit.net_flow, fit.net_flow))
    counts = model.counts
    if counts is None:
        fit = fitted(evidence.steady_state()[0], Origin())
        return HeldOutFlow(fit, fit.net_flow, (math.nan, math.nan))
    halves = _halves(counts, np.random.default_rng(seed))
    if not all(half.sum() > half.trace() for half in halves):
        raise ValueError("Too little data for a test: there are too few transitions to hold half of them out.")
    fitting, held_out = (steady_flows(half, evidence.of_a_chain) for half in halves)
    fit = fitted(fitting, Origin())
    steps = fit.lag or 1
    flows = merged(lagged(held_out, steps), fit.labels)
    net_flow = float(step_flows(flows).sum())
    traffic = np.roll(flows + flows.T, -1, axis=1).trace()
    width = _STANDARD_ERRORS * math.sqrt(traffic * steps / halves[1].sum())
    return HeldOutFlow(fit, net_flow, (net_flow - width, net_flow + width))


def _halves(counts: Matrix, rng: np.random.Generator) -> list[Matrix]:
    """Each transition goes to one of them by a fair coin."""
    halves = [counts.copy(), counts.copy()]
    first, second = (half.data if is_sparse(half) else half for half in halves)
    whole = np.floor(first + rng.random(first.shape)).astype(np.int64)
    first[...] = rng.binomial(whole, 0.5)
    second[...] = whole - first
    return halves
