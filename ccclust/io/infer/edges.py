"""A table with a row for each edge: its ends, and which of its rows are edges."""

import re
from dataclasses import replace
from itertools import compress, permutations, product

import numpy as np

from ccclust_kernels.arrays import Ints

from ...core.states import State, counted, listed
from ...core.weights import is_sparse, matrix_of_arcs
from ..advice import Question, each, way
from ..data import Arcs
from ..options import MATRIX_KINDS, option
from ..parse.table import Column, Table, roles_in_words, without
from .edge_weights import is_time, kind_of, repeats, weight_columns, weights_in
from .headings import best, is_index, names_totals, says, words_of
from .inquiry import Inquiry
from .matrix import placed
from .states import names_in, naming_of, refuse_codes, share_names
from .units import arcs_of
from .whole_numbers import is_measured

_NOW = {"current", "curr", "t"}
_LONE_ENDS = {"to": "source", "target": "source", "from": "target", "source": "target"}


def holds_edges(table: Table, inquiry: Inquiry) -> bool:
    """As the options or the headings say. Else three columns, of which the first two hold the same names."""
    if inquiry.kind in ("edges", *MATRIX_KINDS):
        return True
    if inquiry.kind == "recording" or inquiry.named() or table.headings[:5] == [""] * 5:
        return False
    columns = [column for column in table.columns if not is_index(column)]
    if ends := _headed_ends(columns):
        if inquiry.kind == "trajectory":
            raise ValueError("The header names the two ends of edges, so the table holds no trajectories.")
        return len(ends[0].heading) > 1 or not is_measured(ends[0].start)  # u and v may be winds
    if inquiry.kind != "auto" or table.lengths or table.groups:
        return False
    if len(columns) == 2 and best("weight", columns[1:]) and columns[0].heading.lower() in _LONE_ENDS:
        lacks = _LONE_ENDS[columns[0].heading.lower()]
        raise Question(f"{listed(columns)} are headed as for edges, but no column is left for {option(lacks)}.")
    ends = columns[:2]
    if len(columns) != 3 or ends[0].form != ends[1].form or not ends[0].is_discrete or any(map(is_time, ends)):
        return False
    if says("state", columns[2].heading) or not _are_alike(*ends):
        return False
    if ends[0].form == "text":
        return columns[2].holds_numbers
    most_repeats = table.n_rows / 10 if columns[2].form == "real" else 0
    return not any(is_measured(end.start) for end in ends) and repeats(*(end.levels[0] for end in ends)) <= most_repeats


def _are_alike(first: Column, second: Column) -> bool:
    """Whether they hold much the same names. Of a run and a time, one has far more than the other."""
    names = names_in(first), names_in(second)
    return 4 * len(names[0] & names[1]) >= len(names[0]) + len(names[1])


def _headed_ends(columns: list[Column]) -> list[Column]:
    """The source and the target, if headings name them and they are not the start and end of an interval."""
    names = [one for one in columns if one.heading and _holds_names(one) and not is_time(one)]
    sources, targets = (best(role, names) for role in ("source", "target"))
    sources = sources or _partners(targets, {"next"}, names)
    targets = targets or _partners(sources, {"prev", "previous"}, names)
    if not sources or not targets or _are_intervals(sources[0], targets[0], without(columns, sources, targets)):
        return []
    if len(sources + targets) > 2:
        ways = (way(source=source, target=target) for source, target in product(sources, targets))
        raise Question(f"Which of {listed(sources + targets)} are the two ends?", *ways)
    if "head" in words_of(targets[0].heading) and names.index(targets[0]) < names.index(sources[0]):
        seen = f"An arc runs from {sources[0]} to {targets[0]}, but a triple of a knowledge graph the other way."
        raise Question(seen, *(way(source=one, target=other) for one, other in permutations(sources + targets)))
    return sources + targets


def _holds_names(column: Column) -> bool:
    """Fractions do if they repeat, as the centres of bins do."""
    n_roles = says("source", column.heading) + says("target", column.heading)
    is_binned = n_roles and column.form == "real" and 3 * len(set(column.sample)) <= len(column.sample)
    return n_roles < 2 and (column.is_discrete or bool(is_binned))


def _partners(ends: list[Column], marks: set[str], columns: list[Column]) -> list[Column]:
    """Beside next_state, the column that is headed state or current_state."""
    words = set(words_of(ends[0].heading)) if len(ends) == 1 else set()
    alike = [column for column in columns if set(words_of(column.heading)) - _NOW == words - marks]
    return without(alike, ends) if words & marks else []


def _are_intervals(first: Column, second: Column, others: list[Column]) -> bool:
    has_states = best("state", others) or any(column.form == "text" for column in others)
    if not first.form == second.form == "whole" or not has_states:
        return False
    lengths = second.numbers() - first.numbers()
    return not (lengths < 0).any() and 2 * (lengths > 0).sum() > lengths.size and 4 * first.n_levels > lengths.size > 4


def edge_arcs(table: Table, inquiry: Inquiry) -> Arcs:
    inquiry.allow("edges", "source", "target", "weight", "time", "group", "transpose")
    taken = inquiry.columns_of(table, "weight", "time", "group")
    free = [column for column in without(table.columns, taken) if not is_index(column)]
    ends = table.columns[:2] if table.nodes else _end_columns(table, free, inquiry)
    free = without(free, ends)
    _refuse_undirected(free)
    if table.nodes:
        sources, targets, states = ends[0].values, ends[1].values, table.nodes
    else:
        sources, targets, states = _numbered_ends(ends, inquiry)
    if inquiry.transpose:
        sources, targets, ends = targets, sources, ends[::-1]
    weight = weight_columns(table, free, ends, (sources, targets), inquiry)
    seen = (sources >= 0) & (targets >= 0)
    weights = weights_in(weight[0], seen, sources == targets) if weight else np.ones(sources.size)
    tails, heads = sources[seen], targets[seen]
    is_one_way = tails.size > len(states) > 3 and ((tails < heads).all() or (tails > heads).all())
    if is_one_way and not table.nodes and inquiry.kind not in MATRIX_KINDS:
        half = "Each pair stands in one order only, as in an undirected graph, which has no net flow."
        raise Question(f"{half} Give each direction its row.", way("if nothing flows back", kind="weights"))
    matrix = matrix_of_arcs(tails, heads, weights[seen], len(states))
    if table.nodes or not is_sparse(matrix):  # a stacked cross table may still have its totals
        states, matrix = placed(matrix, states, states, inquiry)
        refuse_codes(states, inquiry)
    kind = inquiry.kind if inquiry.kind in MATRIX_KINDS else kind_of(weight, matrix)
    arcs = arcs_of(matrix, states, kind, weight[0].heading if weight else "", inquiry)
    if table.corner[0] and inquiry.transpose is None and arcs.kind in ("weights", "counts"):
        ways = way("if the outer keys are 'from'", transpose=False), way("for pandas' to_dict", transpose=True)
        raise Question("A full dict of dicts may have 'from' outside or inside.", *ways)
    roles = roles_in_words(table, {"source": ends[:1], "target": ends[1:], "weight": weight})
    return replace(arcs, are_edges=True, reading=f"{counted(int(seen.sum()), 'edge')}{roles}: {arcs.reading}")


def _end_columns(table: Table, free: list[Column], inquiry: Inquiry) -> list[Column]:
    """As named or headed. Where headings are lacking, or only count as Var1 and Var2, the first is the source."""
    given = {role: column for role in ("source", "target") for column in inquiry.columns_of(table, role)}
    if len(given) == 1:
        role = "target" if "source" in given else "source"
        others = without(free, list(given.values()))
        found = best(role, others)
        if len(found) != 1:
            alike = [column for column in found or others if share_names([column, *given.values()])]
            raise Question("Which column is the other end of the edges?", *each(role, alike))
        given[role] = found[0]
    if given:
        return [given["source"], given["target"]]
    if ends := _headed_ends(free):
        return ends
    ends = free[:2]
    if len(free) < 2 or "real" in (ends[0].form, ends[1].form) or (len(free) > 3 and not _are_alike(*ends)):
        seen = f"Edges have the columns from, to and weight, and a matrix is square. This has {len(free)} columns."
        raise Question(seen, way("if each row is a sequence", kind="sequences"))
    stems = {re.sub(r"(?s)\d.*", "", end.heading) for end in ends}
    first, second = (list(map(int, re.findall(r"\d+", end.heading))) for end in ends)
    is_flow = stems == {""} or inquiry.kind != "auto" or best("weight", free)  # unlike player1, player2 and a score
    if len(stems) > 1 or first > second or not is_flow:
        ways = (way(source=source, target=target) for source, target in (ends, ends[::-1]))
        raise Question(f"No heading tells which of {listed(ends)} is the source.", *ways)
    return ends


def _numbered_ends(ends: list[Column], inquiry: Inquiry) -> tuple[Ints, Ints, list[State]]:
    """A row of totals is no edge, and a name that stands only in rows without an edge is no state."""
    states, (sources, targets) = naming_of(ends, inquiry, are_ends=True)
    last = sources[-1]
    if last >= 0 and names_totals(str(states[last])) and last not in sources[:-1] and last not in targets[:-1]:
        inquiry.note(f"The last row, {states[last]!r}, was left out as one of totals.")
        sources[-1] = -1
    seen = np.minimum(sources, targets) >= 0
    if not seen.any():
        raise ValueError(f"No row has both {ends[0]} and {ends[1]}.")
    is_kept = np.bincount(np.r_[sources[seen], targets[seen]], minlength=len(states)) > 0
    codes = np.r_[np.where(is_kept, np.cumsum(is_kept) - 1, -1), -1]
    return codes[sources], codes[targets], list(compress(states, is_kept))


def _refuse_undirected(columns: list[Column]) -> None:
    """A column such as Gephi's Type marks the edges that run both ways."""
    for column in columns:
        is_flag = column.heading.lower() == "directed"
        marks = {"false", "0", "no"} if is_flag else {"undirected", "mutual"}
        if (is_flag or column.form == "text") and any(str(one).strip().lower() in marks for one in column.levels[1]):
            raise ValueError(f"{column} marks edges as undirected, and those have no net flow. Delete them.")
