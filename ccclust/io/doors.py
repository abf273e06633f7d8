"""What the constructors of Problem take from an object with labels. They read it as `read` does."""

from typing import Any

from ..markov.trajectories import DiscreteTrajectories
from .data import Arcs, numbered_frames
from .options import Options
from .pipeline import read_as

_ADVICE = "For other tables, and for options, use ccclust.read."


def labelled_matrix(source: Any) -> Arcs:
    arcs = _read(source, "weights")
    if arcs.are_edges:
        raise ValueError(f"A matrix must be square and hold real numbers, but this table lists edges. {_ADVICE}")
    return arcs


def labelled_trajectories(source: Any) -> DiscreteTrajectories:
    return numbered_frames(_read(source, "trajectory"))[0]


def _read(source: Any, kind: str) -> Any:
    """A constructor has no options of reading, and takes the names as they stand."""
    try:
        return read_as(source, Options(kind=kind, missing=False, exact_names=True), lambda data: data)
    except ValueError as error:
        raise ValueError(f"{error} {_ADVICE}") from None
