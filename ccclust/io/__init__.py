"""Reading and writing problems."""

from .._files import PathLike
from ..problem import DEFAULT_ALPHA, Problem
from ._cyc import parse_cyc
from ._text import decoded, read_bytes

__all__ = ["read"]


def read(path: PathLike, n_clusters: int | None = None, *, alpha: float = DEFAULT_ALPHA) -> Problem:
    """Read a .cyc file. n_clusters overrides the file's own."""
    try:
        matrix, own = parse_cyc(decoded(read_bytes(path)))
        n_clusters = own if n_clusters is None else n_clusters
        if n_clusters is None:
            raise ValueError("The file does not give the number of clusters. Pass n_clusters, or -m.")
        return Problem(matrix, n_clusters, alpha=alpha)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
