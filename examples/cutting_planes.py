"""A cutting-plane loop of your own, with HiGHS as the LP solver and the separators of ccclust_kernels.

Each round solves the LP and adds the inequalities that its solution violates. Every clustering satisfies them, so
each round's value is an upper bound on the best objective.
"""

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array, vstack

import ccclust_kernels as ck

CUTS_A_ROUND = 100  # of each separator
LEAST_PROGRESS = 1e-3  # a round that lowers the bound by a smaller share of it is the last


def objective_weights(Q, alpha):
    """The weights of concatenate([y.ravel(), z.ravel()]): coherence on y[i, j] with i < j, and net flow on z."""
    coherence = (1 - alpha) * np.triu(Q + Q.T, 1)
    net_flow = alpha * (Q - Q.T)
    return np.concatenate([coherence.ravel(), net_flow.ravel()])


def pair_rows(n):
    """The left sides of y[i, j] + z[i, j] + z[j, i] <= 1, for each i < j."""
    i, j = np.triu_indices(n, 1)
    rows = np.tile(np.arange(i.size), 3)
    columns = np.concatenate([i * n + j, n * n + i * n + j, n * n + j * n + i])
    return csr_array((np.ones(rows.size), (rows, columns)), shape=(i.size, 2 * n * n))


def cutting_planes(Q, m, alpha):
    """Yield the bound and the number of rows of each round, until no cut is violated or the bound stalls."""
    n = len(Q)
    weights = objective_weights(Q, alpha)
    A = pair_rows(n)
    rhs = np.ones(A.shape[0])
    last_bound = np.inf
    while True:
        lp = linprog(-weights, A_ub=A, b_ub=rhs, bounds=(0, 1), method="highs")
        if not lp.success:
            raise RuntimeError(lp.message)
        bound = -lp.fun
        yield bound, rhs.size
        if last_bound - bound <= LEAST_PROGRESS * bound:
            return
        last_bound = bound

        y, z = lp.x.reshape(2, n, n)
        y = np.triu(y, 1)  # the LP uses only i < j
        y = y + y.T
        n_rows = rhs.size
        for separator in (ck.triangle, ck.subtour, ck.partition):
            cuts = separator(y, z, m, pairs=None, max_cuts=CUTS_A_ROUND, tolerance=1e-4)
            new_rows = csr_array((cuts.data, cuts.indices, cuts.indptr), shape=(cuts.rhs.size, 2 * n * n))
            A = vstack([A, new_rows])
            rhs = np.concatenate([rhs, cuts.rhs])
        if rhs.size == n_rows:
            return


def noisy_cycle(n, m, seed=0):
    """Random weights, with some more from each of m groups to the next. They add up to 1."""
    groups = np.arange(n) % m
    is_forward = (groups[None, :] - groups[:, None]) % m == 1
    Q = np.random.default_rng(seed).random((n, n))
    Q[is_forward] += 0.3
    return Q / Q.sum()


if __name__ == "__main__":
    for number, (bound, n_rows) in enumerate(cutting_planes(noisy_cycle(15, 5), m=5, alpha=1 / 1.001), 1):
        print(f"round {number:2}: bound {bound:.6f} with {n_rows} rows")
