"""The paper's exchange heuristic: Lin-Kernighan passes, and perturbations between them."""

from typing import NamedTuple

import numpy as np

from ..arrays import Clustering, Floats, Graph, Int, Ints, RandomState
from ..clustering import check_clustering
from ..core.aligned import empty_table
from ..core.gains import BARRED, best_gains, copy_labels, move_vertex, relabel, total_value
from ..core.lanes import bits_equal, greatest, larger, load_wide, lowest_bit, store, wide_lanes
from ..jit import inner_kernel, kernel
from ..search.rng import random_below, random_state

_HOMES, _BEST_GAINS = range(2)  # the rows of a pass's workspace


@kernel
def exchange(graph: Graph, state: Clustering, perturbations: int = 5, seed: int = 0) -> float:
    """Improve a clustering in place by Lin-Kernighan passes, each O(n²m). It never gets worse.

    A pass moves each vertex once, always by the best move left, and then goes back to the best clustering on its way.

    Parameters
    ----------
    graph : Graph
    state : Clustering
    perturbations : int
        So often, when passes gain no more, a random half of each cluster moves on to the next and they start again.
    seed : int
        For the perturbations.

    Returns
    -------
    float
        The objective.

    Raises
    ------
    ValueError
        If the state is no clustering of this graph, or a number is negative.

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
    if perturbations < 0:
        raise ValueError("perturbations must be at least 0.")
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


@kernel
def exchange_pass(graph: Graph, state: Clustering, patience: Int) -> tuple[float, int]:
    """Try a move of each vertex on a copy, always the best left, and make those up to the best clustering, in O(n²m).

    No move empties a cluster. Ties go to the lowest cluster, then to the lowest vertex. The pass ends early after
    patience moves without a new best. Returns the gain and the number of moves tried.
    """
    n = state.labels.size
    m, width = state.gains.shape
    trial = Clustering(np.empty(n, np.int64), np.empty(m, np.int64), empty_table(m, n))
    labels, sizes, gains = trial
    copy_labels(state.labels, labels)
    copy_labels(state.sizes, sizes)
    for cluster in range(m):
        for u in range(width):
            gains[cluster, u] = state.gains[cluster, u]
    rows = empty_table(2, n)
    for u in range(width):
        rows[_HOMES, u] = labels[u] if u < n and sizes[labels[u]] > 1 else BARRED
    moved = np.empty(n, np.int64)
    gained = best_gained = 0.0
    n_moves = n_kept = 0
    while n_moves < n and n_moves - n_kept < patience:
        gain, vertex, target = _best_move(gains, rows)
        if target == m:
            break
        source = labels[vertex]
        move_vertex(graph, trial, vertex, target)
        rows[_HOMES, vertex] = BARRED
        if sizes[source] == 1 or sizes[target] == 2:
            for u in range(n):
                is_free = labels[u] == state.labels[u] and sizes[labels[u]] > 1
                rows[_HOMES, u] = labels[u] if is_free else BARRED
        moved[n_moves] = vertex
        n_moves += 1
        gained += gain
        if gained > best_gained:
            best_gained = gained
            n_kept = n_moves
    for step in range(n_kept, n_moves):
        labels[moved[step]] = state.labels[moved[step]]
    relabel(graph, state, labels)
    return best_gained, n_moves


@inner_kernel
def _best_move(gains: Floats, rows: Floats) -> tuple[float, Int, Int]:
    """Its gain, vertex and target, which is m if all vertices are barred."""
    m, width = gains.shape
    highest = load_wide(rows, _HOMES, 0) - np.inf
    for first in range(0, width, wide_lanes(gains)):
        gain = best_gains(gains, load_wide(rows, _HOMES, first), first)
        store(rows, _BEST_GAINS, first, gain)
        highest = larger(highest, gain)
    best = greatest(highest)
    vertex = 0
    target = m
    for first in range(0, width if best > -np.inf else 0, wide_lanes(gains)):
        tied = bits_equal(load_wide(rows, _BEST_GAINS, first), best)
        while tied:
            u = first + lowest_bit(tied)
            tied &= tied - 1
            home = np.int64(rows[_HOMES, u])
            for cluster in range(target):
                if gains[cluster, u] - gains[home, u] == best and cluster != home:
                    vertex = u
                    target = cluster
                    break
    return best, vertex, target
