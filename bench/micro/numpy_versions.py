"""Vectorised NumPy versions of the kernels, to time them against."""

import numpy as np
from scipy.sparse import csr_array

from ccclust.engines.sdp.tables import waves
from ccclust_kernels.paper.families import families


def matrices(graph):
    """An integer graph's flow and coherence, dense."""
    rows = (graph.neighbours, graph.starts)
    return (csr_array((values[: graph.starts[-1]], *rows)).toarray() for values in (graph.flow, graph.coherence))


def objective(Q, labels, m):
    steps = (labels - labels[:, None]) % m
    return (Q - Q.T)[steps == 1].sum(), Q[steps == 0].sum() - Q.trace()


def gain_table(flow, coherence, labels, m):
    members = np.eye(m)[labels].T
    pull = members @ flow
    return np.roll(pull, 1, axis=0) - np.roll(pull, -1, axis=0) + members @ coherence


def shift(gains, flow, coherence, u, cluster, sign):
    gains[(cluster + 1) % len(gains)] += sign * flow[u]
    gains[cluster - 1] -= sign * flow[u]
    gains[cluster] += sign * coherence[u]


def move(gains, flow, coherence, labels, u, target):
    shift(gains, flow, coherence, u, labels[u], -1)
    shift(gains, flow, coherence, u, target, 1)
    labels[u] = target


def greedy(flow, coherence, m):
    gains = np.zeros((m, len(flow)))
    labels = np.full(len(flow), -1)
    for step in range(len(flow)):
        cluster, u = (step, step) if step < m else divmod(np.where(labels < 0, gains, -np.inf).argmax(), len(flow))
        labels[u] = cluster
        shift(gains, flow, coherence, u, cluster, 1)
    return labels


def exchange_pass(flow, coherence, labels, m):
    labels, vertices = labels.copy(), np.arange(labels.size)
    gains = gain_table(flow, coherence, labels, m)
    free = np.ones(labels.size, bool)
    best = labels.copy()
    gained = 0
    best_gained = 0
    for _ in vertices:
        changes = np.where(free & (np.bincount(labels)[labels] > 1), gains - gains[labels, vertices], -np.inf)
        changes[labels, vertices] = -np.inf
        target, u = divmod(changes.argmax(), labels.size)
        if changes[target, u] == -np.inf:
            break
        move(gains, flow, coherence, labels, u, target)
        free[u], gained = False, gained + changes[target, u]
        if gained > best_gained:
            best = labels.copy()
            best_gained = gained
    return best


def anneal(flow, coherence, labels, m, temperatures, sweeps):
    rng = np.random.default_rng(0)
    labels = labels.copy()
    gains = gain_table(flow, coherence, labels, m)
    for _ in range(sweeps):
        losses = rng.exponential(temperatures)
        for u in range(labels.size):
            changes = gains[:, u] - gains[labels[u], u]
            changes[labels[u]] = -np.inf
            if changes.max() > -losses[u]:
                move(gains, flow, coherence, labels, u, changes.argmax())
    return labels


def shift_chain(flow, coherence, labels, m, strengths, length):
    labels, everyone, free = labels.copy(), np.arange(len(labels)), np.ones(len(labels), bool)
    gains = gain_table(flow, coherence, labels, m)
    u = 0
    for _ in range(length):
        move(gains, flow, coherence, labels, u, (labels[u] + 1) % m)
        free[u] = False
        u = np.where(free, (gains[(labels + 1) % m, everyone] - gains[labels, everyone]) / strengths, -np.inf).argmax()
    return labels


def _best(kept, new, count=2000):
    kept = np.concatenate([kept, new[new > (kept.min() if kept.size == count else 1e-6)]])
    return np.partition(kept, -count)[-count:] if kept.size > count else kept


def triangle(y, z, m):
    """The largest violations, without the rows."""
    kept = np.empty(0)
    for weights, rhs, is_mirrored in zip(*families(m), strict=True):
        ij, ik, jk = (np.where(np.eye(len(y)), -np.inf, a * y + b * z + c * z.T) for a, b, c in weights)
        jk[np.tril_indices(len(y) * is_mirrored)] = -np.inf
        for i in range(len(y)):
            kept = _best(kept, (ij[i] - rhs)[:, None] + ik[i] + jk)
    return kept


def subtour(y, z, m):
    def extended(walks, arcs):
        return np.array([(row[:, None] + arcs).max(axis=0) for row in walks])

    strict_arcs = np.where(np.eye(len(y)), -np.inf, z - 1)
    arcs = strict_arcs + y
    kept = np.empty(0)
    loose = arcs
    strict = strict_arcs
    for length in range(2, m):
        kept = _best(kept, 1 + strict_arcs + loose.T)
        strict = np.maximum(extended(strict, arcs), extended(loose, strict_arcs))
        loose = extended(loose, arcs) if length < m - 1 else loose
    return _best(kept, np.where(np.eye(len(y)), -np.inf, strict + y))


def partition(y, z):
    y = np.where(np.eye(len(y)), np.inf, y)
    kept = np.empty(0)
    for arcs in (z, z.T):
        for i in range(len(y)):
            seconds = np.flatnonzero(arcs[i] >= 0.25)
            for growth in ((1, 1, 1), (1, 0, 1), (1, 0, 0)):
                members = [np.full(seconds.size, i), seconds]
                sides = [0, 1]
                values = arcs[i, seconds]
                for side in growth:
                    rows = zip(members, sides, strict=True)
                    gains = sum(-y[v] if own == side else (arcs.T if own else arcs)[v] for v, own in rows)
                    gains[np.arange(seconds.size), members] = -np.inf
                    members = [*members, gains.argmax(axis=1)]
                    sides = [*sides, side]
                    values = values + gains.max(axis=1)
                    kept = _best(kept, values - min(sides.count(0), sides.count(1)))
    return kept


def links(x, y, z):
    own = x[:, None]
    other = x[None]
    after = np.roll(x, -1, axis=1)
    together = own + other - after[None] - np.roll(x, 1, axis=1)[:, None] + (z - y)[:, :, None]
    following = own + after[None] - other - after[:, None] + (y - z)[:, :, None]
    return _best(np.empty(0), np.max([together, following, own - other + y[:, :, None]], axis=(0, 3)) - 1)


def simplex_projection(points):
    sums = np.cumsum(np.sort(points, axis=1)[:, ::-1], axis=1)
    return np.maximum(points - ((sums - 1) / np.arange(1, points.shape[1] + 1)).max(axis=1, keepdims=True), 0)


def ascend(cuts, points):
    """Each step needs the one before, so NumPy can vectorise only within a cut."""
    for cut, (pairs, shapes) in enumerate(zip(cuts.pairs, cuts.shapes, strict=True)):
        shortfall = cuts.rhs[cut] - (cuts.table[shapes] * simplex_projection(points[pairs])).sum()
        change = max(shortfall * cuts.steps[cut], -cuts.multipliers[cut])
        points[pairs] += change * cuts.table[shapes]


def modes_of(p, n):
    matrices = np.ones((p.shape[1] // 2, n, n), complex)
    first, second = np.triu_indices(n, 1)
    matrices[:, first, second] = waves(p.shape[1]) @ p.T
    matrices[:, second, first] = matrices[:, first, second].conj()
    return matrices


def offsets_of(modes, m):
    copies = np.where(2 * np.arange(1, m // 2 + 1) == m, 1, 2)[:, None]
    return (modes[:, *np.triu_indices(modes.shape[1], 1)].T @ (copies * waves(m).conj())).real / m


def offset_triangles(p, n, shifted, peaks):
    """Each pair's lowest left side, for one function."""
    m = p.shape[1]
    first, second = np.triu_indices(n, 1)
    terms = np.ones((n, n, m), np.float32)
    lowest = np.ones((n, n), np.float32)
    shifts = np.arange(m)
    terms[first, second], terms[second, first] = p @ shifted.T, p[:, -shifts] @ shifted.T
    for i in range(n):
        for a in shifts:
            js = i + 1 + np.flatnonzero(terms[i, i + 1 :, a] <= 1 / 3)
            for peak in peaks:
                rest = (terms[js] + terms[:, i, (-peak - a - shifts) % m]).min(axis=(1, 2), initial=2)
                lowest[i, js] = np.minimum(lowest[i, js], terms[i, js, a] + rest)
    return lowest


def stationary(rates):
    rates, found = rates.copy(), np.ones(len(rates))
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
    for j in range(1, len(rates)):
        found[j] = found[:j] @ rates[:j, j]
    return found


def level_costs(points, levels, penalty):
    """The forward pass alone. Each frame needs the one before."""
    costs = np.zeros(len(levels))
    for distances in ((points[:, None] - levels) ** 2).sum(axis=2):
        costs = np.minimum(costs, costs.min() + penalty) + distances
    return costs
