"""read: from a file or an object to a Problem."""

from typing import Any, Literal

from .core import checks
from .core.caveats import DEFAULT_ALPHA
from .core.files import identity_of
from .core.floating_point import with_default_errstate
from .core.weights import Matrix
from .io.data import Arcs, Series, numbered_frames
from .io.options import KINDS, Options
from .io.pipeline import read_as
from .markov.connectivity import connectivity, largest_connected_set, restricted
from .markov.estimates import rate_weights
from .markov.model import Model
from .markov.rotation import is_auto
from .problem import Problem, problem_of_weights, read_from, without_counts


@with_default_errstate
def read(
    path: Any,
    n_clusters: int | None = None,
    *,
    kind: str = "auto",
    state: Any = None,
    time: Any = None,
    group: Any = None,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | None = None,
    missing: Any = (),
    key: str | int | None = None,
    skip: int | None = None,
    transpose: bool | None = None,
    backwards: bool | None = None,
    day_first: bool | None = None,
    separator: str | None = None,
    comments: bool | None = None,
    exact_names: bool | None = None,
    alpha: float | None = None,
    lag: int | Literal["auto"] | None = None,
    largest_connected: bool = False,
) -> Problem:
    """Read a problem from a matrix, a table of edges, a graph, or states in time.

    Parameters
    ----------
    path : path or object
        A path, an open file, "-" for standard input, or a table, Series, groupby, array, list, graph, AnnData or
        deeptime model.
    n_clusters : int
        Needed unless a .cyc file gives it, and overrides the file's own.
    kind : {"auto", "weights", "transition", "counts", "rates", "edges", "trajectory", "sequences", "letters"}
        What the source holds. "sequences" has one in each row, and "letters" one on each line, a letter a step.
    state, time, group : heading or position from 0, or a list of them
        The columns of a long table. `group` tells the trajectories apart. False says that there is no time or group.
        Several columns of 0 and 1 under `state` are one column of states, which their headings name.
    source, target, weight : heading or position from 0
        The columns of an edge table. `weight=False` counts each row once. For sequences, `weight` is how often
        each was seen.
    missing : sequence
        Further codes for "no observation". False keeps all other values, such as -1 or NA, and may stand
        among the codes.
    key : str
        A sheet, a variable, or a path within HDF5.
    skip : int
        The table begins after so many lines, or rows of a sheet. Nothing above it is looked at.
    transpose : bool, optional
        The matrix has "to" down its rows.
    backwards : bool
        Whether the time counts down, as an age does. Without a time, True says that the last row is the earliest.
    day_first : bool
        Whether 01/02/2024 is in February, where the column does not show it.
    separator : str, optional
        What parts the cells of a text. " " stands for any run of spaces.
    comments : bool, optional
        False says that no line is a comment, so that a name may begin with #. True says that all such lines are.
    exact_names : bool, optional
        For states and groups whose names differ only in case, spaces or a full stop: True keeps them apart, and
        False merges them.
    alpha : float, optional
        The objective is alpha * net_flow + (1 - alpha) * coherence. By default the paper's 1 / 1.001, and for rates
        near enough to 1 that their net flow outweighs the traffic that balances.
    lag : int or "auto", optional
        The frames of a trajectory, or the steps of a matrix, that count as one. "auto" moves about one cluster on. It
        is the default for trajectories, and for a matrix that is 1.
    largest_connected : bool
        Keep only the largest strongly connected set of states.

    Returns
    -------
    Problem
        The logger "ccclust.read" tells in one line what was read.

    Raises
    ------
    ValueError
        If the source is damaged or ambiguous. The message names the place, and the options that settle it.
    OSError
        If the file cannot be opened.

    Warns
    -----
    InputWarning
        Where something was left out, such as a title or a column of numbers.

    Examples
    --------
    >>> import ccclust
    >>> import io
    >>> edges = io.StringIO("from,to,count\\nG1,S,9\\nS,M,8\\nM,G1,9\\nS,G1,1\\n")
    >>> problem = ccclust.read(edges, n_clusters=3)
    >>> problem.states, problem.Q[0].tolist()
    (['G1', 'M', 'S'], [0.0, 0.0, 9.0])
    """
    checks.choice("kind", kind, KINDS)
    columns: dict[str, Any] = {"state": state, "time": time, "group": group, "source": source, "target": target}
    spelling: dict[str, Any] = {"missing": missing, "key": key, "skip": skip, "day_first": day_first}
    spelling |= {"separator": separator, "comments": comments, "exact_names": exact_names}
    options = Options(kind=kind, weight=weight, transpose=transpose, backwards=backwards, **columns, **spelling)

    def use(data: Arcs | Series) -> Problem:
        m = getattr(data, "n_clusters", None) if n_clusters is None else n_clusters
        if m is None:
            raise ValueError("The input does not give the number of clusters. Pass n_clusters, or -m.")
        if isinstance(data, Series):
            return _of_series(data, m, largest_connected, alpha, "auto" if lag is None else lag)
        problem = _of_arcs(data, m, largest_connected, alpha, 1 if lag is None else lag)
        return without_counts(problem) if kind == "weights" else problem

    return read_from(read_as(path, options, use), identity_of(path))


def _of_series(series: Series, n_clusters: int, largest_connected: bool, alpha: float | None, lag: Any) -> Problem:
    series.of_states().check_length(2 if is_auto("lag", lag) else lag + 1)
    frames = numbered_frames(series, repeats=False)[0]
    alpha = DEFAULT_ALPHA if alpha is None else alpha
    return Problem.from_trajectories(frames, n_clusters, lag=lag, alpha=alpha, largest_connected=largest_connected)


def _of_arcs(arcs: Arcs, n_clusters: int, largest_connected: bool, alpha: float | None, lag: Any) -> Problem:
    matrix = arcs.matrix
    states = arcs.states
    if arcs.kind == "rates":
        return _of_rates(matrix, states, n_clusters, largest_connected, alpha, lag)
    options: dict[str, Any] = {"alpha": DEFAULT_ALPHA if alpha is None else alpha, "lag": lag}
    if arcs.kind != "weights":
        build = Problem.from_counts if arcs.kind == "counts" else Problem.from_transition_matrix
        return build(matrix, n_clusters, states=states, largest_connected=largest_connected, **options)
    if largest_connected:
        states = states or range(matrix.shape[0])
        matrix, states = restricted(matrix, states, connectivity(matrix, states).largest)
    return Problem(matrix, n_clusters, states=states, **options)


def _of_rates(rates: Matrix, states: Any, n_clusters: int, largest_connected: bool, alpha: Any, lag: Any) -> Problem:
    from .markov.balance import is_reversible, may_be_rounded  # a plain matrix starts sooner without them
    from .markov.parts import Part

    weights = rate_weights(rates, states, largest_connected)
    part = Part(Model(matrix=rates, kind="rates", states=()), largest_connected_set(rates), is_a_table=False)
    if is_reversible(part.matrix) or may_be_rounded(part):
        checks.warn("The rates are in detailed balance, up to the rounding of their digits, so they have no net flow.")
        alpha = DEFAULT_ALPHA if alpha is None else alpha  # one with more nines would follow that rounding
    return problem_of_weights(weights, n_clusters, alpha, lag)
