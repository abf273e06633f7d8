"""What can speak against a cycle, and what to do about it."""

import numpy as np

from ccclust_kernels.arrays import Floats

SIGNIFICANCE_LEVEL = 0.05  # the p-value up to which a cycle counts as found
_UNEVEN = 0.2


def step_flows(flows: Floats) -> Floats:
    """From the weight of each cluster to each, the net flow from each to the next."""
    clusters = np.arange(len(flows))
    following = np.roll(clusters, -1)
    return flows[clusters, following] - flows[following, clusters]


def laps_in_a_step(flows: Floats) -> float:
    """The mean share of a turn that the clusters advance by, each move taken the short way round."""
    m = len(flows)
    ahead = (np.arange(m) - np.arange(m)[:, None]) % m
    return float(np.sum(flows * (ahead - m * (2 * ahead > m)) * (2 * ahead != m)) / (m * flows.sum()))


def of_steps(flows: Floats) -> tuple[str, ...]:
    """The caveats that the flows between the clusters show by themselves."""
    steps = step_flows(flows)
    if steps.min() <= 1e-12 * (flows.sum() - flows.trace()):
        return ("open",)
    return ("uneven",) if steps.min() < _UNEVEN * steps.mean() else ()


def advice(caveat: str, n_clusters: int, lag: int | None, advised_lag: int | None) -> str:
    """One line on what is wrong, and what to do."""
    if caveat == "open":
        fewer = " Try fewer clusters, to see whether those close." if n_clusters > 3 else ""
        return f"The flow does not come round. This is an ordering, or a source and a sink, and no cycle.{fewer}"
    if caveat == "uneven":
        way_out = "Try fewer clusters." if n_clusters > 3 else "There cannot be fewer clusters, so the cycle is weak."
        return f"The weakest step carries less than a fifth of the mean step. {way_out}"
    if caveat == "wound":
        way_out = (
            f"Count the transitions at about {advised_lag} times the lag of this matrix."
            if lag is None
            else f'Use lag={advised_lag} (--lag {advised_lag}), or "auto".'
        )
        return f"The clusters go round several times for each turn of the process. {way_out}"
    return "A later release of ccclust noted this."


def brief_advice(caveat: str, n_clusters: int, lag: int | None, advised_lag: int | None) -> str:
    """The same for the row of a table."""
    fewer = "try fewer clusters" if n_clusters > 3 else "a weak cycle"
    longer = f"use {advised_lag} times the lag" if lag is None else f"use lag {advised_lag}"
    return {"open": "no cycle", "uneven": fewer, "wound": longer}.get(caveat, "unknown to this release")
