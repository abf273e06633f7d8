"""A cycle clustering problem."""

import copy
from collections.abc import Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ccclust_kernels.arrays import Floats, Ints, Pairs
from ccclust_kernels.core.objective import add_cluster_flows, net_flow_and_coherence

from .core import checks
from .core.labels import checked_labels
from .core.states import State, checked_states, split_frame
from .core.weights import MAX_VERTICES_TIMES_CLUSTERS, Matrix, checked_matrix, is_sparse, sums_to_one, weighted_pairs
from .markov.models import Weights, count_weights, msm_parts, transition_weights
from .markov.trajectories import numbered, transition_counts

__all__ = ["Problem"]

DEFAULT_ALPHA = 1 / 1.001


class Problem:
    """A weighted directed graph, and the number of clusters to split it into.

    Parameters
    ----------
    Q : array-like, DataFrame or SciPy sparse matrix
        Q[i, j] >= 0 is the weight of the arc from i to j. It is copied, and its diagonal does not count.
    n_clusters : int
        From 3 to the number of vertices.
    alpha : float
        The objective is alpha * net_flow + (1 - alpha) * coherence.
    states : sequence, optional
        A name for each vertex. By default a DataFrame's labels, else 0, 1, 2, ...
    """

    def __init__(
        self, Q: Any, n_clusters: int, *, alpha: float = DEFAULT_ALPHA, states: Iterable[State] | None = None
    ) -> None:
        Q, frame_states = split_frame(Q)
        self._set_up(checked_matrix(Q), n_clusters, alpha, frame_states if states is None else states)
        if self._is_symmetric():
            checks.warn("The matrix is symmetric, so it has no net flow. Only coherence decides the clusters.")
        if any(sums_to_one(self._matrix, axis, tolerance=0.1) for axis in (0, 1)):
            checks.warn(
                "This looks like a transition matrix, but is used as plain weights, which gives rare states as much "
                'say as common ones. Use Problem.from_transition_matrix, or kind="transition".'
            )

    @classmethod
    def from_transition_matrix(
        cls,
        P: Any,
        n_clusters: int,
        *,
        stationary: ArrayLike | None = None,
        alpha: float = DEFAULT_ALPHA,
        states: Iterable[State] | None = None,
        largest_connected: bool = False,
    ) -> Self:
        """Q = diag(stationary) P, where P[i, j] is the probability of going from i to j.

        Rows within 2% of 1 are normalised, and the stationary distribution is computed unless it is given. Every
        state must reach every other, unless largest_connected keeps only the largest set that does.
        """
        return cls._of_chain(transition_weights(P, stationary, states, largest_connected), n_clusters, alpha)

    @classmethod
    def from_counts(
        cls,
        C: Any,
        n_clusters: int,
        *,
        alpha: float = DEFAULT_ALPHA,
        states: Iterable[State] | None = None,
        largest_connected: bool = False,
    ) -> Self:
        """Q = C / C.sum(), where C[i, j] counts the transitions from i to j."""
        return cls._of_chain(count_weights(C, states, largest_connected), n_clusters, alpha)

    @classmethod
    def from_trajectories(
        cls,
        trajectories: Any,
        n_clusters: int,
        *,
        lag: int = 1,
        alpha: float = DEFAULT_ALPHA,
        largest_connected: bool = False,
    ) -> Self:
        """Count the transitions over `lag` frames in one sequence of integers or strings, or in each of several."""
        data = numbered(trajectories)
        counts = transition_counts(data, lag)
        return cls.from_counts(counts, n_clusters, alpha=alpha, states=data.states, largest_connected=largest_connected)

    @classmethod
    def from_msm(
        cls, model: Any, n_clusters: int, *, alpha: float = DEFAULT_ALPHA, largest_connected: bool = False
    ) -> Self:
        """From a deeptime Markov state model. The states keep the numbers that they had in the trajectories."""
        P, states = msm_parts(model)
        return cls._of_chain(transition_weights(P, None, states, largest_connected), n_clusters, alpha)

    @classmethod
    def _of(cls, matrix: Matrix, n_clusters: int, alpha: float, states: Iterable[State]) -> Self:
        """From a checked matrix, without warnings."""
        problem = cls.__new__(cls)
        problem._set_up(matrix, n_clusters, alpha, states)
        return problem

    @classmethod
    def _of_chain(cls, weights: Weights, n_clusters: int, alpha: float) -> Self:
        problem = cls._of(weights[0], n_clusters, alpha, weights[1])
        # A reversible matrix that was saved with four decimals keeps about a thousandth.
        if problem._total_flow <= 2e-3 * problem._total:
            degree = (
                "so it has no net flow" if problem._is_symmetric() else "or nearly: its net flow may be mere rounding"
            )
            checks.warn(
                f"The model is reversible, {degree}. Estimate it without enforcing detailed balance: in deeptime, "
                "pass reversible=False, and do not symmetrise counts."
            )
        return problem

    def _set_up(self, matrix: Matrix, n_clusters: int, alpha: float, states: Iterable[State] | None) -> None:
        self._n_clusters = _checked_n_clusters(n_clusters, matrix.shape[0])
        if not 0 < checks.number("alpha", alpha, positive=True) < 1:
            raise ValueError(f"alpha must lie strictly between 0 and 1, not {alpha!r}.")
        self._alpha = float(alpha)
        self._states = checked_states(states, matrix.shape[0])
        (matrix.data if is_sparse(matrix) else matrix).flags.writeable = False
        self._matrix = matrix
        self._set_pairs(weighted_pairs(matrix))

    def _set_pairs(self, pairs: Pairs) -> None:
        self._pairs = pairs
        flow = np.abs(self._pairs.forward - self._pairs.backward)
        coherence = self._pairs.forward + self._pairs.backward
        self._total, self._total_flow = float(coherence.sum()), float(flow.sum())
        # The most that the objective's terms can add up to. The engines divide by it, so that scale plays no part.
        self._scale = self._alpha * self._total_flow + (1 - self._alpha) * self._total
        best_cases = np.maximum(self._alpha * flow, (1 - self._alpha) * coherence)
        self._best_cases = float(best_cases.sum())

    @property
    def _coherence_weight(self) -> float:
        """What a unit of weight within a cluster can earn: nothing, if each vertex has a cluster to itself."""
        return 1 - self._alpha if self._n_clusters < self.n_vertices else 0.0

    @property
    def _pair_bound(self) -> float:
        """The sum of each pair's best case, rounded up."""
        return (self._best_cases if self._coherence_weight else self._alpha * self._total_flow) * (1 + 1e-13)

    def _is_symmetric(self) -> bool:
        return self._total_flow <= 1e-12 * self._total

    @property
    def Q(self) -> Matrix:
        """The weights, read-only: an array, or a csr_array if they were given sparse."""
        return self._matrix

    @property
    def n_vertices(self) -> int:
        """The number of vertices."""
        return int(self._matrix.shape[0])

    @property
    def n_clusters(self) -> int:
        """The number of clusters."""
        return self._n_clusters

    @property
    def alpha(self) -> float:
        """The weight of net flow in the objective."""
        return self._alpha

    @property
    def states(self) -> list[State]:
        """The name of each vertex."""
        return list(self._states)

    def objective(self, labels: ArrayLike) -> float:
        """alpha * net_flow + (1 - alpha) * coherence, for labels in 0..n_clusters-1 that leave no cluster empty."""
        return self._evaluate(checked_labels(labels, self.n_vertices, self.n_clusters))[0]

    def _evaluate(self, labels: Ints) -> tuple[float, float, float]:
        """The objective, net flow and coherence of labels that are known to be in range."""
        net_flow, coherence = net_flow_and_coherence(self._pairs, labels, self._n_clusters)
        return self._alpha * net_flow + (1 - self._alpha) * coherence, net_flow, coherence

    def _flow_matrix(self, labels: Ints) -> Floats:
        flows = np.diag(np.bincount(labels, self._matrix.diagonal(), self._n_clusters).astype(np.float64))
        add_cluster_flows(self._pairs, labels, flows)
        return flows

    def _with_clusters(self, n_clusters: int) -> "Problem":
        other = copy.copy(self)
        other._n_clusters = _checked_n_clusters(n_clusters, self.n_vertices)
        return other

    def _with_pairs(self, kept: Ints) -> "Problem":
        """The problem on some of the pairs, for an engine's own use: Q is not brought up to date."""
        other = copy.copy(self)
        other._set_pairs(Pairs(*(array[kept] for array in self._pairs)))  # type: ignore[arg-type]
        return other

    def __repr__(self) -> str:
        return f"<Problem: {self.n_vertices} vertices, {self.n_clusters} clusters, alpha={self.alpha:.6g}>"


def checked_problem(problem: Any) -> Problem:
    """The argument if it is a Problem, or a ValueError."""
    if not isinstance(problem, Problem):
        raise ValueError(f"Expected a Problem, not {type(problem).__name__}. Use ccclust.Problem(Q, n_clusters).")
    return problem


def _checked_n_clusters(n_clusters: Any, n: int) -> int:
    if isinstance(n_clusters, int | np.integer) and n_clusters == 2:
        raise ValueError("n_clusters must be at least 3: with two clusters the net flow is always zero.")
    m = checks.integer("n_clusters", n_clusters, 3)
    if m > n:
        raise ValueError(f"n_clusters is {m}, but there are only {n} vertices, and no cluster may be empty.")
    if n * m > MAX_VERTICES_TIMES_CLUSTERS:
        raise ValueError(
            f"{n:,} vertices times {m:,} clusters is past the limit of {MAX_VERTICES_TIMES_CLUSTERS:,}. "
            "Use fewer clusters."
        )
    return m
