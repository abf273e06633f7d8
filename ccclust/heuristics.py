"""The paper's primal heuristics, for people who write their own solver. `solve(method="heuristic")` is stronger."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ccclust_kernels.arrays import Graph, Ints

from .core import checks
from .core.labels import checked_labels
from .engines.search.graph import integer_graph
from .engines.search.paper import exchanged_labels, greedy_labels, rounded_labels
from .problem import Problem, checked_problem, instance_of
from .run.call import one_call
from .run.deadline import Deadline

__all__ = ["exchange", "greedy", "rounding", "sparsify"]

# Greedy and an exchange pass take n²m steps, however sparse the graph.
_MAX_STEPS = 10**10


def greedy(problem: Problem) -> Ints:
    """Put vertex c in cluster c for each c, then make the best assignment left until none is, in O(n²m)."""
    return greedy_labels(_graph(problem), problem.n_clusters)


def exchange(problem: Problem, labels: ArrayLike, *, perturbations: int = 5, seed: int = 0) -> Ints:
    """Improve the labels by Lin-Kernighan passes, each O(n²m). The result is never worse.

    When passes gain no more, half of each cluster moves on to the next and they start again, `perturbations` times.
    """
    start = checked_labels(labels, checked_problem(problem).n_vertices, problem.n_clusters)
    perturbations = checks.integer("perturbations", perturbations, 0)
    rng = np.random.default_rng(checks.integer("seed", seed, 0))
    return exchanged_labels(_graph(problem), start, problem.n_clusters, perturbations, rng, Deadline())


def rounding(problem: Problem, x: ArrayLike) -> Ints | None:
    """Give each vertex the first cluster with its largest entry in the n × m array x. None if a cluster stays empty."""
    shape = (checked_problem(problem).n_vertices, problem.n_clusters)
    fractions = np.array(x, dtype=np.float64, order="C")
    if fractions.shape != shape:
        raise ValueError(f"x must have shape {shape}, a row for each vertex, but has shape {fractions.shape}.")
    if not np.isfinite(fractions).all():
        raise ValueError("x holds NaN or infinity.")
    return rounded_labels(fractions)


def sparsify(problem: Problem, keep: float = 0.03, *, seed: int = 0, time_limit: float = math.inf) -> Ints:
    """Keep the heaviest share of the pairs, and return the best labels from the root node of that smaller MIP."""
    from .engines.mip.engine import sparsified_labels
    from .engines.mip.options import Options

    if checks.number("keep", keep, positive=True) > 1:
        raise ValueError(f"keep is a share of the pairs, so it cannot be {keep!r}.")
    with one_call(checks.number("time_limit", time_limit, finite=False), threads=1) as call:
        return sparsified_labels(instance_of(problem), keep, Options(), checks.integer("seed", seed, 0), call.deadline)


def _graph(problem: Problem) -> Graph:
    steps = checked_problem(problem).n_vertices ** 2 * problem.n_clusters
    if steps > _MAX_STEPS:
        raise ValueError(f'n²m is {steps:.1e}, past the limit of {_MAX_STEPS:.0e}. Use solve(method="heuristic").')
    return integer_graph(instance_of(problem))
