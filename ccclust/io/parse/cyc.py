"""The .cyc format of SCIP's CycleClustering: the header `# p n m`, then n × n numbers in any line layout."""

import contextlib
import re

import numpy as np

from ...core import checks
from .cells import is_float
from .table import Array

# Comments, or a title, may come first.
CYC_HEADER = re.compile(r"(?:[^\n]*\n){0,20}?[^\S\n]*#[^\S\n]*p[^\S\n]+(?=[-+\d])([^\n#]*).*")
_FIELDS = re.compile(r"([0-9]{1,18})(?:\s+([0-9]{1,18})(?:\s+[-+\d.eE]+){0,2})?\s*")


def cyc(text: str) -> Array:
    """Older files lack the number of clusters, or have a further number after it."""
    header = CYC_HEADER.match(text[:8192])
    if header is None:
        raise ValueError("line 1: expected the header `# p n m`, with the numbers of vertices and clusters.")
    line = header[0].count("\n") + 1
    fields = _FIELDS.fullmatch(header[1])
    if fields is None:
        raise ValueError(f"line {line}: the header must be `# p n m`, with whole numbers n and m.")
    n = int(fields[1])
    body = re.sub(r"#[^\n]*", "", text[header.end() :])
    values = np.zeros(0)
    # At an odd word NumPy raises, or before 2.3 warns and stops short of the added value.
    with contextlib.suppress(ValueError), checks.ignoring_warnings(module=__name__):
        values = np.fromstring(body + " -inf", sep=" ")
    if -np.inf not in values[-1:]:
        word = next(word for word in re.finditer(r"(?a)\S+", body) if not (word[0].isascii() and is_float(word[0])))
        line += body.count("\n", 0, word.start())
        raise ValueError(f"line {line}: {word[0][:40]!r} is not a number.")
    values = values[:-1]
    if values.size != n * n:
        advice = "Is it cut off?" if values.size < n * n else "Is the header right?"
        raise ValueError(f"The header promises {n} × {n} numbers, but the file holds {values.size:,}. {advice}")
    return Array(values.reshape(n, n), kind="weights", n_clusters=int(fields[2]) if fields[2] else None)
