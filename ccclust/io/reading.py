"""read: from a file or an object to a Problem."""

import logging
from typing import Any, Literal

from ..core import checks
from ..markov.connectivity import connectivity, restricted
from ..markov.models import rate_weights
from ..problem import DEFAULT_ALPHA, Problem
from .formats.sources import name_of, naming, parsed
from .meaning.found import Arcs, Series
from .meaning.layouts import interpreted
from .meaning.units import with_units
from .request import KINDS, Request, option
from .series import numbered_frames

_log = logging.getLogger("ccclust.read")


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
    transpose: bool = False,
    day_first: bool | None = None,
    alpha: float = DEFAULT_ALPHA,
    lag: int | Literal["auto"] = 1,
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
    source, target, weight : heading or position from 0
        The columns of an edge table. `weight=False` counts each row once.
    missing : sequence
        Further codes for "no observation". False keeps NA, None and the like as states.
    key : str
        A sheet, a variable, or a path within HDF5.
    transpose : bool
        The matrix has "to" down its rows.
    day_first : bool
        Whether 01/02/2024 is in February, where the column does not show it.
    alpha : float
        The objective is alpha * net_flow + (1 - alpha) * coherence.
    lag : int or "auto"
        For trajectories: the frames for a step.
    largest_connected : bool
        Keep only the largest strongly connected set of states.

    Returns
    -------
    Problem
        The logger "ccclust.read" tells in one line what was read.

    Raises
    ------
    ValueError
        If the source is damaged or ambiguous. The message names the place, and the option that settles it.
    OSError
        If the file cannot be opened.

    Warns
    -----
    InputWarning
        Where it had to guess.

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
    request = Request(
        kind=kind,
        state=state,
        time=time,
        group=group,
        source=source,
        target=target,
        weight=weight,
        missing=missing,
        key=key,
        transpose=transpose,
        day_first=day_first,
    )
    with naming(path):
        found = interpreted(parsed(path), request)
        if isinstance(found, Arcs):
            found = with_units(found, request)
        own_clusters = found.n_clusters if isinstance(found, Arcs) else None
        n_clusters = own_clusters if n_clusters is None else n_clusters
        if n_clusters is None:
            raise ValueError("The input does not give the number of clusters. Pass n_clusters, or -m.")
        if isinstance(found, Series):
            frames = numbered_frames(found)[0]
            problem = Problem.from_trajectories(
                frames, n_clusters, lag=lag, alpha=alpha, largest_connected=largest_connected
            )
        elif lag != 1:
            raise ValueError("lag applies to trajectories, and this holds none.")
        else:
            problem = _of_arcs(found, n_clusters, alpha, largest_connected)
    if own_clusters is None:  # the format of a .cyc file leaves nothing to tell
        report(path, found)
    return problem


def report(source: Any, found: Arcs | Series) -> None:
    """Say what was read. Where the contents alone decided the kind, that is a warning."""
    line = f"Read {name_of(source) or 'the ' + type(source).__name__} as {found.description}."
    if found.assumed is None:
        _log.info("%s", line)
    else:
        checks.warn(f"{line} Pass {option('kind', found.assumed)} to confirm, or another kind.")


def _of_arcs(arcs: Arcs, n_clusters: int, alpha: float, largest_connected: bool) -> Problem:
    matrix, states = arcs.matrix, arcs.states
    if arcs.kind == "rates":
        matrix, states = rate_weights(matrix, states, largest_connected)
    elif arcs.kind != "weights":
        build = Problem.from_counts if arcs.kind == "counts" else Problem.from_transition_matrix
        return build(matrix, n_clusters, alpha=alpha, states=states, largest_connected=largest_connected)
    elif largest_connected:
        states = states or range(matrix.shape[0])
        matrix, states = restricted(matrix, states, connectivity(matrix, states).largest)
    return Problem(matrix, n_clusters, alpha=alpha, states=states)
