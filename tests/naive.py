"""Slow and obvious versions of what the kernels do."""

import functools
import itertools

import numpy as np


def objective(Q, labels, m, alpha=1 / 1.001):
    total = 0.0
    for i, j in itertools.permutations(range(len(Q)), 2):
        if labels[i] == labels[j]:
            total += (1 - alpha) * Q[i][j]
        elif (labels[i] + 1) % m == labels[j]:
            total += alpha * (Q[i][j] - Q[j][i])
    return total


@functools.cache
def labellings(n, m):
    """Every labelling with vertex 0 in cluster 0, empty clusters allowed."""
    rest = np.indices((m,) * (n - 1), dtype=np.int8).reshape(n - 1, -1).T
    return np.column_stack([np.zeros(len(rest), np.int8), rest])


@functools.cache
def clusterings(n, m):
    every = labellings(n, m)
    return every[np.all([(every == cluster).any(axis=1) for cluster in range(m)], axis=0)]


def values(problem, labels):
    """The objective of each row of labels."""
    Q = problem.Q.toarray() if hasattr(problem.Q, "toarray") else problem.Q
    total = np.zeros(len(labels))
    for i, j in itertools.permutations(range(len(Q)), 2):
        step = (labels[:, j] - labels[:, i]) % problem.n_clusters
        total += (step == 0) * (1 - problem.alpha) * Q[i, j] + (step == 1) * problem.alpha * (Q[i, j] - Q[j, i])
    return total


def optimum(problem):
    return values(problem, clusterings(problem.n_vertices, problem.n_clusters)).max()


def incidence(labels, m):
    """y and z, flattened and joined, for each row of labels."""
    steps = ((labels[:, None, :] - labels[:, :, None]) % m).reshape(len(labels), -1)
    return np.hstack([steps == 0, steps == 1]).astype(np.float32)


def offsets(labels, m):
    """p[pair, d] of a labelling."""
    return np.array([np.eye(m)[(b - a) % m] for a, b in itertools.combinations(labels, 2)])


def matrices(graph):
    """An integer graph's flow and coherence as dense matrices."""
    n = graph.starts.size - 1
    flow, coherence = np.zeros((2, n, n), np.int64)
    for u in range(n):
        for entry in range(graph.starts[u], graph.starts[u + 1]):
            flow[u, graph.neighbours[entry]] += graph.flow[entry]
            coherence[u, graph.neighbours[entry]] += graph.coherence[entry]
    return flow, coherence


def value(flow, coherence, labels, m):
    """The objective on integer weights. A label of -1 marks a vertex that has no cluster yet."""
    labels = np.asarray(labels)
    placed, steps = np.outer(labels >= 0, labels >= 0), (labels - labels[:, None]) % m
    return int(flow[placed & (steps == 1)].sum() + coherence[placed & (steps == 0)].sum() // 2)


def splitmix(seed):
    while True:
        seed = bits = (seed + 0x9E3779B97F4A7C15) % 2**64
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
        yield bits ^ bits >> 31


def with_label(labels, u, cluster):
    return [*labels[:u], cluster, *labels[u + 1 :]]


def greedy(flow, coherence, m):
    labels = [*range(m), *[-1] * (len(flow) - m)]
    while -1 in labels:
        options = [with_label(labels, u, cluster) for cluster in range(m) for u in range(len(flow)) if labels[u] < 0]
        labels = max(options, key=lambda option: value(flow, coherence, option, m))
    return labels


def exchange_pass(flow, coherence, labels, m):
    """The moves (vertex, source, target) of one pass, and the best labels on the way."""
    labels = best = list(labels)
    moves = []
    while True:
        free = [u for u in range(len(labels)) if labels.count(labels[u]) > 1 and all(u != move[0] for move in moves)]
        options = [(u, labels[u], cluster) for cluster in range(m) for u in free if cluster != labels[u]]
        if not options:
            return moves, best
        moves.append(max(options, key=lambda move: value(flow, coherence, with_label(labels, move[0], move[2]), m)))
        labels = with_label(labels, moves[-1][0], moves[-1][2])
        if value(flow, coherence, labels, m) > value(flow, coherence, best, m):
            best = labels


def _left_side(terms, pairs):
    """The sum of (coefficient, array, i, j), or None if a negative term has no variable."""
    if any(coefficient < 0 and not pairs[i, j] for coefficient, _, i, j in terms):
        return None
    return sum(coefficient * array[i, j] for coefficient, array, i, j in terms if pairs[i, j])


def triangle_violations(y, z, m, pairs):
    found = []
    for i, j, k in itertools.permutations(range(len(y)), 3):
        same = [(1, y, i, j), (1, y, j, k), (-1, y, i, k)]
        rows = [
            ([(1, y, i, j), (1, z, i, k), (-1, z, j, k)], 1),
            ([(1, y, i, j), (1, z, k, i), (-1, z, k, j)], 1),
            (same, 1),
        ]
        if m == 3:
            rows.append(([(1, z, i, j), (1, z, j, k), (-1, z, k, i)], 1))
        else:
            rows.append((same + [(c / 2, z, *ends) for c, _, a, b in same for ends in ((a, b), (b, a))], 1))
        for w in (z, z.T):
            rows.append(([(1, w, i, j), (1, w, i, k), (-1, y, j, k)], 1))
            if m == 4:
                against = [(-1, w, j, k), (-1, w, k, j), (-1, w, j, i), (-1, w, k, i)]
                rows.append(([(1, w, i, j), (1, w, i, k), (-2, y, j, k), *against], 0))
        found += [left - rhs for terms, rhs in rows if (left := _left_side(terms, pairs)) is not None]
    return found


def worst_walk_violation(y, z, m, pairs):
    """Over all closed walks of fewer than m arcs, and all open ones of m - 1."""
    y, z, worst = y * pairs, z * pairs, -np.inf
    for size in range(2, m + 1):
        walks = np.indices((len(y),) * size, dtype=np.int8).reshape(size, -1)
        walks = walks[:, (walks != np.roll(walks, 1, axis=0)).all(axis=0)]
        starts, ends = (walks, np.roll(walks, -1, axis=0)) if size < m else (walks[:-1], walks[1:])
        left = (y + z)[starts, ends].sum(axis=0) - y[starts, ends].min(axis=0)
        worst = max(worst, (left + (size == m) * y[walks[0], walks[-1]]).max() - (size - 1))
    return worst


def worst_partition_violation(y, z):
    worst = -np.inf
    for sides in itertools.product((0, 1, 2), repeat=len(y)):
        S, T = (np.flatnonzero(np.array(sides) == side) for side in (1, 2))
        if S.size and T.size and 3 <= S.size + T.size <= 5:
            within = sum(np.triu(y[np.ix_(part, part)], 1).sum() for part in (S, T))
            worst = max(worst, z[np.ix_(S, T)].sum() - within - min(S.size, T.size))
    return worst


def simplex_projection(point):
    ordered = np.sort(point)[::-1]
    return np.maximum(point - ((np.cumsum(ordered) - 1) / np.arange(1, point.size + 1)).max(), 0)


def transition_counts(trajectories, lag):
    states = sorted({state for trajectory in trajectories for state in trajectory})
    counts = np.zeros((len(states), len(states)))
    for trajectory in trajectories:
        for source, target in zip(trajectory, trajectory[lag:], strict=False):
            counts[states.index(source), states.index(target)] += 1
    return counts, states


def complex_rows(array):
    """Rows in which 32 bytes of real parts and 32 of imaginary parts take turns, as complex numbers."""
    parts = array.reshape(len(array), -1, 2, 32 // array.itemsize).astype(np.float64)
    return (parts[:, :, 0] + 1j * parts[:, :, 1]).reshape(len(array), -1)


def hermitian(network, couplings):
    """The dense matrix of the mode in the first two columns."""
    lower = np.zeros((network.n, network.n), complex)
    lower[network.ends[:, 1], network.ends[:, 0]] = couplings[:, 0] + 1j * couplings[:, 1].astype(np.float64)
    return lower + lower.conj().T


def cut_violation(function, shifts, offsets):
    """Of the cut on a cycle whose arcs have these shares of each offset."""
    left = sum(p @ np.roll(function, shift) for p, shift in zip(offsets, shifts, strict=True))
    return function[-sum(shifts) % len(function)] - left


def meets(problem, labels, fixed=None, together=(), apart=(), min_size=1, max_size=np.inf, min_share=0.0):
    """For each row of labels, whether it meets the constraints."""
    labels = np.atleast_2d(labels)
    members = labels[:, :, None] == np.arange(problem.n_clusters)
    weights = np.asarray(problem.Q.sum(axis=1))
    sizes = members.sum(axis=1)
    holds = ((min_size <= sizes) & (sizes <= max_size)).all(axis=1)
    holds &= (np.einsum("kic,i->kc", members, weights) >= min_share * (1 - 1e-9) * weights.sum()).all(axis=1)
    for vertex, cluster in (fixed or {}).items():
        holds &= labels[:, vertex] == cluster
    for i, j in (pair for group in together for pair in itertools.combinations(group, 2)):
        holds &= labels[:, i] == labels[:, j]
    for i, j in (pair for group in apart for pair in itertools.combinations(group, 2)):
        holds &= labels[:, i] != labels[:, j]
    return holds


def clusterings_within(problem, **constraints):
    """With a fixed vertex in its cluster, or else with vertex 0 in cluster 0."""
    every = clusterings(problem.n_vertices, problem.n_clusters)
    vertex, cluster = next(iter(constraints.get("fixed", {}).items()), (0, 0))
    every = (every - every[:, [vertex]] + cluster) % problem.n_clusters
    return every[meets(problem, every, **constraints)]


def optimum_within(problem, **constraints):
    """-inf if no clustering meets them."""
    return values(problem, clusterings_within(problem, **constraints)).max(initial=-np.inf)
