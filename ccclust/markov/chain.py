"""A chain at any lag. Its weights there are Q P^(lag - 1), where P is Q with its rows scaled to 1."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ccclust_kernels.arrays import Complexes, Floats, Ints

from ..core.weights import Matrix, dense
from .circulation import Circulation
from .modes import modes_of
from .walks import sampled_from_modes, sparse_power

LONGEST_LAG = 2**62  # that a certificate's integers hold
# Up to here a product of two dense matrices takes milliseconds, so no mode need be left out.
MOST_STATES_IN_FULL = 400
# Smaller probabilities are dropped, since their products are subnormal, and those are many times slower.
NEGLIGIBLE = 1e-150
# A move that takes longer is too rare for a sample of walks to show it.
LONGEST_WALK = 10_000


class Chain:
    """The balanced weights of one step among states that all reach each other, with a sum of 1.

    A step acts on the functions of the state. Those of a large chain are cut down to a few modes first, and only then
    are powers taken. Merging its states first would be wrong wherever fast moves cross the groups' borders.
    """

    def __init__(self, Q: Matrix) -> None:
        self.Q = Q
        self.weights: Floats = Q.sum(axis=1).clip(NEGLIGIBLE)  # data without a cycle can have a state that never moves
        self._is_whole = self.weights.size <= MOST_STATES_IN_FULL

    @cached_property
    def circulation(self) -> Circulation:
        return Circulation(self.Q, may_be_a_table=False)

    @cached_property
    def basis(self) -> Floats:
        """States × functions, which are orthonormal under the weights."""
        return np.diag(self.weights**-0.5) if self._is_whole else modes_of(self.circulation)

    @cached_property
    def _squares(self) -> list[Floats]:
        """In the basis, at the lags 1, 2, 4 and so on (Galerkin's projection)."""
        return [self.basis.T @ (self.Q @ self.basis)]

    def square(self, octave: int) -> Floats:
        """2^octave steps, in the basis."""
        while len(self._squares) <= octave:
            square = self._squares[-1] @ self._squares[-1]
            square[np.abs(square) < NEGLIGIBLE] = 0.0
            if self._is_whole:  # each squaring doubles the error in the total probability
                roots = np.sqrt(self.weights)
                square *= (roots / (square @ roots).clip(NEGLIGIBLE))[:, None]
            else:
                square /= np.linalg.norm(square, 2)
            self._squares.append(square)
        return self._squares[octave]

    def advanced(self, mixes: np.ndarray, lag: int) -> np.ndarray:
        """For functions in the basis, what each is expected to be after the lag."""
        for octave in range(lag.bit_length()):
            if lag >> octave & 1:
                mixes = self.square(octave) @ mixes
        return mixes

    def in_the_basis(self, functions: np.ndarray) -> np.ndarray:
        """Of one function of the state, or of each column."""
        return self.basis.T @ (functions.T * self.weights).T

    def correlation(self, points: Complexes, lag: int) -> complex:
        """Of a function of the state with itself, a lag later."""
        mixes = self.in_the_basis(points)
        return complex(np.vdot(mixes, self.advanced(mixes, lag)) / (np.vdot(mixes, mixes) or 1))

    def octaves(self) -> Iterator[tuple[int, Floats]]:
        """For the lags 1, 2, 4 and so on, a mean of the powers round 1.5 times that lag, in the basis.

        Its weights form a triangle (Bartlett's window), under which no harmonic outlasts its fundamental.
        """
        yield 1, self.square(0)
        below = np.eye(self.basis.shape[1])  # the mean of the powers below the lag
        for octave in range(LONGEST_LAG.bit_length() - 2):
            below = (below + self.square(octave) @ below) / 2
            yield 2 << octave, self.square(octave) @ below @ below

    def flows(self, labels: Ints, lags: list[int]) -> list[Floats]:
        """At each lag, the weight from each cluster to each."""
        members = self.basis.T @ members_of(labels, self.weights)
        return [members.T @ self.advanced(members, lag) for lag in lags]

    def at(self, lag: int) -> Matrix:
        """The weights. They are the same on every run, and exact unless the chain is large and its powers fill in."""
        if lag == 1:
            return self.Q
        if self._is_whole:
            roots = np.sqrt(self.weights)
            return roots[:, None] * self.advanced(np.diag(roots), lag)
        if lag <= LONGEST_WALK:
            return sparse_power(self.Q, lag)
        return sampled_from_modes(self.weights, self.basis, self.advanced(np.eye(self.basis.shape[1]), lag))


def members_of(labels: Ints, weights: Floats, n_clusters: int | None = None) -> Matrix:
    """States × clusters. Their number is needed only where the last may be empty."""
    from scipy.sparse import csr_array

    return csr_array((weights, labels, np.arange(labels.size + 1)), (labels.size, n_clusters or labels.max() + 1))


def merged(matrix: Matrix, labels: Ints, n_clusters: int | None = None) -> Floats:
    """The weight from each cluster to each."""
    members = members_of(labels, np.ones(labels.size), n_clusters)
    return dense(members.T @ matrix @ members)
