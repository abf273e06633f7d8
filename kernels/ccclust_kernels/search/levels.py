"""Ever coarser graphs, whose vertices are groups that shift along the cycle as one.

A group keeps all the weight that it earns within, so a hub can change its cluster with all that hang on it.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Graph, Indices, Ints, RandomState, Singles
from ..core.graph import member_lists
from ..jit import inner_kernel, kernel
from .groups import number_trees
from .heat_bath import take_best
from .rng import random_bits, uniform

_STAYING = np.float32(1e-6)  # of a vertex's scale, so that a tie moves nothing


class Level(NamedTuple):
    """Compressed rows as in a Graph, but an entry takes its neighbour's label to be higher by its offset.

    So two groups have an entry for each offset between their members. strengths and norms are the sum and the
    Euclidean norm of each row's absolute weights.
    """

    starts: Ints
    neighbours: Indices
    offsets: Indices
    flow: Singles
    coherence: Singles
    strengths: Singles
    norms: Singles


@kernel
def _blank_level(n: int, room: int) -> Level:
    starts = np.empty(n + 1, np.int64)
    starts[0] = 0
    indices = np.empty((2, room), np.int32)
    weights = np.empty((2, room), np.float32)
    sums = np.empty((2, n), np.float32)
    return Level(starts, indices[0], indices[1], weights[0], weights[1], sums[0], sums[1])


@inner_kernel
def _row(level: Level, u: int) -> range:
    return range(np.uint64(level.starts[u]), np.uint64(level.starts[u + 1]))


@inner_kernel
def _end_row(level: Level, u: int, end: int) -> None:
    level.starts[u + 1] = end
    strength = squares = np.float32(0)
    for entry in _row(level, u):
        weight = abs(level.flow[entry]) + level.coherence[entry]
        strength += weight
        squares += weight * weight
    level.strengths[u] = strength
    level.norms[u] = np.sqrt(squares)


@kernel
def finest_level(graph: Graph, degree: int, random: RandomState) -> Level:
    """A graph with at most 2n · degree entries or so, and the same weights in the mean, in O(entries).

    A pair with less than 1 / degree of its lighter end's strength is kept by chance, and then raised to that share.
    """
    strengths = graph.strengths
    n = strengths.size
    level = _blank_level(n, graph.neighbours.size)
    seed = random_bits(random)
    of_pair = np.empty(1, np.uint64)
    end = 0
    for u in range(n):
        for entry in range(graph.starts[u], graph.starts[u + 1]):
            v = graph.neighbours[entry]
            weight = abs(graph.flow[entry]) + graph.coherence[entry]
            least = min(strengths[u], strengths[v]) / degree
            of_pair[0] = seed + np.uint64(min(u, v) * n + max(u, v))  # so that both ends draw the same
            if weight > least * uniform(of_pair):
                factor = max(least / weight, 1.0)
                level.neighbours[end] = v
                level.offsets[end] = 0
                level.flow[end] = factor * graph.flow[entry]
                level.coherence[end] = factor * graph.coherence[entry]
                end += 1
        _end_row(level, u, end)
    return level


@kernel
def _earnings(m: int) -> Singles:
    """What a unit of flow and of coherence earns, by the difference of two labels, up to 3m."""
    earns = np.empty((2, 3 * m), np.float32)
    for offset in range(3 * m):
        earns[0, offset] = (offset % m == 1) - (offset % m == m - 1)
        earns[1, offset] = offset % m == 0
    return earns


@kernel
def level_value(level: Level, labels: Indices, m: int) -> float:
    """The objective, in O(entries)."""
    earns = _earnings(m)
    twice = 0.0
    for u in range(labels.size):
        back = m - labels[u]
        for entry in _row(level, u):
            at = np.uint64(labels[np.uint32(level.neighbours[entry])] + level.offsets[entry] + back)
            twice += level.flow[entry] * earns[0, at] + level.coherence[entry] * earns[1, at]
    return twice / 2


@kernel
def join_best_mates(
    level: Level, labels: Indices, m: int, kinds: Indices, appeal: Singles, least_share: float
) -> tuple[Indices, int]:
    """Join each vertex with the neighbour of its own kind that it earns most with, times that one's appeal.

    Only what a pair earns beyond the least share of its weight counts. Returns each vertex's group, and their number,
    in O(entries).
    """
    n = labels.size
    earns = _earnings(m)
    earned = np.empty(n, np.float32)
    for u in range(n):
        earned[u] = 0
    mates = np.empty(n, np.int32)
    toll = np.float32(least_share)
    for u in range(n):
        back = m - labels[u]
        for entry in _row(level, u):
            v = np.uint32(level.neighbours[entry])
            at = np.uint64(labels[v] + level.offsets[entry] + back)
            flow = level.flow[entry]
            earned[v] += flow * earns[0, at] - toll * abs(flow) + level.coherence[entry] * (earns[1, at] - toll)
        best = np.float32(0)
        mates[u] = u
        for entry in _row(level, u):
            v = np.uint32(level.neighbours[entry])
            worth = earned[v] * appeal[v]
            earned[v] = 0
            if worth > best and kinds[v] == kinds[u]:
                best = worth
                mates[u] = v
    return number_trees(mates)


@kernel
def coarser_level(level: Level, labels: Indices, m: int, groups: Indices, n_groups: int) -> Level:
    """The level whose labels are the shifts of these groups, from the labels that they have now, in O(entries + nm)."""
    coarse = _blank_level(n_groups, min(level.starts[-1], n_groups * n_groups * m))
    first_member, next_member = member_lists(groups, n_groups)
    places = np.empty((n_groups, m), np.int32)  # the latest entry for each neighbour and offset
    wrapped = _wrapped(m)
    for group in range(n_groups):
        for offset in range(m):
            places[group, offset] = -1
    end = 0
    for group in range(n_groups):
        start = end
        u = first_member[group]
        while u >= 0:
            back = m - labels[u]
            for entry in _row(level, u):
                v = np.uint32(level.neighbours[entry])
                other = np.uint32(groups[v])
                if other == group:
                    continue
                at = wrapped[np.uint64(labels[v] + level.offsets[entry] + back)]
                if places[other, at] < start:
                    places[other, at] = end
                    coarse.neighbours[end] = other
                    coarse.offsets[end] = at
                    coarse.flow[end] = coarse.coherence[end] = 0
                    end += 1
                place = np.uint32(places[other, at])
                coarse.flow[place] += level.flow[entry]
                coarse.coherence[place] += level.coherence[entry]
            u = next_member[u]
        _end_row(coarse, group, end)
    return coarse


@kernel
def _wrapped(m: int) -> np.ndarray:
    """The numbers below 3m, modulo m. A look-up is faster than a division."""
    numbers = np.empty(3 * m, np.uint32)
    for number in range(3 * m):
        numbers[number] = number % m
    return numbers


@kernel
def cool_level(level: Level, labels: Indices, m: int, scales: Singles, heats: Floats, random: RandomState) -> None:
    """A sweep of the heat bath at each heat, in O(entries + nm). Vertex u has the temperature heat * scales[u]."""
    weights = np.empty((2, m), np.float32)
    flow_to = weights[0]
    coherence_to = weights[1]
    for cluster in range(m):
        flow_to[cluster] = coherence_to[cluster] = 0
    wrapped = _wrapped(m)
    for heat in heats:
        for u in range(labels.size):
            for entry in _row(level, u):
                at = wrapped[np.uint32(labels[np.uint32(level.neighbours[entry])] + level.offsets[entry])]
                flow_to[at] += level.flow[entry]
                coherence_to[at] += level.coherence[entry]
            coherence_to[labels[u]] += _STAYING * scales[u]
            labels[u] = take_best(flow_to, coherence_to, np.float32(heat) * scales[u], random_bits(random))
