"""A scikit-learn estimator."""

from typing import Any, Self

import numpy as np

from .core.caveats import DEFAULT_ALPHA
from .core.checks import Seed
from .core.gap import DEFAULT_TOLERANCE
from .core.optional import missing
from .core.weights import dense
from .cycles.given import likelihoods
from .markov.chain import members_of
from .problem import Problem
from .solver import solve

try:
    from sklearn.base import BaseEstimator, ClusterMixin
except ImportError:  # `from ccclust import *` must work without it, so the error waits for the first use

    class ClusterMixin:  # type: ignore[no-redef]
        def __new__(cls, *_: Any, **__: Any) -> Self:
            raise missing("scikit-learn", "CycleClustering")

    BaseEstimator = object


class _NotNumbersError(ValueError, TypeError):
    """scikit-learn expects a TypeError where ccclust promises a ValueError."""


def _in_scikit_learns_words(error: ValueError, X: Any) -> ValueError:
    """Our error, with scikit-learn's own for the same input, whose wording its tools look for."""
    from sklearn.utils import check_array

    try:
        check_array(X, accept_sparse=True, ensure_non_negative=True, ensure_min_samples=3, ensure_min_features=3)
    except (TypeError, ValueError) as theirs:
        kind = ValueError if isinstance(theirs, ValueError) else _NotNumbersError
        return kind(f"{error} scikit-learn says: {str(theirs).splitlines()[0]}")
    return error


class CycleClustering(ClusterMixin, BaseEstimator):
    """Cycle clustering of a square matrix of weights, as an estimator of scikit-learn. It needs the extra `sklearn`.

    Parameters
    ----------
    n_clusters, alpha
        As for `Problem`.
    method, time_limit, gap_tolerance, effort, seed, threads, verbose
        As for `solve`.
    random_state : int, Generator or RandomState, optional
        scikit-learn's name for `seed`, which it replaces if it is given.

    Attributes
    ----------
    labels_ : array of int
        The cluster of each vertex.
    result_ : Result
        The objective, the bound and all the rest.

    Raises
    ------
    ImportError
        If scikit-learn is not installed.

    Examples
    --------
    >>> import ccclust
    >>> import numpy as np
    >>> Q = 5 * np.roll(np.eye(6), 1, axis=1) + 1  # a ring of six states, in even noise
    >>> ccclust.CycleClustering(n_clusters=3).fit_predict(Q).tolist()
    [0, 1, 2, 0, 1, 2]
    """

    __module__ = "ccclust"  # so that a pickle names no private module

    def __init__(
        self,
        n_clusters: int = 3,
        *,
        alpha: float = DEFAULT_ALPHA,
        method: str = "auto",
        time_limit: float | None = None,
        gap_tolerance: float = DEFAULT_TOLERANCE,
        effort: float = 1.0,
        seed: Seed = 0,
        threads: int | None = None,
        verbose: bool = False,
        random_state: Any = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.alpha = alpha
        self.method = method
        self.time_limit = time_limit
        self.gap_tolerance = gap_tolerance
        self.effort = effort
        self.seed = seed
        self.threads = threads
        self.verbose = verbose
        self.random_state = random_state

    def fit(self, X: Any, y: Any = None) -> Self:
        """Find the clusters.

        Parameters
        ----------
        X : array-like or SciPy sparse matrix
            X[i, j] is the weight of the arc from i to j.
        y : ignored

        Returns
        -------
        CycleClustering
            Itself.

        Raises
        ------
        ValueError
            As for `Problem` and `solve`.
        """
        options = self.get_params()
        if (state := options.pop("random_state")) is not None:
            options["seed"] = state.randint(2**31 - 1) if isinstance(state, np.random.RandomState) else state
        try:
            problem = Problem(X, options.pop("n_clusters"), alpha=options.pop("alpha"))
        except ValueError as error:
            raise _in_scikit_learns_words(error, X) from None
        self.result_ = solve(problem, **options)
        self.labels_ = self.result_.labels
        self.n_features_in_ = problem.n_vertices
        return self

    def score(self, X: Any, y: Any = None) -> float:
        """The objective that the clusters earn on these weights.

        Parameters
        ----------
        X : array-like or SciPy sparse matrix
            A square one is among the fitted vertices. Any other has the arcs to those from held-out vertices, as
            cross-validation with three folds or more passes it. Each of those joins the cluster whose arcs are most
            like its own.
        y : ignored

        Returns
        -------
        float
            Higher is better. For the matrix that was fitted, it is `result_.objective`.

        Raises
        ------
        ValueError
            If it was not fitted, or X has no column for each fitted vertex.
        """
        from sklearn.utils.validation import check_is_fitted, validate_data

        check_is_fitted(self)
        X = validate_data(self, X, reset=False, accept_sparse="csr", dtype=np.float64, ensure_non_negative=True)
        m, rows = self.result_.n_clusters, np.arange(X.shape[0])
        moves = dense(X @ members_of(self.labels_, np.ones(self.labels_.size)))
        is_square = rows.size == self.labels_.size
        own = self.labels_ if is_square else likelihoods(moves, self.result_.flow_matrix).argmax(axis=1)
        net_flow = (moves[rows, (own + 1) % m] - moves[rows, own - 1]).sum()
        coherence = moves[rows, own].sum() - is_square * X.diagonal().sum()
        return float(self.alpha * net_flow + (1 - self.alpha) * coherence)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = tags.input_tags.sparse = tags.input_tags.positive_only = True
        return tags
