"""What a file turns out to hold, before it is known what the numbers mean."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core import checks
from ..core.states import State
from ..core.weights import Matrix, matrix_of_arcs
from ..markov.trajectories import number_states
from ._table import is_number

MATRIX_KINDS = ("weights", "transition", "counts")
KINDS = ("auto", *MATRIX_KINDS, "edges", "trajectory")
_WHOLE = re.compile(r"-?(0|[1-9][0-9]{0,17})")
_WRITTEN_AS_FLOAT = re.compile(r"[-+]?[0-9]+[.,][0-9]*([eE][-+]?[0-9]+)?")


class Content(NamedTuple):
    """form is "matrix", "edges" or "trajectory". data is a matrix for the first two, else a list of trajectories."""

    form: str
    data: Any
    states: Sequence[State] | None = None


def ambiguous(what: str, *kinds: str) -> ValueError:
    return ValueError(f"{what}. Say what it holds with kind (--kind): {' or '.join(map(repr, kinds))}.")


def typed_names(cells: Sequence[str]) -> list[Any]:
    """Integers if all the names are whole numbers, also when saved as 1.0e+00. Else the text, so that 007 stays."""
    distinct = set(cells)
    if not all(_WHOLE.fullmatch(cell) or _WRITTEN_AS_FLOAT.fullmatch(cell) for cell in distinct):
        return list(cells)
    values = {cell: int(cell) if _WHOLE.fullmatch(cell) else float(cell.replace(",", ".")) for cell in distinct}
    if not all(abs(value) < 2**63 and value == int(value) for value in values.values()):
        return list(cells)
    whole = {cell: int(value) for cell, value in values.items()}
    return [whole[cell] for cell in cells]


def edge_content(ends: np.ndarray, weights: np.ndarray | None) -> Content:
    """ends lists each edge's source and target in turn. Repeated edges add up."""
    codes, states = number_states(ends)
    matrix: Matrix = matrix_of_arcs(codes[::2], codes[1::2], weights, len(states))
    return Content("edges", matrix, states)


def could_be_three_edges(values: np.ndarray) -> bool:
    """Whether a 3 × 3 matrix also makes sense as (from, to, weight) three times."""
    ends = values[:, :2]
    return bool((ends == np.rint(ends)).all() and (ends[:, 0] != ends[:, 1]).all() and np.unique(ends).size >= 3)


def are_fractions(names: list[object]) -> bool:
    return (
        isinstance(names[0], str)
        and all(is_number(str(name)) for name in names)
        and any("." in str(name) or "," in str(name) for name in names)
    )


def counts_up(cells: list[str], by_one: bool = False) -> bool:
    """Whether these look like the numbers of states, and not like weights."""
    if not all(cell.isascii() and cell.isdigit() and len(cell) < 19 for cell in cells):
        return False
    steps = np.diff([int(cell) for cell in cells])
    return bool((steps == 1).all() and int(cells[0]) < 2) if by_one else bool((steps > 0).all())


def trajectories_in(array: np.ndarray) -> list[np.ndarray]:
    """Time runs along the longer side of a table."""
    trajectories = without_clocks(list(array.T if array.shape[0] > array.shape[1] else array))
    if len(trajectories) > 1:
        side = "column" if array.shape[0] > array.shape[1] else "row"
        checks.warn(f"Each {side} was read as one trajectory of {max(array.shape):,} frames.")
    return trajectories


def without_clocks(series: list[np.ndarray]) -> list[np.ndarray]:
    """Beside real trajectories, a long series that only ever rises is the time, or numbers the runs."""
    numeric = [one for one in series if one.size >= 20 and not isinstance(one[0], str | bytes)]
    rising = [one for one in numeric if one[0] < one[-1] and (one[:-1] <= one[1:]).all()]
    if len(rising) in (0, len(series)):
        return series
    if not all((one[:-1] < one[1:]).all() for one in rising):
        raise ValueError("One series never falls, as if it numbered the runs. Save a table with the header run,state.")
    checks.warn("A series that always rises was taken for the time, and left out.")
    return [one for one in series if not any(one is clock for clock in rising)]
