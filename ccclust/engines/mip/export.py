"""Writing a formulation for another solver. SCIP's own writers would drop coefficients below its tolerance."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...core import checks
from ...core.files import PathLike, replacing
from ...core.floating_point import with_default_errstate
from ...problem import Problem, input_of, instance_of
from ..cuts.rows import entries_of
from .formulations import Formulation, check_size, compact, linearised
from .options import FORMULATIONS

_MAX_LINKING_ROWS = 10_000_000


@with_default_errstate
def write_model(problem: Problem, path: PathLike, formulation: str = "cc") -> None:
    """Write one of the paper's mixed-integer programs for another solver, on the scale of the problem's weights.

    x_i_s is 1 when vertex i is in cluster s. The problem's constraints are among the rows. No other vertex is fixed, so
    without fixed states each clustering appears in all its rotations. The compact model has all its linking rows, and
    binary y and z. Scale the weights up first if they are near the other solver's tolerances.

    Parameters
    ----------
    problem : Problem
    path : path
        Its ending, .lp or .mps, chooses the format.
    formulation : {"cc", "rlt"}
        The compact model, or the one from reformulation and linearisation.

    Raises
    ------
    ValueError
        If the path cannot be written, is the file that was read or has another ending, or the model is too large.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 2.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise ValueError(f"{path} must end in .lp or .mps, which chooses the format.")
    instance = instance_of(problem)
    check_size(instance, checks.choice("formulation", formulation, FORMULATIONS))
    rows = 4 * instance.n_clusters * instance.pairs.first.size
    if rows > _MAX_LINKING_ROWS:
        raise ValueError(f"The model is too large: {rows:,} linking rows, past the limit of {_MAX_LINKING_ROWS:,}.")
    with replacing(path, input_of(problem)) as temporary, temporary.open("w", encoding="ascii", newline="\n") as file:
        model = compact(instance, lazy=False) if formulation == "cc" else linearised(instance)
        lines = (_lp_lines if suffix == ".lp" else _mps_lines)(model, model.variable_names())
        file.writelines(line + "\n" for line in lines)


def _lp_lines(model: Formulation, names: list[str]) -> Iterator[str]:
    yield "Maximize\n objective:"
    yield from (f" {weight:+} {name}" for weight, name in zip(model.objective()[0].tolist(), names, strict=True))
    yield "Subject To"
    for row, entries in enumerate(entries_of(model.matrix)):
        terms = [f"{value:+.17g} {names[column]}" for column, value in entries]
        wrapped = "\n  ".join(" ".join(terms[at : at + 8]) for at in range(0, len(terms), 8))  # readers limit lines
        yield f" c{row}: {wrapped} {'=' if model.equal[row] else '<='} {model.rhs[row]:.17g}"
    yield "Bounds"
    yield from (f" 0 <= {name} <= 1" for name in names[model.n_binary :])
    yield "Binaries"
    yield from (f" {name}" for name in names[: model.n_binary])
    yield "End"


def _mps_lines(model: Formulation, names: list[str]) -> Iterator[str]:
    """Free MPS, with two spaces at least between fields, so that no reader takes it for the fixed format."""
    yield "NAME          ccclust\nOBJSENSE\n    MAX\nROWS\n N  objective"
    yield from (f" {'E' if equal else 'L'}  c{row}" for row, equal in enumerate(model.equal))
    yield "COLUMNS\n    MARKER                 'MARKER'                 'INTORG'"
    weights = model.objective()[0].tolist()
    for column, entries in enumerate(entries_of(model.matrix.tocsc())):
        yield f"    {names[column]:8}  objective  {weights[column]}"
        yield from (f"    {names[column]:8}  c{row:<7}  {value:.17g}" for row, value in entries)
        if column + 1 == model.n_binary:
            yield "    MARKER                 'MARKER'                 'INTEND'"
    yield "RHS"
    yield from (f"    RHS       c{row:<7}  {model.rhs[row]:.17g}" for row in np.flatnonzero(model.rhs))
    yield "BOUNDS"
    yield from (f" UP BOUND     {name:8}  1" for name in names)
    yield "ENDATA"
