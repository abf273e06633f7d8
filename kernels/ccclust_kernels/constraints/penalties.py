"""Annealing under linear rows on the assignment, with a price on each row's excess.

A price rises in each sweep that leaves its row violated, as in the breakout method (Morris, AAAI 1993), and else
falls. So it stays near the row's Lagrange multiplier, and the walk can cross clusterings that break a row.
"""

import numpy as np

from ..arrays import Clustering, Floats, Graph, Int, Ints, Prices, RandomState, Rows
from ..core.gains import move_vertex
from ..core.work import move_work
from ..jit import inner_kernel, kernel
from ..search.anneal import EXPONENTIAL, SCALE
from ..search.rng import random_below

_WORK_PER_ENTRY = 3.5  # of the rows, and for each cluster of a visit
_QUANTILES = 1024
_MOST_RISE = 2.0**200  # of a price above its floor, so that it stays finite


@kernel
def cool_within(
    graph: Graph,
    state: Clustering,
    rows: Rows,
    prices: Prices,
    scales: Floats,
    heats: Floats,
    rise: float,
    fall: float,
    random: RandomState,
) -> tuple[float, int, int]:
    """A sweep at each heat, in O(nm + entries of the rows), and O(degree) a move.

    Where a row's price stops a move, the vertex tries it together with the best one that would take its place, or
    make room for it. Returns the work, and the last sweep's moves and violated rows.
    """
    labels, sizes, gains, _ = state
    n = labels.size
    m = sizes.size
    excess = prices.excess
    # For the move from each cluster to each: the best vertex that was lately seen, and its worth at the prices.
    standby = np.empty((m, m), np.int64)
    worths = np.empty((m, m))
    for source in range(m):
        for target in range(m):
            standby[source, target] = -1
    work = 0.0
    n_moves = n_violated = 0
    for heat in heats:
        _reappraise(state, rows, prices, standby, worths)
        n_moves = 0
        offset = random_below(random, _QUANTILES)
        u = random_below(random, n)
        for _ in range(n):
            u = u + 1 if u + 1 < n else 0
            if rows.pins[u] >= 0:
                continue
            source = labels[u]
            loss = heat * scales[SCALE, u] * EXPONENTIAL[(offset + u) % _QUANTILES]
            leaving, released = _toll(rows, prices, u * m + source, -1.0)
            _book(rows, excess, u * m + source, -1.0)
            staying = gains[source, u]
            best = most_gain = -loss
            target = wish = source
            for cluster in range(m):
                if cluster != source:
                    gain = gains[cluster, u] - staying
                    toll, charged = _toll(rows, prices, u * m + cluster, 1.0)
                    if gain - charged - released > worths[source, cluster] or standby[source, cluster] == u:
                        standby[source, cluster] = u
                        worths[source, cluster] = gain - charged - released
                    if gain - (toll + leaving) > best:
                        best = gain - (toll + leaving)
                        target = cluster
                    if gain > most_gain:
                        most_gain = gain
                        wish = cluster
            partner = partners_target = np.int64(-1)
            if target == source and wish != source:
                left = most_gain + loss - (_toll(rows, prices, u * m + wish, 1.0)[0] + leaving)
                _book(rows, excess, u * m + wish, 1.0)
                partner, partners_target = _partner(graph, state, rows, prices, standby, u, wish, left)
                _book(rows, excess, u * m + wish, -1.0)
                target = wish if partner >= 0 else source
                work += 4 * _WORK_PER_ENTRY * (rows.starts[(u + 1) * m] - rows.starts[u * m])
            _book(rows, excess, u * m + target, 1.0)
            if partner >= 0:
                _book(rows, excess, partner * m + labels[partner], -1.0)
                _book(rows, excess, partner * m + partners_target, 1.0)
            for vertex, home in ((np.int64(u), np.int64(target)), (partner, partners_target)):
                if vertex >= 0 and home != labels[vertex]:
                    _dismiss(standby, worths, vertex, labels[vertex])
                    move_vertex(graph, state, vertex, home)
                    work += move_work(graph, vertex)
                    n_moves += 1
        n_violated = _reprice(prices, rise, fall)
        work += _WORK_PER_ENTRY * (n * m + rows.values.size + excess.size)
    return work, n_moves, n_violated


@inner_kernel
def _toll(rows: Rows, prices: Prices, column: Int, sign: float) -> tuple[float, float]:
    """What it adds to the penalty to set (sign=1) or clear (sign=-1) this x, and the same if every row were tight."""
    toll = if_tight = 0.0
    for entry in range(np.uint64(rows.starts[np.uint64(column)]), np.uint64(rows.starts[np.uint64(column + 1)])):
        row = np.uint32(rows.numbers[entry])
        change = sign * rows.values[entry]
        excess = prices.excess[row]
        toll += prices.current[row] * (max(excess + change, 0.0) - max(excess, 0.0))
        if_tight += prices.current[row] * change
    return toll, if_tight


@inner_kernel
def _book(rows: Rows, excess: Floats, column: Int, sign: float) -> None:
    for entry in range(np.uint64(rows.starts[np.uint64(column)]), np.uint64(rows.starts[np.uint64(column + 1)])):
        excess[np.uint32(rows.numbers[entry])] += sign * rows.values[entry]


@inner_kernel
def _partner(
    graph: Graph, state: Clustering, rows: Rows, prices: Prices, standby: Ints, u: Int, wish: Int, left: float
) -> tuple[np.int64, np.int64]:
    """The vertex and target of the best second move, if with it the two gain. The rows have u at its wish already."""
    labels, sizes, gains, _ = state
    m = sizes.size
    home = labels[u]
    best = 0.0
    partner = partners_target = np.int64(-1)
    for other in range(2 * m):
        source, target = (other, home) if other < m else (wish, other - m)
        v = standby[source, target]
        if v < 0 or v == u or (other >= m and target == home):
            continue
        gain = left + gains[target, v] - gains[source, v] - _toll(rows, prices, v * m + source, -1.0)[0]
        _book(rows, prices.excess, v * m + source, -1.0)
        gain -= _toll(rows, prices, v * m + target, 1.0)[0]
        _book(rows, prices.excess, v * m + source, 1.0)
        # In a sparse row the two are seldom neighbours, and looking would take longer than all the rest.
        if gain > best or graph.starts[u + 1] - graph.starts[u] == labels.size:
            flow, coherence = _bond(graph, u, v)
            together = _earned(flow, coherence, target - wish, m) + _earned(flow, coherence, source - home, m)
            singly = _earned(flow, coherence, target - home, m) + _earned(flow, coherence, source - wish, m)
            gain += together - singly
            if gain > best:
                best = gain
                partner, partners_target = np.int64(v), np.int64(target)
    return partner, partners_target


@inner_kernel
def _bond(graph: Graph, u: Int, v: Int) -> tuple[float, float]:
    start = graph.starts[u]
    end = graph.starts[u + 1]
    for entry in range(start + v if end - start == graph.strengths.size else start, end):
        if graph.neighbours[entry] == v:
            return graph.flow[entry], graph.coherence[entry]
    return 0.0, 0.0


@inner_kernel
def _earned(flow: float, coherence: float, offset: Int, m: int) -> float:
    ahead = offset + m * (offset < 0)
    return coherence if ahead == 0 else flow if ahead == 1 else -flow if ahead == m - 1 else 0.0


@inner_kernel
def _dismiss(standby: Ints, worths: Floats, u: Int, source: Int) -> None:
    for target in range(len(standby)):
        if standby[source, target] == u:
            standby[source, target] = -1
            worths[source, target] = -np.inf


@inner_kernel
def _reappraise(state: Clustering, rows: Rows, prices: Prices, standby: Ints, worths: Floats) -> None:
    m = len(standby)
    for source in range(m):
        for target in range(m):
            v = standby[source, target]
            worths[source, target] = -np.inf
            if v >= 0:
                charged = _toll(rows, prices, v * m + target, 1.0)[1] + _toll(rows, prices, v * m + source, -1.0)[1]
                worths[source, target] = state.gains[target, v] - state.gains[source, v] - charged


@inner_kernel
def _reprice(prices: Prices, rise: float, fall: float) -> int:
    """Returns the number of violated rows."""
    n_violated = 0
    for row in range(prices.excess.size):
        is_violated = prices.excess[row] > 0
        price = prices.current[row] * (rise if is_violated else fall)
        prices.current[row] = min(max(price, prices.floors[row]), _MOST_RISE * prices.floors[row])
        n_violated += is_violated
    return n_violated


@inner_kernel
def book_labels(rows: Rows, labels: Ints, m: int, excess: Floats) -> None:
    """Write each row's excess over its right side, in O(n + their entries of the rows)."""
    for row in range(excess.size):
        excess[row] = -rows.rhs[row]
    for u in range(labels.size):
        _book(rows, excess, u * m + labels[u], 1.0)
