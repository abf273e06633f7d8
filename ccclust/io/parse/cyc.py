"""The .cyc format of SCIP's CycleClustering: the header `# p n m`, then n × n numbers in any line layout."""

import re

import numpy as np

from ccclust_kernels.arrays import Floats

from .cells import is_float
from .table import Array

# Comments, or a title, may come first.
CYC_HEADER = re.compile(r"(?:[^\n]*\n){0,20}?[^\S\n]*#[^\S\n]*p[^\S\n]+(?=[-+\d])([^\n#]*).*")
_FIELDS = re.compile(r"([0-9]{1,18})(?:\s+([0-9]{1,18})(?:\s+[-+\d.eE]+){0,2})?\s*")
_CHUNK = 2**24  # a list of all the words at once would take ten times the matrix's memory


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
    values = _numbers(re.sub(r"#[^\n]*", "", text[header.end() :]), line)
    if values.size != n * n:
        advice = "Is it cut off?" if values.size < n * n else "Is the header right?"
        raise ValueError(f"The header promises {n} × {n} numbers, but the file holds {values.size:,}. {advice}")
    return Array(values.reshape(n, n), kind="weights", n_clusters=int(fields[2]) if fields[2] else None)


def _numbers(body: str, first_line: int) -> Floats:
    parts = [np.zeros(0)]
    start = 0
    while start < len(body):
        space = re.compile(r"\s").search(body, start + _CHUNK)
        end = space.end() if space else len(body)
        try:
            parts.append(np.array(body[start:end].replace("_", "?").split(), np.float64))  # Python reads 1_0 as 10
        except ValueError:
            word = next(word for word in re.compile(r"\S+").finditer(body, start) if not is_float(word[0]))
            line = first_line + body.count("\n", 0, word.start())
            raise ValueError(f"line {line}: {word[0][:40]!r} is not a number.") from None
        start = end
    return np.concatenate(parts)
