"""What can speak against a cycle, and what to do about it."""

import math
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats

from .weights import Matrix

SIGNIFICANCE_LEVEL = 0.05  # the p-value up to which a cycle counts as found
DEFAULT_ALPHA = 1 / 1.001  # the paper's
ROUNDING = 1e-12  # of the traffic: a smaller net flow may be the rounding of a steady state
_UNEVEN = 0.2
# Of the net flow. Coherence that can earn no more than this only settles near ties.
_TIE_BREAKING = 0.01
_MOST_NINES = 15  # that a float holds


class Remedies(NamedTuple):
    """What the advice needs to know of a result."""

    n_clusters: int
    lag: int | None
    alpha: float | None
    circulation: bool


def alpha_for_flow(total: float, total_flow: float) -> float:
    """The default, or one with enough nines that the net flow of these weights outweighs their coherence."""
    if not total_flow or (1 - DEFAULT_ALPHA) * total <= _TIE_BREAKING * total_flow:
        return DEFAULT_ALPHA
    return 1 - 10.0 ** -min(math.ceil(math.log10(total / (_TIE_BREAKING * total_flow))), _MOST_NINES)


def alpha_for_matrix(Q: Matrix) -> float:
    return alpha_for_flow(float(Q.sum() - Q.trace()), float(abs(Q - Q.T).sum()) / 2)


def spelled_alpha(alpha: float) -> str:
    return f"{alpha:.3f}" if alpha == DEFAULT_ALPHA else f"{alpha:.{_MOST_NINES}g}"


def spelled_p_value(p_value: float) -> str:
    """No test is exact far out in its tail."""
    return "p < 1e-06" if p_value < 1e-6 else f"p = {p_value:.2g}"


def step_flows(flows: Floats) -> Floats:
    """From the weight of each cluster to each, the net flow from each to the next."""
    clusters = np.arange(len(flows))
    following = (clusters + 1) % len(flows)
    return flows[clusters, following] - flows[following, clusters]


def laps_in_a_step(flows: Floats) -> float:
    """The mean share of a turn that the clusters advance by, each move taken the short way round."""
    m = len(flows)
    ahead = (np.arange(m) - np.arange(m)[:, None]) % m
    return float(np.sum(flows * (ahead - m * (2 * ahead > m)) * (2 * ahead != m)) / (m * flows.sum()))


def of_steps(flows: Floats) -> tuple[str, ...]:
    """The caveats that the flows between the clusters show by themselves."""
    steps = step_flows(flows)
    weakest = steps.min()
    is_even = weakest >= _UNEVEN * (steps.sum() / steps.size)
    if weakest > ROUNDING * (flows.sum() - flows.trace()):
        return () if is_even else ("uneven",)
    # A step across a fast pair is tiny beside the traffic. It is no rounding if a slow step carries about as much.
    traffic = np.roll(flows + flows.T, -1, axis=1).diagonal()
    return () if is_even and (steps > ROUNDING * traffic).any() else ("open",)


def advice(caveat: str, remedies: Remedies) -> str:
    """One line on what is wrong, and what to do."""
    can_be_fewer = remedies.n_clusters > 3
    ranking = " Take out the flow from sources to sinks with problem.circulation() (--circulation)."
    first = ranking if remedies.circulation else ""
    if caveat == "open":
        fewer = " Fewer clusters may close." if can_be_fewer else ""
        return f"The flow does not come round these clusters. An ordering or a source can hide a cycle.{first}{fewer}"
    if caveat == "uneven":
        way_out = " Try fewer clusters." if can_be_fewer else " There cannot be fewer clusters, so the cycle is weak."
        return f"The weakest step carries less than a fifth of the mean step.{first or way_out}"
    if caveat == "wound":
        way_out = f'Use lag={remedies.lag} (--lag {remedies.lag}), or "auto".'
        return f"The clusters go round several times for each turn of the process. {way_out}"
    if caveat == "coherence" and remedies.alpha is not None:
        alpha = spelled_alpha(remedies.alpha)
        way_out = f"Use alpha={alpha} (--alpha {alpha})."
        return f"Coherence is most of the objective, so the clusters follow it and not the flow. {way_out}"
    return "A later release of ccclust noted this."


def brief_advice(caveat: str, remedies: Remedies) -> str:
    """The same for the row of a table."""
    if caveat == "coherence" and remedies.alpha is not None:
        return f"use alpha {spelled_alpha(remedies.alpha)}"
    if caveat in ("open", "uneven") and remedies.circulation:
        return "use the circulation"
    fewer = "try fewer clusters" if remedies.n_clusters > 3 else "a weak cycle"
    known = {"open": "does not close", "uneven": fewer, "wound": f"use lag {remedies.lag}"}
    return known.get(caveat, "unknown to this release")
