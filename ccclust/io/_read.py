"""read: find a file's format, and what its numbers mean."""

import contextlib
import logging
import os
from collections.abc import Iterator
from pathlib import Path

from ..core import checks
from ..core.files import PathLike
from ..core.weights import checked_matrix, sums_to_one
from ..problem import DEFAULT_ALPHA, Problem
from ._arrays import array_content, binary_arrays, is_matrix_market, matrix_market
from ._content import KINDS, MATRIX_KINDS, Content
from ._cyc import has_cyc_header, parse_cyc
from ._layouts import table_content
from ._table import Table
from ._text import decoded, read_bytes

_log = logging.getLogger("ccclust.read")
_ASSUMED = {"transition": "a transition matrix, as its rows sum to 1", "edges": "edges", "trajectory": "a trajectory"}


def read(
    path: PathLike,
    n_clusters: int | None = None,
    *,
    kind: str = "auto",
    alpha: float = DEFAULT_ALPHA,
    lag: int = 1,
    largest_connected: bool = False,
) -> Problem:
    """Read a problem from a .cyc file, a text table, .npy, .npz, Matrix Market or .mat, gzipped or not.

    Parameters
    ----------
    n_clusters : int
        Needed unless a .cyc file gives it, and overrides the file's own.
    kind : {"auto", "weights", "transition", "counts", "edges", "trajectory"}
        What the file holds. "auto" warns of what it assumed, unless that is plain weights.
    lag : int
        For trajectories.
    largest_connected : bool
        Keep only the largest strongly connected set of states.
    """
    checks.choice("kind", kind, KINDS)
    checks.integer("lag", lag, 1)
    with naming(path):
        content, own_clusters = file_content(path, kind)
        n_clusters = own_clusters if n_clusters is None else n_clusters
        if n_clusters is None:
            raise ValueError("The file does not give the number of clusters. Pass n_clusters, or -m.")
        if kind == "auto":
            kind = _assumed_kind(content, path)
        if kind == "trajectory":
            return Problem.from_trajectories(
                content.data, n_clusters, lag=lag, alpha=alpha, largest_connected=largest_connected
            )
        if lag != 1:
            raise ValueError("lag applies to trajectories, and this file holds none.")
        if kind in ("transition", "counts"):
            build = Problem.from_counts if kind == "counts" else Problem.from_transition_matrix
            return build(
                content.data, n_clusters, alpha=alpha, states=content.states, largest_connected=largest_connected
            )
        if largest_connected:
            content = _largest_connected(content)
        return Problem(content.data, n_clusters, alpha=alpha, states=content.states)


@contextlib.contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Put the file's name before the message of a ValueError."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"Expected the path of a file, not {type(path).__name__}.")
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{path}{',' if str(error).startswith('line ') else ':'} {error}") from None


def file_content(path: PathLike, kind: str) -> tuple[Content, int | None]:
    """What the file holds, and its own number of clusters if it has one. The bytes decide, not the name."""
    data, suffix = read_bytes(path), Path(str(path).lower().removesuffix(".gz")).suffix
    if (arrays := binary_arrays(data, suffix)) is not None:
        return array_content(arrays, kind), None
    text = decoded(data)
    del data
    if is_matrix_market(text):
        return array_content(matrix_market(text), kind), None
    if text[:100].lstrip().startswith(('{"', "{\n", "[[", "[\n", "<?xml", "<!")):
        raise ValueError("This is JSON or markup, not a table. A saved result is read by Result.load.")
    if suffix not in (".cyc", ".spa") and not has_cyc_header(text):
        return table_content(Table(text), kind), None
    if kind not in ("auto", *MATRIX_KINDS):
        raise ValueError(f"A .cyc file holds a matrix, so kind cannot be {kind!r}.")
    matrix, n_clusters = parse_cyc(text)
    return Content("weights", matrix), n_clusters


def _assumed_kind(content: Content, path: PathLike) -> str:
    kind = content.form
    if kind == "matrix":
        matrix = checked_matrix(content.data)
        if sums_to_one(matrix, axis=1):
            kind = "transition"
        elif sums_to_one(matrix, axis=0):
            return "transition"  # its error says to transpose
        else:
            _log.info("Read %s as a matrix of weights. Pass --kind if it holds something else.", path)
            return "weights"
    if kind in _ASSUMED:
        checks.warn(f"Read {path} as {_ASSUMED[kind]}. Pass kind={kind!r} (--kind {kind}) to confirm, or another kind.")
    return kind


def _largest_connected(content: Content) -> Content:
    from ..markov.connectivity import connectivity, restricted

    matrix = checked_matrix(content.data)
    states = content.states or range(matrix.shape[0])
    return Content(content.form, *restricted(matrix, states, connectivity(matrix, states).largest))
