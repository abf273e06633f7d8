"""The files that we write: a problem as .cyc, and tables that a spreadsheet opens as they were meant."""

import csv
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .core import checks
from .core.files import PathLike, replacing
from .core.states import is_gap
from .core.weights import MAX_DENSE_VERTICES, is_sparse
from .problem import Problem, checked_problem, input_of, stated_of


def write(problem: Problem, path: PathLike) -> None:
    """Write the weights, exactly, and the number of clusters in the .cyc format of the paper's instances.

    Parameters
    ----------
    problem : Problem
        The format has no place for its alpha, its names or its constraints. `write_model` keeps the last.
    path : path
        The file is written whole or not at all.

    Raises
    ------
    ValueError
        If the path cannot be written or is the file that was read, or the problem has over 10,000 states.
    """
    n = checked_problem(problem).n_vertices
    if n > MAX_DENSE_VERTICES:
        raise ValueError(f"A .cyc file lists n² entries, so its limit is {MAX_DENSE_VERTICES:,} vertices, not {n:,}.")
    if stated := stated_of(problem):
        checks.warn_of_result(f"A .cyc file has no place for constraints, so it lacks {stated.in_words()}.")
    with replacing(path, input_of(problem)) as temporary, temporary.open("w", encoding="ascii", newline="\n") as file:
        file.write(f"# p {n} {problem.n_clusters}\n")
        for vertex in range(n):
            row = problem.Q[[vertex]].toarray()[0] if is_sparse(problem.Q) else problem.Q[vertex]
            file.write(" ".join(repr(weight) if weight else "0" for weight in row.tolist()) + "\n")


def write_columns(columns: Mapping[str, Sequence[Any]], path: PathLike) -> None:
    headings, cells = list(map(_cell, columns)), [list(map(_cell, column)) for column in columns.values()]
    # Without the byte-order mark, Excel reads other letters than ASCII in its own code page.
    plain = all(cell.isascii() for column in (headings, *cells) for cell in column if isinstance(cell, str))
    with (
        replacing(path) as temporary,
        temporary.open("w", encoding="utf-8" if plain else "utf-8-sig", newline="") as file,
    ):
        csv.writer(file, lineterminator="\n").writerow(headings)
        csv.writer(file, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n").writerows(zip(*cells, strict=True))


def plain_values(values: np.ndarray) -> list[Any]:
    """As Python values, with dates as text that is no finer than they are."""
    if values.dtype.kind == "M":
        known = values[~np.isnat(values)]
        unit = next((unit for unit in ("D", "s", "ms", "us") if np.all(known == known.astype(f"M8[{unit}]"))), "ns")
        return [None if text == "NaT" else text for text in values.astype(f"M8[{unit}]").astype(str).tolist()]
    return (values / np.timedelta64(1, "s") if values.dtype.kind == "m" else values).tolist()


def _cell(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(value, int | float):
        return value if value == value else ""
    text = "" if is_gap(value) else str(value)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r")) else text
