"""A cycle clustering problem."""

import copy
from collections.abc import Iterable, Mapping
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from ccclust_kernels.arrays import Floats, Ints
from ccclust_kernels.core.objective import add_cluster_flows
from ccclust_kernels.core.pairs import weighted_pairs

from . import _former
from .core import checks
from .core.blas import serial_blas
from .core.caveats import DEFAULT_ALPHA, alpha_for_flow
from .core.files import FileIdentity, check_format, identity_of
from .core.floating_point import with_default_errstate
from .core.instance import Instance
from .core.labels import checked_labels
from .core.stated import Stated, flag
from .core.states import State, checked_states, has_labels, refuse_what_needs_reading
from .core.weights import MAX_VERTICES_TIMES_CLUSTERS, Matrix, checked_matrix, is_sparse, sums_to_one
from .markov.counting import Counting, counting_lag, is_periodic
from .markov.estimates import Weights, count_weights, transition_weights
from .markov.model import Origin, origin_of_weights
from .markov.msm import independent_transitions, msm_parts
from .markov.process import Process
from .markov.rotation import Rotation, is_auto, quick_rotation, rotation_of_frames
from .markov.trajectories import DiscreteTrajectories, numbered

_PICKLE_FORMAT = 2  # only with constraints, which a release that reads format 1 would drop
_OWN_ATTRIBUTES = (
    "_matrix",
    "_states",
    "_instance",
    "_stated",
    "_is_circulation",
    "_process",
    "_counting",
    "_unlagged",
    "_alpha_is_chosen",
    "_input",
)


class Problem:
    """A weighted directed graph, and the number of clusters to split it into.

    For a Markov model use a `from_` method, which weighs each state by how often it occurs. For a file, use `read`.

    Parameters
    ----------
    Q : array-like, DataFrame or SciPy sparse matrix
        Q[i, j] >= 0 is the weight of the arc from i to j. It is copied, and its diagonal does not count. A negative
        entry up to 1e-12 of the largest, or on the diagonal up to 1e-3 of its row, is rounding noise, and is read as 0.
    n_clusters : int
        From 3 to the number of states.
    alpha : float
        The objective is alpha * net_flow + (1 - alpha) * coherence.
    states : sequence, optional
        A name for each state. By default a DataFrame's labels, else 0, 1, 2, ...
    lag : int or "auto"
        The steps of a walk along the arcs that count as one. "auto" takes those that move it about one cluster on.

    Raises
    ------
    ValueError
        If Q is not square, holds a negative or non-finite weight, or is past the limits on its size.

    Warns
    -----
    InputWarning
        If Q is symmetric, or looks like a transition matrix.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 2.

    Examples
    --------
    >>> import ccclust
    >>> import numpy as np
    >>> Q = 5 * np.roll(np.eye(6), 1, axis=1) + 1  # a ring of six states, in even noise
    >>> problem = ccclust.Problem(Q, n_clusters=3, alpha=0.5, states="abcdef")
    >>> problem.n_vertices, problem.states[:2]
    (6, ['a', 'b'])
    >>> problem.objective([0, 1, 2, 0, 1, 2])  # a net flow of 30, and a coherence of 6
    18.0
    """

    __module__ = "ccclust"  # so that a pickle names no private module

    _stated = Stated()
    # How it was made. A pickle keeps none of this.
    _counting: Counting | None = None  # the trajectories, if we chose their lag
    _unlagged: tuple[Matrix, Origin] | None = None  # the matrix, if we chose its lag
    _alpha_is_chosen = False
    _is_circulation = False
    _input: FileIdentity | None = None  # the file that was read, which nothing may replace

    @with_default_errstate
    def __init__(
        self,
        Q: Any,
        n_clusters: int,
        *,
        alpha: float = DEFAULT_ALPHA,
        states: Iterable[State] | None = None,
        lag: int | Literal["auto"] = 1,
    ) -> None:
        Q, states = _unlabelled(Q, states)
        Q = checked_matrix(Q)
        self._set_up(Q, n_clusters, alpha, states, origin_of_weights(Q))
        if self._process.is_symmetric:
            checks.warn(
                "The matrix is symmetric, like an undirected graph, so it has no net flow. Only coherence counts."
            )
        if any(sums_to_one(self._matrix, axis, tolerance=0.1) for axis in (0, 1)):
            checks.warn(
                "This looks like a transition matrix, but is used as plain weights, which gives rare states as much "
                'say as common ones. Use Problem.from_transition_matrix, or kind="transition".'
            )
        self._lengthen(lag)

    @classmethod
    @with_default_errstate
    def from_transition_matrix(
        cls,
        P: Any,
        n_clusters: int,
        *,
        stationary: ArrayLike | None = None,
        alpha: float = DEFAULT_ALPHA,
        states: Iterable[State] | None = None,
        largest_connected: bool = False,
        lag: int | Literal["auto"] = 1,
    ) -> Self:
        """The problem of a Markov chain in its steady state.

        Parameters
        ----------
        P : array-like, DataFrame or SciPy sparse matrix
            P[i, j] is the probability of going from i to j. Rows within 2% of 1 are normalised.
        n_clusters : int
            From 3 to the number of states.
        stationary : array-like, optional
            The stationary distribution. By default it is computed.
        alpha : float
            The objective is alpha * net_flow + (1 - alpha) * coherence.
        states : sequence, optional
            A name for each state. By default a DataFrame's labels, else 0, 1, 2, ...
        largest_connected : bool
            Keep only the largest set of states that all reach each other.
        lag : int or "auto"
            The steps of the model that count as one. "auto" takes the lag that moves it about one cluster on.

        Returns
        -------
        Problem
            With Q = diag(stationary) P^lag.

        Raises
        ------
        ValueError
            If P is no transition matrix, or has no single steady state in which every state occurs.
        """
        P, states = _unlabelled(P, states)
        return cls._of_chain(transition_weights(P, stationary, states, largest_connected), n_clusters, alpha, lag)

    @classmethod
    @with_default_errstate
    def from_counts(
        cls,
        C: Any,
        n_clusters: int,
        *,
        alpha: float = DEFAULT_ALPHA,
        states: Iterable[State] | None = None,
        largest_connected: bool = False,
        lag: int | Literal["auto"] = 1,
    ) -> Self:
        """The problem of counted transitions.

        Parameters
        ----------
        C : array-like, DataFrame or SciPy sparse matrix
            C[i, j] counts the transitions from i to j.
        n_clusters : int
            From 3 to the number of states.
        alpha : float
            The objective is alpha * net_flow + (1 - alpha) * coherence.
        states : sequence, optional
            A name for each state. By default a DataFrame's labels, else 0, 1, 2, ...
        largest_connected : bool
            Keep only the largest set of states that all reach each other.
        lag : int or "auto"
            The steps of the model that count as one. "auto" takes the lag that moves it about one cluster on.

        Returns
        -------
        Problem
            With Q = C / C.sum(), times P^(lag - 1) for the transition matrix P of the counts.

        Raises
        ------
        ValueError
            If C is not square, or holds a negative or non-finite count, or none at all.
        """
        C, states = _unlabelled(C, states)
        return cls._of_chain(count_weights(C, states, largest_connected), n_clusters, alpha, lag)

    @classmethod
    @with_default_errstate
    def from_trajectories(
        cls,
        trajectories: Any,
        n_clusters: int,
        *,
        lag: int | Literal["auto"] = "auto",
        alpha: float = DEFAULT_ALPHA,
        largest_connected: bool = False,
    ) -> Self:
        """The problem of the transitions in sequences of states.

        Parameters
        ----------
        trajectories : sequence of int or str, or a list of them
            None, NaN and masked entries are missing frames. The index of a Series gives its order, as in `read`.
        n_clusters : int
            From 3 to the number of states.
        lag : int or "auto"
            The frames for a step. "auto" takes the lag that moves the process about one cluster on, and `lag` of
            the problem tells which. At too short a lag the clusters wind round the cycle.
        alpha : float
            The objective is alpha * net_flow + (1 - alpha) * coherence.
        largest_connected : bool
            Keep only the largest set of states that all reach each other.

        Returns
        -------
        Problem
            With the shares of the transitions as Q, and the states in sorted order.

        Raises
        ------
        ValueError
            If the states are not discrete, no two frames are `lag` apart, or there are over 500 million frames or
            5 million states.
        """
        data = _numbered(trajectories)
        automatic = is_auto("lag", lag)
        if not automatic:
            counting = Counting(data, quick_rotation(data), largest_connected)
            return cls._of_counting(counting, n_clusters, alpha, int(lag))
        m = _checked_n_clusters(n_clusters, len(data.states))
        counting = Counting(data, rotation_of_frames(data), largest_connected, is_periodic(data))
        problem = cls._of_counting(counting, m, alpha, counting_lag(data, m, counting.rotation))
        problem._counting = counting.kept()
        return problem

    @classmethod
    def _of_counting(cls, counting: Counting, n_clusters: int, alpha: float, lag: int) -> Self:
        weights, rotation = counting.at(lag)
        problem = cls._of_chain(weights, n_clusters, alpha, 1)
        problem._process.set_frames(lag, rotation)
        return problem

    @classmethod
    @with_default_errstate
    def from_msm(
        cls,
        model: Any,
        n_clusters: int,
        *,
        alpha: float = DEFAULT_ALPHA,
        largest_connected: bool = False,
        lag: int | Literal["auto"] = 1,
    ) -> Self:
        """The problem of a Markov state model of deeptime.

        Parameters
        ----------
        model : deeptime MarkovStateModel
            Estimate it with reversible=False, or it has no net flow.
        n_clusters : int
            From 3 to the number of states.
        alpha : float
            The objective is alpha * net_flow + (1 - alpha) * coherence.
        largest_connected : bool
            Keep only the largest set of states that all reach each other.
        lag : int or "auto"
            The steps of the model that count as one. "auto" takes the lag that moves it about one cluster on.

        Returns
        -------
        Problem
            Its states keep the numbers that they had in the trajectories.

        Raises
        ------
        ValueError
            If the model has no transition matrix, or as for `from_transition_matrix`.
        """
        P, states = msm_parts(model)
        weights = transition_weights(P, None, states, largest_connected)
        origin = Origin("transition", independent_transitions(model))
        return cls._of_chain(weights._replace(origin=origin), n_clusters, alpha, lag)

    @classmethod
    def _of_chain(cls, weights: Weights, n_clusters: int, alpha: float, lag: Any) -> Self:
        problem = cls.__new__(cls)
        problem._set_up(weights.matrix, n_clusters, alpha, weights.states, weights.origin)
        instance = problem._instance
        # A reversible matrix that was saved with four decimals keeps about a thousandth.
        if instance.total_flow <= 2e-3 * instance.total:
            is_exactly = problem._process.is_symmetric
            degree = "so it has no net flow" if is_exactly else "or nearly: its net flow may be mere rounding"
            checks.warn(
                f"The model is reversible, {degree}. Estimate it without enforcing detailed balance: in deeptime, "
                "pass reversible=False, and do not symmetrise counts."
            )
        problem._lengthen(lag)
        problem._drop_our_rounding()
        return problem

    def _drop_our_rounding(self) -> None:
        """A steady state that we work out leaves a reversible chain some net flow, and a solve would chase it."""
        process = self._process
        if process.origin.kind in ("transition", "rates") and self._instance.total_flow and process.is_symmetric:
            matrix = checked_matrix((self._matrix + self._matrix.T) / 2)
            self._set_up(matrix, self.n_clusters, self.alpha, self._states, process.origin)
            if process.lag is not None:
                self._process.set_frames(process.lag, None)

    def _lengthen(self, lag: Any) -> None:
        """Replace the weights by those of so many steps. Those of rates stay per unit of time."""
        automatic = is_auto("lag", lag)
        if not automatic and lag == 1:
            return
        from .markov.lags import check_lag, lag_for_matrix, lagged  # a matrix as it stands starts sooner without them

        process = self._process
        chain, step = process.chain()
        if automatic:
            self._unlagged = (self._matrix, process.origin)
            lag = lag_for_matrix(chain, self.n_clusters)
        with serial_blas():
            rotation = process.rotation
        if lag > 1:
            matrix = lagged(chain, check_lag(int(lag)))
            matrix = matrix / (lag * step) if process.origin.kind == "rates" else matrix
            self._set_up(checked_matrix(matrix), self.n_clusters, self.alpha, self._states, process.origin.at_lag(lag))
        self._process.set_frames(int(lag), rotation)

    def _set_up(
        self, matrix: Matrix, n_clusters: int, alpha: float, states: Iterable[State] | None, origin: Origin
    ) -> None:
        m = _checked_n_clusters(n_clusters, matrix.shape[0])
        alpha = checks.alpha(alpha)
        self._states = checked_states(states, matrix.shape[0])
        (matrix.data if is_sparse(matrix) else matrix).flags.writeable = False
        self._matrix = matrix
        self._instance = Instance(weighted_pairs(matrix), matrix.shape[0], m, alpha)
        self._process = Process(matrix, self._instance, origin)

    def __getstate__(self) -> dict[str, Any]:
        """Plain values alone, so that a pickle outlives a change to our private classes."""
        rotation = None if self.lag is None else self._process.rotation
        return {
            "format": _PICKLE_FORMAT if self._stated else 1,
            "Q": self._matrix,
            "n_clusters": self.n_clusters,
            "alpha": self.alpha,
            "states": None if isinstance(self._states, range) else self._states,
            "lag": self.lag,
            "rotation": None if rotation is None else rotation._asdict(),
            "origin": self._process.origin._asdict(),
            "constraints": self._stated.arguments(),
            "attributes": {name: value for name, value in vars(self).items() if name not in _OWN_ATTRIBUTES},
        }

    @with_default_errstate
    def __setstate__(self, state: dict[str, Any]) -> None:
        state = _former.problem_state(state)
        check_format("This pickle", state["format"], _PICKLE_FORMAT)
        self._set_up(state["Q"], state["n_clusters"], state["alpha"], state["states"], Origin(**state["origin"]))
        if state["lag"] is not None:
            rotation = None if state["rotation"] is None else Rotation(**state["rotation"])
            self._process.set_frames(state["lag"], rotation)
        self._constrain(Stated.taken_from(dict(state["constraints"])))
        vars(self).update(state["attributes"])

    def __copy__(self) -> Self:
        """It shares the weights, and what has been worked out from them."""
        other = type(self).__new__(type(self))
        vars(other).update(vars(self))
        return other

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
        return self._instance.n_clusters

    @property
    def alpha(self) -> float:
        """The weight of net flow in the objective."""
        return self._instance.alpha

    @property
    def states(self) -> list[State]:
        """The name of each vertex."""
        return list(self._states)

    @property
    def lag(self) -> int | None:
        """The frames, or the steps of a matrix, over which the transitions go. None for a matrix as it was given."""
        return self._process.lag

    @with_default_errstate
    def constrained(
        self,
        *,
        fixed: Mapping[Any, int] | None = None,
        together: Iterable[Iterable[State]] | None = None,
        apart: Iterable[Iterable[State]] | None = None,
        min_size: int | None = None,
        max_size: int | None = None,
        min_share: float | None = None,
    ) -> Self:
        """The same problem, in which only the clusterings count that meet these constraints, and any that it has.

        States go by their names, which are their numbers if they have no others.

        Parameters
        ----------
        fixed : dict, optional
            The cluster of some states. A result's labels are then not shifted.
        together : list of groups, optional
            The states of each group share a cluster.
        apart : list of groups, optional
            No two states of a group do.
        min_size, max_size : int, optional
            The number of states in each cluster.
        min_share : float, optional
            Of the weight, in each cluster. A state's weight is the sum of its row of Q, the diagonal included. A
            billionth of this share may be lacking, so that rounding does not decide a tie.

        Returns
        -------
        Problem
            It shares the weights.

        Raises
        ------
        ValueError
            If a state is unknown, or the constraints contradict each other. It names those that do.

        Examples
        --------
        >>> import ccclust
        >>> import numpy as np
        >>> Q = 5 * np.roll(np.eye(6), 1, axis=1) + 1  # a ring of six states, in even noise
        >>> problem = ccclust.Problem(Q, n_clusters=3, states="abcdef")
        >>> narrower = problem.constrained(fixed={"a": 2}, together=[("a", "b"), ("c", "d")], min_size=2)
        >>> ccclust.solve(narrower).labels.tolist()
        [2, 2, 0, 0, 1, 1]
        """
        sizes = {"min_size": min_size, "max_size": max_size, "min_share": min_share}
        stated = Stated.taken_from({"fixed": fixed, "together": together, "apart": apart, **sizes})
        other = copy.copy(self)
        other._constrain(self._stated & stated)
        return other

    def _constrain(self, stated: Stated, counted: tuple[Ints, Floats] | None = None) -> None:
        self._stated = stated
        if stated:
            from .core.feasibility import Resolver  # a free problem starts sooner without it

            weights: Any = self._matrix.sum(axis=1) if counted is None else np.bincount(*counted, self.n_vertices)
            resolver = Resolver(self._states, weights, self.n_clusters, None if counted is None else counted[0])
            self._instance = self._instance.with_constraints(resolver.constraints(stated))

    @with_default_errstate
    def circulation(self) -> Self:
        """The same states, without the net flow that runs from sources to sinks.

        Such flow can outweigh a cycle, and the best clustering is then a mere cut. As `find_cycle` does for a table,
        this fits a ranking to each pair's odds, and keeps the net flow that is left, which enters each state as fast as
        it leaves. A pair keeps its traffic, unless that is less than its new net flow.

        Returns
        -------
        Problem
            With the same number of clusters, alpha and constraints. A model in its steady state keeps its weights.

        References
        ----------
        Bradley and Terry, "Rank Analysis of Incomplete Block Designs" (1952).

        Examples
        --------
        >>> import ccclust
        >>> import numpy as np
        >>> Q = 5 * np.roll(np.eye(6), 1, axis=1) + 1  # a ring of six states, in even noise
        >>> Q[0] += 40  # and a source
        >>> rounder = ccclust.Problem(Q, n_clusters=3).circulation()
        >>> np.allclose(rounder.Q.sum(axis=0), rounder.Q.sum(axis=1))
        True
        """
        from .markov.circulation import without_ranking

        other = copy.copy(self)
        other._is_circulation = True
        with serial_blas():
            matrix = without_ranking(self._matrix)
        if matrix is not self._matrix:
            other._set_up(checked_matrix(matrix), self.n_clusters, self.alpha, self._states, Origin())
            other._process.lag = self.lag
            other._constrain(self._stated)
        return other

    def objective(self, labels: ArrayLike) -> float:
        """The value of a clustering, whether or not it meets the constraints.

        Parameters
        ----------
        labels : array of int
            The cluster of each state, from 0 to n_clusters - 1.

        Returns
        -------
        float
            alpha * net_flow + (1 - alpha) * coherence.

        Raises
        ------
        ValueError
            If a label is missing or out of range, or a cluster is empty.
        """
        return self._instance.evaluate(checked_labels(labels, self.n_vertices, self.n_clusters))[0]

    def __repr__(self) -> str:
        constraints = "".join(f", {name}" for name in self._stated.names)
        return f"<Problem: {self.n_vertices} vertices, {self.n_clusters} clusters, alpha={self.alpha:.6g}{constraints}>"


def _unlabelled(matrix: Any, states: Iterable[State] | None) -> tuple[Any, Iterable[State] | None]:
    """The labels of a table match its columns to its rows, and may tell its direction."""
    refuse_what_needs_reading(matrix)
    if not has_labels(matrix):
        return matrix, states
    from .io.doors import labelled_matrix  # an array starts sooner without it

    arcs = labelled_matrix(matrix)
    return arcs.matrix, arcs.states if states is None else states


def _numbered(trajectories: Any) -> DiscreteTrajectories:
    refuse_what_needs_reading(trajectories)
    runs = trajectories if isinstance(trajectories, list | tuple) else [trajectories]
    dims = getattr(trajectories, "dims", ())
    is_block = len(dims) == 2 and "time" not in dims  # of xarray, with a trajectory in each row as in any array
    if is_block or not any(map(has_labels, {type(run): run for run in runs}.values())):
        return numbered(trajectories)
    if any(hasattr(run, "columns") and len(run.columns) > 1 for run in runs):
        raise ValueError("Pass one column of the DataFrame, a list of its columns, or the whole table to ccclust.read.")
    from .io.doors import labelled_trajectories

    return labelled_trajectories(trajectories)


def checked_problem(problem: Any) -> Problem:
    """The argument if it is a Problem, or a ValueError."""
    if not isinstance(problem, Problem):
        raise ValueError(f"Expected a Problem, not {type(problem).__name__}. Use ccclust.Problem(Q, n_clusters).")
    return problem


def instance_of(problem: Any) -> Instance:
    """What the engines are given."""
    return checked_problem(problem)._instance


def unchecked_problem(
    matrix: Matrix, n_clusters: int, alpha: float, states: Iterable[State] | None, origin: Origin | None = None
) -> Problem:
    """From a matrix that we made, without warnings."""
    problem = Problem.__new__(Problem)
    problem._set_up(matrix, n_clusters, alpha, states, origin or Origin())
    return problem


def lagged_problem(
    Q: Matrix, states: Iterable[State] | None, n_clusters: int, lag: int, alpha: float, rotation: Rotation | None
) -> Problem:
    """From weights that we made at this lag, of a process whose rotation is known, without warnings."""
    problem = unchecked_problem(Q, n_clusters, alpha, states)
    problem._process.set_frames(lag, rotation)
    return problem


def counted_problem(
    counts: Matrix, states: Iterable[State] | None, n_clusters: int, lag: int, alpha: float, rotation: Rotation | None
) -> Problem:
    return lagged_problem(counts / counts.sum(), states, n_clusters, lag, alpha, rotation)


def problem_of_weights(weights: Weights, n_clusters: int, alpha: float | None, lag: Any) -> Problem:
    """From weights that we made, without warnings. Without an alpha, it gets one at which the net flow rules."""
    given = DEFAULT_ALPHA if alpha is None else alpha
    problem = unchecked_problem(weights.matrix, n_clusters, given, weights.states, weights.origin)
    problem._lengthen(lag)
    problem._drop_our_rounding()
    problem._alpha_is_chosen = alpha is None
    return with_alpha_unless_given(problem, alpha_for_flow(problem._instance.total, problem._instance.total_flow))


def with_alpha_unless_given(problem: Problem, alpha: float) -> Problem:
    if not problem._alpha_is_chosen or alpha == problem.alpha:
        return problem
    other = copy.copy(problem)
    instance = Instance(problem._instance.pairs, problem.n_vertices, problem.n_clusters, alpha)
    other._instance = instance.with_constraints(problem._instance.constraints)
    return other


def counting_of(problem: Problem) -> Counting | None:
    """The trajectories of a problem whose lag was left to us."""
    return problem._counting


def recounted(problem: Problem, counting: Counting, lag: int) -> Problem:
    """The problem for trajectories that it holds, at this lag, and without the warnings that they have had."""
    if counting is problem._counting and lag == problem.lag:
        return problem
    with checks.muted():
        other = Problem._of_counting(counting, problem.n_clusters, problem.alpha, lag)
    return _derived_like(problem, other)


def unlagged_of(problem: Problem) -> Problem | None:
    """A matrix whose lag was left to us, as it was given."""
    if problem._unlagged is None:
        return None
    matrix, origin = problem._unlagged
    return unchecked_problem(matrix, problem.n_clusters, problem.alpha, problem.states, origin)


def relagged(problem: Problem, lag: int) -> Problem:
    """The problem for such a matrix, at this lag."""
    other = unlagged_of(problem)
    assert other is not None
    other._lengthen(lag)
    other._drop_our_rounding()
    other._process.lag = lag
    return _derived_like(problem, other)


def _derived_like(problem: Problem, other: Problem) -> Problem:
    """The same data at another lag, with all that was done to the problem since it was made."""
    other = other.circulation() if problem._is_circulation else other
    return read_from(constrained(other, problem._stated), problem._input)


def constrained(problem: Problem, stated: Stated, counted: tuple[Ints, Floats] | None = None) -> Problem:
    """With these constraints too. Sizes and shares are of the counted states and their weights, or else of Q."""
    other = copy.copy(problem)
    other._constrain(problem._stated & stated, counted)
    return other


def stated_of(source: Any) -> Stated:
    """The constraints of a Problem. Any other source of data has none."""
    return source._stated if isinstance(source, Problem) else Stated()


def constraint_arrays(problem: Problem) -> dict[str, ArrayLike]:
    """As a certificate holds them. Empty for a free problem."""
    constraints, stated = problem._instance.constraints, problem._stated
    if constraints is None:
        return {}
    n = problem.n_vertices
    return {
        "fixed": constraints.pins,
        "together": constraints.leaders,
        "apart": constraints.apart_pairs,
        "min_size": stated.min_size,
        "max_size": min(stated.max_size or n, n),
        "min_share": stated.min_share,
    }


def feasible_labels(problem: Problem, labels: ArrayLike, name: str = "labels") -> Ints:
    """A copy of a user's labels that meets the constraints, or a ValueError. They are shifted to suit fixed states."""
    checked = checked_labels(labels, checked_problem(problem).n_vertices, problem.n_clusters, name)
    constraints = problem._instance.constraints
    if constraints is None:
        return checked
    checked = constraints.aligned(checked) if constraints.pinned.size else checked
    if broken := constraints.broken(checked):
        raise ValueError(f"{name} must meet the problem's constraints, and breaks {broken} ({flag(broken)}).")
    return checked


def without_counts(problem: Problem) -> Problem:
    """For whole numbers that the user has called plain weights."""
    problem._process.origin = Origin()
    if problem._unlagged is not None:
        problem._unlagged = (problem._unlagged[0], Origin())
    return problem


def read_from(problem: Problem, file: FileIdentity | None) -> Problem:
    problem._input = file
    return problem


def input_of(source: Any) -> FileIdentity | None:
    """The file that a Problem was read from, or that any other source of data is."""
    return source._input if isinstance(source, Problem) else identity_of(source)


def process_of(problem: Problem) -> Process:
    return problem._process


def with_clusters(problem: Problem, n_clusters: int) -> Problem:
    """The same graph, not copied, with another number of clusters."""
    other = copy.copy(problem)
    other._instance = problem._instance.with_clusters(_checked_n_clusters(n_clusters, problem.n_vertices))
    other._constrain(problem._stated)
    return other


def flow_matrix(problem: Problem, labels: Ints) -> Floats:
    """The weight from each cluster to each, the diagonal of Q included."""
    flows = np.diag(np.bincount(labels, problem.Q.diagonal(), problem.n_clusters).astype(np.float64))
    add_cluster_flows(problem._instance.pairs, labels, flows)
    return flows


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
