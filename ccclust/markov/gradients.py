"""The part of a net flow that runs down a potential. What is left of it goes round in loops."""

import numpy as np

from ccclust_kernels.arrays import Floats, Pairs

from ..core.weights import Matrix

# Up to here a dense factorisation takes a fraction of a second.
MOST_STATES_TO_FACTOR = 1_000
# Of each state's weight. It makes the Laplacian definite, and is lost beside any flow that matters.
_RIDGE = 1e-12
_TOLERANCE = 1e-3  # of an iterative solve. The next step of Newton's method makes up for it.
_MOST_ITERATIONS = 2_000
# A few iterations take out the local part of a gradient, which is nearly all of it in noise.
_ROUGH_ITERATIONS = 8


def divergence(pairs: Pairs, flows: Floats, n: int) -> Floats:
    """What leaves each state, less what enters it. A flow is positive from a pair's first state to its second."""
    return np.subtract(np.bincount(pairs.first, flows, n), np.bincount(pairs.second, flows, n), dtype=np.float64)


def degrees(pairs: Pairs, weights: Floats, n: int) -> Floats:
    return np.add(np.bincount(pairs.first, weights, n), np.bincount(pairs.second, weights, n), dtype=np.float64)


def upper_triangle(pairs: Pairs, values: Floats, n: int) -> Matrix:
    """Sparse, with a value for each pair."""
    from scipy.sparse import csr_array

    starts = pairs.first.searchsorted(np.arange(n + 1, dtype=np.int32)).astype(np.int32)
    return csr_array((values, pairs.second, starts), shape=(n, n))


def inverse_roots(values: Floats) -> Floats:
    """0 for a 0."""
    return np.divide(1, np.sqrt(values), out=np.zeros(values.size), where=values > 0)


class Gradients:
    """Flows of the form conductance × (potential of the first state - potential of the second)."""

    def __init__(self, pairs: Pairs, conductances: Floats, n: int) -> None:
        from scipy.linalg import cho_factor
        from scipy.sparse.linalg import LinearOperator

        self._pairs = pairs
        self._conductances = conductances
        self._scales = inverse_roots(degrees(pairs, conductances, n))
        upper = upper_triangle(pairs, conductances * self._scales[pairs.first] * self._scales[pairs.second], n)
        lower = upper.T
        self._laplacian = LinearOperator((n, n), lambda x: (1 + _RIDGE) * x - upper @ x - lower @ x, dtype=np.float64)
        is_small = n <= MOST_STATES_TO_FACTOR
        # Cholesky's method reads only the upper triangle.
        self._factor = cho_factor((1 + _RIDGE) * np.eye(n) - upper.toarray()) if is_small else None

    @property
    def are_exact(self) -> bool:
        return self._factor is not None

    def potential(self, flows: Floats, roughly: bool = False) -> Floats:
        """That whose gradient has the same divergence as these flows."""
        from scipy.linalg import cho_solve
        from scipy.sparse.linalg import cg

        sources = self._scales * divergence(self._pairs, flows, self._scales.size)
        if self._factor is not None:
            return self._scales * cho_solve(self._factor, sources, check_finite=False)
        iterations = _ROUGH_ITERATIONS if roughly else _MOST_ITERATIONS
        return self._scales * cg(self._laplacian, sources, rtol=_TOLERANCE, maxiter=iterations)[0]

    def drops(self, potential: Floats) -> Floats:
        return potential[self._pairs.first] - potential[self._pairs.second]

    def loops_of(self, flows: Floats, roughly: bool = False) -> Floats:
        """The flows less their gradient part."""
        return flows - self._conductances * self.drops(self.potential(flows, roughly))

    def leverages(self) -> Floats:
        """For each pair, the share of its own noise that goes into the gradient. In a large graph, an estimate."""
        from scipy.linalg import cho_solve

        first = self._pairs.first
        second = self._pairs.second
        if self._factor is None:
            own = self._scales**2
            return np.minimum(self._conductances * (own[first] + own[second]), 1.0)
        n = self._scales.size
        inverse = cho_solve(self._factor, np.eye(n)) * self._scales * self._scales[:, None]
        own = inverse.diagonal()
        return np.clip(self._conductances * (own[first] + own[second] - 2 * inverse[first, second]), 0.0, 1.0)
