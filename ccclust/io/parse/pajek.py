"""Pajek's .net. networkx's reader drops lists of arcs and unlisted vertices, and gives edges one direction."""

import re
from collections.abc import Iterator

from ...core.weights import check_shape
from .cells import typed_names
from .graphs import UNDIRECTED, edge_table
from .table import Table

_SECTIONS = ("*network", "*vertices", "*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
_STYLES = ("w", "c", "p", "s", "a", "ap", "l", "lp", "lr", "lphi", "lc", "la", "fos", "font")  # how an arc is drawn


def parse(text: str) -> Table:
    n = int(re.findall(r"(?im)^\s*\*vertices\s+(\d+)", text)[0])
    check_shape((n, n), sparse=True, name="The network")
    names = list(map(str, range(1, n + 1)))
    arcs = []
    is_directed = False
    for number, section, row, words in _entries(text):
        try:
            if section == "*vertices":
                names[range(1, n + 1).index(int(words[0]))] = words[:2][-1]
            elif section != "*network":
                found = _arcs(section, words, row, n)
                is_directed |= "edges" not in section
                back = [(head, tail, weight) for tail, head, weight in found if tail != head and "edges" in section]
                arcs += found + back
        except (ValueError, IndexError):
            raise ValueError(f"line {number}: {' '.join(words)[:40]!r} does not fit the section {section}.") from None
    if arcs and not is_directed:
        raise ValueError(UNDIRECTED)
    edges = ((tail, head, {"weight": weight}) for tail, head, weight in arcs)
    return edge_table(typed_names(names), edges, range(1, n + 1))


def _entries(text: str) -> Iterator[tuple[int, str, int, list[str]]]:
    """Each line's number, its section, its place in that from 1, and its words."""
    sections = ["*network"]
    row = 0
    for number, line in enumerate(text.split("\n"), 1):
        words = [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', line)]
        if words and words[0].startswith("*"):
            if words[0].lower() not in _SECTIONS[2 * ("*vertices" in sections) :]:
                raise ValueError(f"line {number}: {words[0][:40]} is not read. Save one network by itself.")
            sections.append(words[0].lower())
            row = 0
        elif words and not words[0].startswith(("%", "#")):
            row += 1
            yield number, sections[-1], row, words


def _arcs(section: str, words: list[str], row: int, n: int) -> list[tuple[int, int, float]]:
    if section == "*matrix":
        return [(row, head, float(word)) for head, word in zip(range(1, n + 1), words, strict=True) if float(word)]
    if section.endswith("list"):
        return [(int(words[0]), int(word), 1.0) for word in words[1:]]
    has_weight = len(words) > 2 and words[2].lower() not in _STYLES
    return [(int(words[0]), int(words[1]), float(words[2]) if has_weight else 1.0)]
