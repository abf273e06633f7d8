"""The .cyc format of SCIP's CycleClustering: the header `# p n m`, then n × n numbers in any line layout."""

import re
from typing import NoReturn

import numpy as np

from ccclust_kernels.arrays import Floats

from ..core.files import PathLike, replacing
from ..core.weights import MAX_DENSE_VERTICES, check_shape, is_sparse
from ..problem import Problem, checked_problem
from .tables.cells import is_float

# Comments, or a title, may come first.
_HEADER = re.compile(r"(?:[^\n]*\n){0,20}?[^\S\n]*#[^\S\n]*p[^\S\n]+(?=[-+\d])([^\n]*)")
_CHUNK = 2**24


def has_cyc_header(start: str) -> bool:
    return _HEADER.match(start) is not None


def parse_cyc(text: str) -> tuple[Floats, int | None]:
    """The matrix, and the header's number of clusters. Older files lack that, or have a further number after it."""
    header = _HEADER.match(text[:8192])
    if header is None:
        raise ValueError("line 1: expected the header `# p n m`, with the numbers of vertices and clusters.")
    header_line, fields = header.group().count("\n") + 1, header.group(1).split("#")[0].split()
    whole = all(re.fullmatch(r"[0-9]{1,18}", field) for field in fields[:2])
    if not whole or len(fields) > 4 or not all(map(is_float, fields)):
        raise ValueError(f"line {header_line}: the header must be `# p n m`, with whole numbers n and m.")
    n, body = int(fields[0]), text[header.end() :]
    if "#" in body:
        body = re.sub(r"#[^\n]*", "", body)
    if 2 * n * n > len(body):  # each number needs a digit and a space
        _refuse_count(n, len(body.split()))
    check_shape((n, n), sparse=False)
    values = _numbers(body, header_line)
    if values.size != n * n:
        _refuse_count(n, values.size)
    return values.reshape(n, n), int(fields[1]) if len(fields) > 1 else None


def _refuse_count(n: int, found: int) -> NoReturn:
    advice = "Is it cut off?" if found < n * n else "Is the header right?"
    raise ValueError(f"The header promises {n} × {n} = {n * n:,} numbers, but the file holds {found:,}. {advice}")


def _numbers(body: str, first_line: int) -> Floats:
    parts, start = [], 0
    while start < len(body):  # in chunks, since a list of all the words would take ten times the matrix's memory
        space = re.compile(r"\s").search(body, start + _CHUNK)
        end = space.end() if space else len(body)
        try:
            if "_" in body[start:end]:  # Python reads 1_0 as 10
                raise ValueError
            parts.append(np.array(body[start:end].split(), dtype=np.float64))
        except ValueError:
            word = next(word for word in re.compile(r"\S+").finditer(body, start) if not is_float(word.group()))
            line = first_line + body.count("\n", 0, word.start())
            raise ValueError(f"line {line}: {word.group()[:40]!r} is not a number.") from None
        start = end
    return np.concatenate(parts)


def write(problem: Problem, path: PathLike) -> None:
    """Write the weights, exactly, and the number of clusters in the .cyc format of the paper's instances.

    Parameters
    ----------
    problem : Problem
        The format has no place for its alpha or its names.
    path : path
        The file is written whole or not at all.

    Raises
    ------
    ValueError
        If the path cannot be written, or the problem has over 10,000 states.
    """
    n = checked_problem(problem).n_vertices
    if n > MAX_DENSE_VERTICES:
        raise ValueError(
            f"A .cyc file lists all n² entries, so its limit is {MAX_DENSE_VERTICES:,} vertices, not {n:,}."
        )
    with replacing(path) as temporary, temporary.open("w", encoding="ascii", newline="\n") as file:
        file.write(f"# p {n} {problem.n_clusters}\n")
        for vertex in range(n):
            row = problem.Q[[vertex]].toarray()[0] if is_sparse(problem.Q) else problem.Q[vertex]
            file.write(" ".join(repr(weight) if weight else "0" for weight in row.tolist()) + "\n")
