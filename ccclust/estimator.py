"""A scikit-learn estimator."""

from typing import Any, Self

from .core.caveats import DEFAULT_ALPHA
from .core.checks import Seed
from .core.gap import DEFAULT_TOLERANCE
from .core.optional import missing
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
        try:
            problem = Problem(X, options.pop("n_clusters"), alpha=options.pop("alpha"))
        except ValueError as error:
            raise _in_scikit_learns_words(error, X) from None
        self.result_ = solve(problem, **options)
        self.labels_ = self.result_.labels
        self.n_features_in_ = problem.n_vertices
        return self

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = tags.input_tags.sparse = tags.input_tags.positive_only = True
        return tags
