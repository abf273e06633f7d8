"""Simulated annealing on the gain table (Kirkpatrick, Gelatt and Vecchi, Science 220, 1983).

A visit offers a vertex the best of the other clusters, and Metropolis's rule decides. With the allowed loss drawn
beforehand, that is one comparison, which is made for a whole vector of vertices at once.
"""

import numpy as np

from ..arrays import Clustering, Floats, Graph, Int, Ints, RandomState, Seed
from ..clustering import check_clustering
from ..core.aligned import DOUBLES_IN_A_LINE, empty_table
from ..core.gains import BARRED, best_gains, copy_labels, gain_of_swap, move_vertex, relabel, total_value
from ..core.lanes import WORD, bits_above, load_wide, lowest_bit, wide_lanes
from ..core.work import WORK_PER_CLUSTER, WORK_PER_SWAP_TRIED, WORK_PER_TARGET, move_work
from ..jit import inner_kernel, kernel, pasted_kernel
from .rng import is_a_count, random_below, random_state, uniform

# Temperatures, relative to a vertex's scale.
HOT = 1.0  # all order melts
WARM = 0.25  # the borders of the clusters move
MILD = 0.1  # they settle
COLD = 0.012  # only near ties move
SCALE, DUTY = range(2)  # the rows of temperature_scales
_LIGHT_SCALE = 2  # in a vertex's own norms, so that it still follows its neighbours while heavier ones are hot
# Past so many clusters, ever fewer of a vertex's neighbours lie beside it and pull. But a few always do.
_FEW_CLUSTERS = 12
_FEW_NEIGHBOURS = 4
_FULL_DUTY = 1 / 4  # of a typical entry's weight
_QUANTILES = 1024
_SCRAMBLED = np.argsort(np.sin(np.arange(_QUANTILES) ** 2))  # any order will do in which neighbours are unrelated
# Quantiles of the exponential distribution, and the first few again. Each sweep reads them from a random place on.
EXPONENTIAL = -np.log((np.resize(_SCRAMBLED, _QUANTILES + DOUBLES_IN_A_LINE) + 0.5) / _QUANTILES)


@kernel
def anneal(graph: Graph, state: Clustering, sweeps: int = 1000, seed: Seed = 0) -> float:
    """Melt a clustering and cool it, in place, until no single move gains. If it was better before, it is put back.

    A sweep takes O(nm), and O(degree) for each move that it makes. The temperatures follow from the weights.

    Parameters
    ----------
    graph : Graph
    state : Clustering
    sweeps : int
        How often each vertex is visited while it cools. With 0 it only makes the moves that gain.
    seed : int or numpy.random.Generator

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
    Kirkpatrick, Gelatt and Vecchi, "Optimization by Simulated Annealing". It is not among the heuristics of Eifler,
    Witzig and Gleixner's section 4, but takes their objective of section 2.

    Examples
    --------
    >>> import ccclust_kernels as ck
    >>> import numpy as np
    >>> graph = ck.build_graph(np.roll(np.eye(6), 1, axis=1), 0.5)  # a ring of six vertices
    >>> state = ck.build_clustering(graph, np.array([0, 0, 1, 1, 2, 2]), 3)
    >>> ck.anneal(graph, state, 100, 0)
    3.0
    """
    check_clustering(graph, state)
    if not is_a_count(sweeps):
        raise ValueError("sweeps must be an integer of at least 0.")
    random = random_state(seed)
    scales = temperature_scales(graph, state.sizes.size)
    _descend(graph, state, scales, random)
    before = total_value(state)
    start = np.empty(state.labels.size, np.int64)
    copy_labels(state.labels, start)
    cool(graph, state, scales, HOT, cooling_rate(HOT, COLD, sweeps), np.int64(sweeps), random)
    _descend(graph, state, scales, random)
    if total_value(state) < before:
        relabel(graph, state, start)
    return total_value(state)


@pasted_kernel
def _descend(graph: Graph, state: Clustering, scales: Floats, random: RandomState) -> None:
    while cool(graph, state, scales, 0.0, 1.0, np.int64(1), random)[1]:
        pass


@inner_kernel
def cooling_rate(first: float, last: float, sweeps: int) -> float:
    return float((last / first) ** (1 / max(sweeps - 1, 1)))


@kernel
def temperature_scales(graph: Graph, m: int) -> Floats:
    """The rows SCALE and DUTY, in O(entries).

    The Euclidean norm of a vertex's weights is the pull that random neighbours have on it. Its scale is that norm at
    the end of a typical unit of weight, or less if it is far lighter. Its duty is the share of the sweeps that visit
    it. That is low if its entries weigh little, since its moves would take as long as any, to little purpose.
    """
    strengths = graph.strengths
    n = strengths.size
    total = 0.0
    for strength in strengths:
        total += strength
    scales = empty_table(2, n)
    typical_norm = typical_entry = 0.0
    for u in range(scales.shape[1]):
        scales[SCALE, u] = scales[DUTY, u] = 0.0
        if u < n and strengths[u] > 0:
            squares = 0.0
            for entry in range(np.uint64(graph.starts[u]), np.uint64(graph.starts[u + 1])):
                # Of the strength, since the square of a weight may overflow.
                share = (abs(graph.flow[entry]) + graph.coherence[entry]) / strengths[u]
                squares += share * share
            pulling = min(max(_FEW_CLUSTERS / m, _FEW_NEIGHBOURS * squares), 1.0)  # 1 / squares is like a degree
            scales[SCALE, u] = strengths[u] * np.sqrt(squares * pulling)
            scales[DUTY, u] = strengths[u] / (graph.starts[u + 1] - graph.starts[u])
            typical_norm += strengths[u] / total * scales[SCALE, u]
            typical_entry += strengths[u] / total * scales[DUTY, u]
    for u in range(n if total > 0 else 0):
        scales[SCALE, u] = min(typical_norm, _LIGHT_SCALE * scales[SCALE, u])
        scales[DUTY, u] /= _FULL_DUTY * typical_entry
    return scales


@kernel
def cool(
    graph: Graph, state: Clustering, scales: Floats, heat: float, cooling: float, sweeps: Int, random: RandomState
) -> tuple[float, int]:
    """So many sweeps over the vertices: O(m) a visit, and O(degree) a move. Returns their work and moves.

    A vertex's temperature is the heat times its scale, and the heat is multiplied by cooling after each sweep. At no
    heat every vertex is visited, and only moves that gain are made. A vertex that is alone in its cluster tries a swap
    instead, so no cluster empties.
    """
    labels, sizes, gains, _ = state
    n = labels.size
    m = sizes.size
    homes = empty_table(1, n)
    members = np.empty(m, np.int64)  # a vertex that was lately in each cluster
    n_movable = 0
    work = 0.0
    n_moves = 0
    for _ in range(sweeps):
        has_lone = _has_a_lone_vertex(sizes)
        if has_lone or n_movable < n:
            n_movable = _set_homes(state, homes, members)
        work += min(n_movable * DOUBLES_IN_A_LINE, n) * m * WORK_PER_CLUSTER
        offset = random_below(random, _QUANTILES)
        least_duty = uniform(random) if heat > 0 else -1.0
        for start in range(0, n, WORD):
            restless = 0
            for first in range(start, min(start + WORD, n), wide_lanes(gains)):
                home = load_wide(homes, 0, first)
                if bits_above(home, BARRED):
                    visited = bits_above(load_wide(scales, DUTY, first), least_duty)
                    luck = load_wide(EXPONENTIAL, 0, (offset + first) % _QUANTILES)
                    losses = heat * load_wide(scales, SCALE, first) * luck
                    restless |= (visited & bits_above(best_gains(gains, home, first) + losses, 0.0)) << first - start
            while restless:
                u = np.uint64(start + lowest_bit(restless))
                restless &= restless - 1
                if sizes[np.uint64(labels[u])] == 1:
                    continue
                loss = heat * scales[SCALE, u] * EXPONENTIAL[(np.uint64(offset) + u) % np.uint64(_QUANTILES)]
                target = _target(gains, u, labels[u], loss)  # the moves before it may have changed its mind
                work += m * WORK_PER_TARGET
                if target != labels[u]:
                    move_vertex(graph, state, np.int64(u), target)
                    homes[0, u] = target
                    work += move_work(graph, np.int64(u))
                    n_moves += 1
        for lone in range(n if has_lone else 0):
            source = labels[lone]
            if sizes[np.uint64(source)] == 1:
                partner = _partner(graph, labels, members, lone, random)
                loss = heat * scales[SCALE, lone] * EXPONENTIAL[random_below(random, _QUANTILES)]
                work += WORK_PER_SWAP_TRIED
                if labels[partner] != source and gain_of_swap(graph, state, lone, partner) > -loss:
                    for vertex, target in ((lone, labels[partner]), (partner, source)):
                        move_vertex(graph, state, vertex, target)
                        members[target] = vertex
                        work += move_work(graph, vertex)
                        n_moves += 1
        heat *= cooling
    return work, n_moves


@inner_kernel
def _set_homes(state: Clustering, homes: Floats, members: Ints) -> int:
    """A vertex that is alone is barred. Returns the number of the others."""
    labels, sizes, _, _ = state
    n_movable = 0
    for u in range(homes.shape[1]):
        is_movable = u < labels.size and sizes[np.uint64(labels[u])] > 1
        homes[0, u] = labels[u] if is_movable else BARRED
        n_movable += is_movable
    for u in range(labels.size):
        members[np.uint64(labels[u])] = u
    return n_movable


@inner_kernel
def _partner(graph: Graph, labels: Ints, members: Ints, u: int, random: RandomState) -> Int:
    """Mostly one whose place lies beside a neighbour of u, since on a sparse graph few other swaps gain."""
    start = graph.starts[u]
    degree = graph.starts[u + 1] - start
    pick = random_below(random, degree + 1)
    if pick == degree:
        return random_below(random, labels.size)
    side = -1 if graph.flow[start + pick] > 0 else 1
    return members[(labels[graph.neighbours[start + pick]] + side) % members.size]


@inner_kernel
def _target(gains: Floats, u: Int, source: Int, loss: float) -> Int:
    """The first best of the other clusters, if u loses less than this there, and else the source."""
    level = gains[np.uint64(source), u] - loss
    target = source
    for cluster in range(gains.shape[0]):
        gain = gains[cluster, u]
        is_better = (gain > level) & (cluster != source)
        level = gain if is_better else level
        target = cluster if is_better else target
    return target


@inner_kernel
def _has_a_lone_vertex(sizes: Ints) -> bool:
    count = 0
    for size in sizes:
        count += size == 1
    return count > 0
