"""The paper's primal heuristics, for people who write their own solver. `solve(method="heuristic")` is stronger."""

import math

import numpy as np
from numpy.typing import ArrayLike

import ccclust_kernels
from ccclust_kernels.arrays import Graph, Ints
from ccclust_kernels.building import graph_on_their_scale
from ccclust_kernels.paper.rounding import likeliest_clusters
from ccclust_kernels.search.rng import random_state

from .core import checks
from .core.checks import Seed
from .core.floating_point import with_default_errstate
from .engines.search.exchange import exchanged_labels
from .problem import Problem, checked_problem, feasible_labels, instance_of, stated_of
from .run.call import one_call
from .run.deadline import Deadline

__all__ = ["exchange", "greedy", "rounding", "sparsify"]

# Greedy and an exchange pass take n²m steps, however sparse the graph.
_MAX_STEPS = 10**10
_SEEDS = 2**62  # that a kernel can take


@with_default_errstate
def greedy(problem: Problem) -> Ints:
    """Put vertex c in cluster c for each c, then make the best assignment left until none is, in O(n²m).

    Parameters
    ----------
    problem : Problem
        If it has constraints, a descent then moves the vertices until they are met.

    Returns
    -------
    array of int
        The cluster of each vertex. None is empty.

    Raises
    ------
    ValueError
        If n²m is past 1e10, or no clustering is found that meets the constraints.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 4.

    Examples
    --------
    >>> import ccclust
    >>> import numpy as np
    >>> Q = 5 * np.roll(np.eye(6), 1, axis=1) + 1  # a ring of six states, in even noise
    >>> problem = ccclust.Problem(Q, n_clusters=3)
    >>> ccclust.heuristics.greedy(problem).tolist()
    [0, 1, 2, 0, 1, 2]
    """
    labels = ccclust_kernels.greedy(_graph(problem), problem.n_clusters)
    if instance_of(problem).constraints is None:
        return labels
    return _best_of(problem, _walked(problem, labels, 0, 0), instance_of(problem).first_labels())


@with_default_errstate
def exchange(problem: Problem, labels: ArrayLike, *, perturbations: int = 5, seed: Seed = 0) -> Ints:
    """Improve a clustering by Lin-Kernighan passes, each O(n²m).

    Parameters
    ----------
    problem : Problem
        If it has constraints, steps of the search within those take the place of the passes.
    labels : array of int
        The clustering to start from, which meets the constraints. It is not changed.
    perturbations : int
        So often, when passes gain no more, half of each cluster moves on to the next and they start again.
    seed : int or numpy.random.Generator
        For the perturbations.

    Returns
    -------
    array of int
        Labels that are never worse.

    Raises
    ------
    ValueError
        If the labels are no clustering, or n²m is past 1e10.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 4.

    Examples
    --------
    >>> import ccclust
    >>> import numpy as np
    >>> Q = 5 * np.roll(np.eye(6), 1, axis=1) + 1  # a ring of six states, in even noise
    >>> problem = ccclust.Problem(Q, n_clusters=3)
    >>> start = [0, 0, 1, 1, 2, 2]
    >>> better = ccclust.heuristics.exchange(problem, start)
    >>> round(problem.objective(start)), round(problem.objective(better))
    (15, 30)
    """
    start = feasible_labels(problem, labels)
    perturbations = checks.integer("perturbations", perturbations, 0)
    if instance_of(problem).constraints is not None:
        return _best_of(problem, start, _walked(problem, start, perturbations, seed))
    random = random_state(checks.seed(seed) % _SEEDS)
    return exchanged_labels(_graph(problem), start, problem.n_clusters, perturbations, random, Deadline())


@with_default_errstate
def rounding(problem: Problem, x: ArrayLike) -> Ints | None:
    """Give each vertex the cluster in which a fractional solution has most of it.

    Parameters
    ----------
    problem : Problem
    x : n × m array
        x[i, s] is the share of vertex i in cluster s. Of equal ones the first is taken.

    Returns
    -------
    array of int, or None
        None if a cluster stays empty, or a constraint is broken.

    Raises
    ------
    ValueError
        If x has another shape, or is not finite.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 4.

    Examples
    --------
    >>> import ccclust
    >>> import numpy as np
    >>> Q = 5 * np.roll(np.eye(6), 1, axis=1) + 1  # a ring of six states, in even noise
    >>> problem = ccclust.Problem(Q, n_clusters=3)
    >>> x = 0.2 + 0.4 * np.eye(3)[[0, 1, 2, 0, 1, 2]]
    >>> ccclust.heuristics.rounding(problem, x).tolist()
    [0, 1, 2, 0, 1, 2]
    >>> ccclust.heuristics.rounding(problem, np.full((6, 3), 1 / 3)) is None
    True
    """
    shape = (checked_problem(problem).n_vertices, problem.n_clusters)
    fractions = np.array(x, dtype=np.float64, order="C")
    if fractions.shape != shape:
        raise ValueError(f"x must have shape {shape}, a row for each vertex, but has shape {fractions.shape}.")
    labels, _ = likeliest_clusters(fractions)
    return labels if instance_of(problem).is_feasible(labels) else None


@with_default_errstate
def sparsify(problem: Problem, keep: float = 0.03, *, seed: Seed = 0, time_limit: float = math.inf) -> Ints:
    """Keep only the heaviest pairs, and solve the root node of that smaller MIP with SCIP.

    Parameters
    ----------
    problem : Problem
    keep : float
        The share of all pairs to keep.
    seed : int or numpy.random.Generator
        For SCIP and its heuristics.
    time_limit : float
        In seconds.

    Returns
    -------
    array of int
        The best labels of the smaller problem.

    Raises
    ------
    ValueError
        If `keep` is no share, the MIP is too large, or no clustering is found that meets the constraints.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 4.

    Examples
    --------
    >>> import ccclust
    >>> import numpy as np
    >>> Q = 5 * np.roll(np.eye(6), 1, axis=1) + 1  # a ring of six states, in even noise
    >>> problem = ccclust.Problem(Q, n_clusters=3)
    >>> labels = ccclust.heuristics.sparsify(problem, keep=0.4)
    >>> round(problem.objective(labels))
    30
    """
    from .engines.mip.engine import sparsified_labels
    from .engines.mip.options import Options

    if checks.number("keep", keep, positive=True) > 1:
        raise ValueError(f"keep is a share of the pairs, so it cannot be {keep!r}.")
    with one_call(checks.number("time_limit", time_limit, finite=False), threads=1) as call:
        labels = sparsified_labels(instance_of(problem), keep, Options(), checks.seed(seed), call.deadline)
    return _best_of(problem, labels)


def _walked(problem: Problem, labels: Ints, perturbations: int, seed: Seed) -> Ints | None:
    from .engines.search.constrained.graph import ConstrainedGraph
    from .engines.search.constrained.walk import STEPS_FOR_A_PERTURBATION, walked

    random = random_state(checks.seed(seed) % _SEEDS)
    graph = ConstrainedGraph(instance_of(problem))
    return walked(graph, labels, STEPS_FOR_A_PERTURBATION * perturbations, random, Deadline())


def _best_of(problem: Problem, *found: Ints | None) -> Ints:
    clusterings = [labels for labels in found if labels is not None]
    if not clusterings:
        raise ValueError(
            f"No clustering was found that meets {stated_of(problem).in_words()}. It is not proved that there is none. "
            "Use solve."
        )
    return max(clusterings, key=problem.objective).copy()


def _graph(problem: Problem) -> Graph:
    steps = checked_problem(problem).n_vertices ** 2 * problem.n_clusters
    if steps > _MAX_STEPS:
        raise ValueError(f'n²m is {steps:.1e}, past the limit of {_MAX_STEPS:.0e}. Use solve(method="heuristic").')
    return graph_on_their_scale(instance_of(problem).pairs, problem.n_vertices, problem.alpha)
