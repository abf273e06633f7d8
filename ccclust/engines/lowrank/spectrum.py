"""An upper bound on the largest eigenvalue from a random start, which fails with a probability that is chosen."""

import math

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal
from scipy.linalg.lapack import dptsv

from ccclust_kernels.arrays import Floats
from ccclust_kernels.core.aligned import aligned_zeros
from ccclust_kernels.lowrank.records import Pencil
from ccclust_kernels.lowrank.rows import lanczos_deflate, lanczos_product

from .passes import Passes

# Complex vectors in the block.
_VECTORS = 8
# No eigenvalue is larger than this, nor is the norm of the matrix of absolute values.
NORM = 2.001


class Lanczos:
    """The recurrence for a pencil, on a block of Gaussian vectors.

    A mass must be at least its row's sum of |H|, and at least its shift's size. Except with probability `risk`,
    every value that `ceiling` ever returns is above all eigenvalues. docs/low-rank.md has the proof, which needs no
    orthogonality.
    """

    def __init__(self, matrix: Pencil, risk: float, rng: np.random.Generator, passes: Passes) -> None:
        self._matrix = matrix
        self._passes = passes
        masses = matrix.masses
        self._shares = np.empty(masses.size)
        # Each block is kept as it is made: times the beta that goes with it.
        self._current, self._other = aligned_zeros((2, masses.size, 2 * _VECTORS), np.float64)
        rng.standard_normal(out=self._current)
        length = float(np.linalg.norm(self._current))
        self._current /= length * np.sqrt(masses)[:, None]
        # Half the squared length of the start's part along an eigenvector has a Gamma distribution, and is below x
        # with a probability of at most x^b / b!. The 0.99 pays for all relative errors of rounding.
        self._least_part = 0.99 * math.sqrt(2 * (risk * math.factorial(_VECTORS)) ** (1 / _VECTORS)) / length
        # The most by which rounding can leave one step from the recurrence.
        self._error = 16 * (int(np.diff(matrix.rows.starts).max()) + 16) * float(np.finfo(float).eps)
        self._alphas: list[float] = []
        self._betas: list[float] = []

    @property
    def exhausted(self) -> bool:
        """Whether the last step left nothing but rounding noise. No step may follow."""
        return bool(self._betas) and self._betas[-1] <= self._error

    def step(self) -> None:
        matrix = self._matrix
        before, last = [1.0, 1.0, *self._betas[-2:]][-2:]
        blocks = (self._current, self._other, self._shares)
        self._passes.over_rows(matrix.rows, lanczos_product, matrix, 1 / last, last / before, *blocks)
        alpha = float(self._shares.sum()) / last
        self._passes.over_range(matrix.masses.size, lanczos_deflate, matrix.masses, alpha / last, *blocks)
        beta = math.sqrt(self._shares.sum())
        if not abs(alpha) + beta <= 2 * NORM:  # the limit on the error counts on it
            raise np.linalg.LinAlgError("a Lanczos step is out of range")
        self._current, self._other = self._other, self._current
        self._alphas.append(alpha)
        self._betas.append(beta)

    def estimate(self) -> float:
        """The largest Ritz value, which is near the largest eigenvalue or below it."""
        if not self._alphas:
            return -NORM
        last = len(self._alphas) - 1
        return float(eigvalsh_tridiagonal(self._alphas, self._betas[:-1], "i", (last, last))[0])

    def ceiling(self) -> float:
        if not self._alphas:
            return NORM
        alphas = np.array(self._alphas)
        betas = np.array(self._betas)
        low = -NORM
        high = NORM
        for _ in range(36):
            middle = (low + high) / 2
            low, high = (low, middle) if self._rules_out(middle, alphas, betas) else (middle, high)
        return high

    def _rules_out(self, value: float, alphas: Floats, betas: Floats) -> bool:
        """Whether an eigenvalue of this size or more could have only too small a part in the start."""
        first = np.eye(alphas.size, 1)
        # LAPACK's wrapper wants an off-diagonal entry even at order 1, and ignores it.
        *_, column, not_definite = dptsv(value - alphas, -betas[: max(betas.size - 1, 1)], first)
        return not not_definite and betas[-1] * column[-1, 0] + self._error * (1 + column.sum()) < self._least_part
