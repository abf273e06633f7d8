"""Pajek's .net. networkx's reader drops lists of arcs and unlisted vertices, and gives edges one direction."""

import re
from typing import Any

from ...core.weights import check_shape
from ..tables.cells import typed_names
from ..tables.table import Table
from .graphs import UNDIRECTED, edge_table

_SECTIONS = ("*network", "*vertices", "*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")


def pajek(text: str) -> Table:
    names: list[str] = []
    arcs: list[tuple[int, int, dict[str, Any]]] = []
    section, row, is_directed = "*network", 0, False
    for number, line in enumerate(text.split("\n"), 1):
        words = [quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|(\S+)', line)]
        if not words or words[0].startswith(("%", "#")):
            continue
        if words[0].startswith("*"):
            section, row = words[0].lower(), 0
            if section not in _SECTIONS or (names and section in _SECTIONS[:2]):
                raise ValueError(f"line {number}: {words[0][:40]} is not read. Save one network by itself.")
            if section == "*vertices" and words[1:] and words[1].isdecimal():
                check_shape((int(words[1]),) * 2, sparse=True, name="The network")
                names = list(map(str, range(1, int(words[1]) + 1)))
            continue
        try:
            if section == "*vertices":
                names[range(1, len(names) + 1).index(int(words[0]))] = words[:2][-1]
            elif section != "*network":
                found = _arcs(section, words, row := row + 1, len(names))
                is_directed |= not section.startswith("*edges")
                back = [(head, tail, weight) for tail, head, weight in found if tail != head and "edges" in section]
                arcs += [(tail, head, {"weight": weight}) for tail, head, weight in found + back]
        except (ValueError, IndexError):
            raise ValueError(f"line {number}: {line[:40]!r} does not fit the section {section}.") from None
    if arcs and not is_directed:
        raise ValueError(UNDIRECTED)
    return edge_table(typed_names(names), arcs, range(1, len(names) + 1))


def _arcs(section: str, words: list[str], row: int, n: int) -> list[tuple[int, int, float]]:
    if section == "*matrix":
        return [(row, head, float(word)) for head, word in zip(range(1, n + 1), words, strict=True) if float(word)]
    if section.endswith("list"):
        return [(int(words[0]), int(word), 1.0) for word in words[1:]]
    has_weight = len(words) > 2 and not words[2].isalpha()  # a word such as c begins the line's style
    return [(int(words[0]), int(words[1]), float(words[2]) if has_weight else 1.0)]
