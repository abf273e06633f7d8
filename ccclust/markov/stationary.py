"""The stationary distribution of an irreducible chain, and other solves with its matrix."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ccclust_kernels.arrays import Floats
from ccclust_kernels.markov.stationary import eliminate_states

from ..core.weights import Matrix, is_sparse, rows_scaled

_STATES_FOR_ELIMINATION = 2_500
# In entries of the band that holds the factors: cheap enough to try first, and the most that fits in memory.
_CHEAP_BAND = 5e7
_WIDEST_BAND = 4e8
_SHIFT = 1e-14  # a hair above the eigenvalue 1, which keeps the factors finite and the iterates positive
_UNSOLVED = "The stationary distribution could not be computed: the chain is too large and slow. Pass stationary=."


def stationary_distribution(P: Matrix) -> Floats:
    n = P.shape[0]
    if n <= _STATES_FOR_ELIMINATION:
        stationary = np.empty(n)
        eliminate_states(P.toarray(order="C") if is_sparse(P) else np.array(P, order="C"), stationary)
        return stationary / stationary.sum()
    # The chain of jumps has no diagonal, whose closeness to 1 would cost digits.
    jumps = P.copy()
    if is_sparse(P):
        jumps.data[jumps.indices == np.repeat(np.arange(n), np.diff(jumps.indptr))] = 0.0
    else:
        np.fill_diagonal(jumps, 0.0)
    leaving = jumps.sum(axis=1)
    inflow = (jumps * (1 / leaving)[:, None]).T
    visits = _smoothed(inflow, (_sparse_visits if is_sparse(P) else _dense_visits)(inflow))
    if not np.abs(inflow @ visits - visits).sum() < 1e-9:
        raise ValueError(_UNSOLVED)
    return visits / leaving / (visits / leaving).sum()


def stationary_of_rates(rates: Matrix) -> Floats:
    """The chain of jumps tells how often a state is visited, and its rate how long a visit lasts."""
    leaving = rates.sum(axis=1)
    stationary = stationary_distribution(rows_scaled(rates, 1 / leaving)) / leaving
    return stationary / stationary.sum()


def _smoothed(inflow: Matrix, visits: Floats) -> Floats:
    """Lazy steps of the chain, which refill the entries that rounding had pushed to 0 or below."""
    visits = np.maximum(visits / visits.sum(), 0.0)
    for _ in range(30):
        visits = (visits + inflow @ visits) / 2
    return visits / visits.sum()


def _dense_visits(inflow: Floats) -> Floats:
    n = len(inflow)
    return np.linalg.solve(np.eye(n) - inflow + 1 / n, np.full(n, 1 / n))


def _sparse_visits(inflow: Matrix) -> Floats:
    """Factorise where the graph is thin, as chains and lattices are. A thick one mixes fast enough to iterate."""
    from scipy.sparse import eye_array
    from scipy.sparse.linalg import LinearOperator, lgmres

    n = inflow.shape[0]
    inflow = inflow.tocsr()
    guess = _smoothed(inflow, np.ones(n))
    band = _band(inflow)
    if band > _CHEAP_BAND:
        system = LinearOperator((n, n), lambda x: x - inflow @ x + guess * x.sum(), dtype=np.float64)
        visits, failed = lgmres(system, guess, guess, rtol=1e-13, maxiter=100)
        if not failed or band > _WIDEST_BAND:
            return np.asarray(visits)
    # The null vector of I - inflow, by inverse iteration.
    factors = _sparse_factors((1 + _SHIFT) * eye_array(n) - inflow)
    for _ in range(6):
        guess = factors.solve(guess)
        guess /= guess.sum()
    return guess


def _band(matrix: Matrix) -> int:
    """The entries of the band that holds its factors, in the order of Cuthill and McKee."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    both = (matrix + matrix.T).tocsr()
    position = np.argsort(reverse_cuthill_mckee(both, symmetric_mode=True))
    return int(np.maximum(position - np.minimum.reduceat(position[both.indices], both.indptr[:-1]), 0).sum())


def _sparse_factors(matrix: Matrix) -> Any:
    from scipy.sparse.linalg import splu

    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})


def shifted_inverse(Q: Matrix) -> Callable[[Floats, bool], Floats] | None:
    """It solves with diag(π) - Q, or with its transpose. None if the factors would fill in."""
    from scipy.linalg import lu_factor, lu_solve
    from scipy.sparse import diags_array

    system = diags_array((1 + _SHIFT) * Q.sum(axis=1)) - Q
    if not is_sparse(Q):
        factors = lu_factor(system, overwrite_a=True)
        return lambda sides, transposed: lu_solve(factors, sides, int(transposed))
    if _band(Q) > _CHEAP_BAND:
        return None
    solve = _sparse_factors(system).solve
    return lambda sides, transposed: solve(sides, "T" if transposed else "N")
