"""The paper's exchange heuristic: Lin-Kernighan passes, and perturbations between them."""

from typing import NamedTuple

import numpy as np

from ..arrays import Clustering, Floats, Graph, Ints, RandomState, Seed
from ..clustering import check_clustering
from ..core.gains import copy_labels, relabel, total_value
from ..jit import kernel
from ..search.rng import is_a_count, random_below, random_state
from .exchange_pass import exchange_pass


@kernel
def exchange(graph: Graph, state: Clustering, perturbations: int = 5, seed: Seed = 0) -> float:
    """Improve a clustering in place by Lin-Kernighan passes, each O(n²m). It never gets worse.

    A pass moves each vertex once, always by the best move left, and then goes back to the best clustering on its way.

    Parameters
    ----------
    graph : Graph
    state : Clustering
    perturbations : int
        So often, when passes gain no more, a random half of each cluster moves on to the next and they start again.
    seed : int or numpy.random.Generator
        For the perturbations.

    Returns
    -------
    float
        The objective.

    Raises
    ------
    ValueError
        If the state is no clustering of this graph, or a number is negative or not whole.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 4.

    Examples
    --------
    >>> import ccclust_kernels as ck
    >>> import numpy as np
    >>> graph = ck.build_graph(np.roll(np.eye(6), 1, axis=1), 0.5)  # a ring of six vertices
    >>> state = ck.build_clustering(graph, np.array([0, 0, 1, 1, 2, 2]), 3)
    >>> ck.exchange(graph, state, 5, 0)
    3.0
    """
    check_clustering(graph, state)
    if not is_a_count(perturbations):
        raise ValueError("perturbations must be an integer of at least 0.")
    course = start_exchange(state, perturbations, random_state(seed))
    while continue_exchange(graph, state, course):
        pass
    return total_value(state)


class Course(NamedTuple):
    """How far an exchange has come: the best labels, their value[0], and perturbations_left[0]."""

    best: Ints
    value: Floats
    perturbations_left: Ints
    random: RandomState


@kernel
def start_exchange(state: Clustering, perturbations: int, random: RandomState) -> Course:
    course = Course(np.empty(state.labels.size, np.int64), np.empty(1), np.empty(1, np.int64), random)
    copy_labels(state.labels, course.best)
    course.value[0] = total_value(state)
    course.perturbations_left[0] = perturbations
    return course


@kernel
def continue_exchange(graph: Graph, state: Clustering, course: Course) -> bool:
    """One pass, so that a caller can watch the clock. False after the last, which leaves the best state."""
    gain, _ = exchange_pass(graph, state, state.labels.size)
    if total_value(state) > course.value[0]:
        course.value[0] = total_value(state)
        copy_labels(state.labels, course.best)
    if gain > 0:
        return True
    goes_on = course.perturbations_left[0] > 0
    course.perturbations_left[0] -= goes_on
    relabel(graph, state, perturbed(course.best, state.sizes.size, course.random) if goes_on else course.best)
    return goes_on


@kernel
def perturbed(labels: Ints, m: int, random: RandomState) -> Ints:
    """A random half of each cluster, rounded down so that none empties, moved on to the next, in O(n)."""
    unseen = np.empty(m, np.int64)
    to_move = np.empty(m, np.int64)
    for cluster in range(m):
        unseen[cluster] = 0
    for label in labels:
        unseen[label] += 1
        to_move[label] = unseen[label] // 2
    moved = np.empty(labels.size, np.int64)
    for u in range(labels.size):
        label = labels[u]
        is_chosen = random_below(random, unseen[label]) < to_move[label]  # Knuth's selection sampling
        unseen[label] -= 1
        to_move[label] -= is_chosen
        moved[u] = (label + is_chosen) % m
    return moved
