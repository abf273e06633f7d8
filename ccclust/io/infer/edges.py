"""Whether a table has a row for each edge, and which of its rows are edges."""

from dataclasses import replace
from functools import cache
from itertools import compress

import numpy as np

from ccclust_kernels.arrays import Bools, Ints

from ...core.states import State, counted
from ..advice import Unclear, each, kinds, way
from ..build.arcs import edge_arrays
from ..options import MATRIX_KINDS
from ..parse.graphs import UNDIRECTED
from ..parse.table import ArrayTable, Column, Table
from ..schema import ArcSchema, EdgeSchema
from .channels import are_measurements
from .edge_ends import end_columns, headed_ends, refuse_lone_end
from .edge_weights import kind_of, weight_columns
from .headings import names_totals, says
from .inquiry import Inquiry
from .states import doubt_names, naming_of, share_names
from .time_columns import time_columns
from .units import Sums, with_units

_FEWEST_ROWS = 12  # in which a run and a time can be told from two ends
_SURE_REPEATS = 5  # so many pairs would come twice by chance, were they measurements


def holds_edges(table: Table, inquiry: Inquiry) -> bool:
    if inquiry.kind in ("edges", *MATRIX_KINDS):
        return True
    if inquiry.kind == "recording" or inquiry.named() or table.headings[:5] == [""] * 5:
        return False
    if ends := headed_ends(table.columns):
        return _are_headed_edges(ends, inquiry)
    columns = [column for column in table.columns if column.heading != "Unnamed"]
    if not inquiry.is_open or table.lengths or table.groups:
        return False
    refuse_lone_end(columns)
    return _may_be_edges(columns) and _are_unheaded_edges(table, columns, inquiry)


def _are_unheaded_edges(table: Table, columns: list[Column], inquiry: Inquiry) -> bool:
    """An array of whole numbers is as likely trajectories, since weights would have made it one of floats."""
    if columns[0].form == "whole" and not (share_names(columns[:2]) and _are_pairs_once(*columns[:2])):
        is_whole_array = isinstance(table, ArrayTable) and table.block.dtype.kind in "iu"
        if len(columns) == 3 and not is_whole_array and _are_alike(*(end.numbers() for end in columns[:2])):
            inquiry.leave_open("The first two columns hold the same names.", way(kind="edges"))
        inquiry.settle("kind", "Pairs of the whole numbers come twice, as measurements may.", way(kind="edges"))
        return False
    if len(columns) == 2:
        raise Unclear("Two columns could be edges without weights, or trajectories.", *kinds("edges", "trajectory"))
    return True


def _are_headed_edges(ends: list[Column], inquiry: Inquiry) -> bool:
    if inquiry.kind == "trajectory":
        raise ValueError("The header names the two ends of edges, so the table holds no trajectories.")
    are_winds = len(ends[0].heading) == 1 and ends[0].form != "text" and are_measurements(ends[0].start)  # u and v
    if are_winds and not _are_pairs_once(*ends):
        inquiry.leave_open(f"{ends[0]} and {ends[1]} vary as measurements do.", way(kind="edges"))
        return False
    return True


def _may_be_edges(columns: list[Column]) -> bool:
    """Two or three columns, in which neither the headings nor the values show a time or a state."""
    ends = columns[:2]
    if len(columns) not in (2, 3) or ends[0].form != ends[1].form or not ends[0].is_discrete:
        return False
    is_shared = share_names(ends)
    states = [column for column in columns if says("state", column.heading)]
    has_time = any(says("time", column.heading) for column in (ends if is_shared else columns))
    if has_time or states not in ([], ends * is_shared):
        return False
    if ends[0].form == "text":
        return len(columns) == 2 or not share_names(columns)
    repeats = 2 * ends[1].n_levels <= len(ends[1].values)
    return bool(is_shared and columns[2:]) or not (repeats and time_columns(columns, True))


def _are_pairs_once(first: Column, second: Column) -> bool:
    """Whether each pair stands once, and in order or where measurements would have repeated."""
    n_pairs = first.n_levels * second.n_levels
    pairs = first.levels[0] * (second.n_levels + 1) + second.levels[0]
    is_telling = (first.steps >= 0).all() or pairs.size**2 > 2 * _SURE_REPEATS * n_pairs
    return bool(is_telling and np.unique(pairs).size == pairs.size)


def _are_alike(sources: np.ndarray, targets: np.ndarray) -> bool:
    """A run and a time are two columns too: each run has every time, or counts on from the first."""
    tails, heads = map(np.unique, (sources, targets))
    counts_on = (targets[1:] == np.where(np.diff(sources) == 0, targets[:-1] + 1, targets[0])).all()
    is_panel = (counts_on or tails.size * heads.size == sources.size) and abs(tails.size - heads.size) > 1
    is_shared = 4 * np.intersect1d(tails, heads).size >= tails.size + heads.size
    return sources.size < _FEWEST_ROWS or (is_shared and not is_panel)


def edge_schema(table: Table, inquiry: Inquiry) -> ArcSchema:
    inquiry.allow("edges", "source", "target", "weight", "time", "group", "transpose")
    taken = inquiry.columns_of(table, "weight", "time", "group")
    free = [column for column in table.columns if column not in taken and column.heading != "Unnamed"]
    ends, is_headed = (table.columns[:2], True) if table.nodes else end_columns(table, free, inquiry)
    free = [column for column in free if column not in ends]
    *codes, states = _of_graph(table, inquiry) if table.nodes else _numbered_ends(ends, inquiry)
    if not is_headed and inquiry.kind != "edges" and not inquiry.names_edges:
        _check_guess(ends, free, *codes)
    order = slice(None, None, -1 if inquiry.transpose else 1)
    sources, targets = codes[order]
    roles = {} if table.nodes else {"source": ends[order][:1], "target": ends[order][1:]}
    schema = EdgeSchema(
        layout="edges",
        kind=inquiry.kind,
        roles={**roles, "weight": weight_columns(table, free, is_headed, (sources, targets), inquiry)},
        assumed=None if is_headed or inquiry.names_edges else "edges",
        states=states,
        ends=(sources, targets),
        two_way=_undirected(free, sources.size, inquiry),
    )
    return _with_kind(schema, inquiry)


def _with_kind(schema: EdgeSchema, inquiry: Inquiry) -> ArcSchema:
    tails, heads, weights = edge_arrays(schema)
    n = len(schema.states or ())
    if "source" in schema.roles and tails.size > n > 3 and ((tails < heads).all() or (tails > heads).all()):
        inquiry.doubt("kind", "Each pair stands in one order only, as in an undirected graph, which has no net flow.")
    sums = cache(lambda: Sums.of_arcs(tails, heads, weights, n))
    kind = inquiry.kind if inquiry.kind in MATRIX_KINDS else kind_of(schema.roles["weight"], weights, sums)
    return with_units(replace(schema, kind=kind), sums, inquiry)


def _of_graph(table: Table, inquiry: Inquiry) -> tuple[Ints, Ints, list[State]]:
    if table.corner[0] and not inquiry.transpose:
        theirs = way("for what pandas' to_dict or to_json wrote", transpose=True)
        inquiry.doubt("transpose", f"The {table.corner[0]} were read as 'from'.", theirs)
    is_kept = np.array([node not in inquiry.missing_codes for node in table.nodes or ()])
    found = _renumbered(table.columns[0].values, table.columns[1].values, table.nodes or [], is_kept)
    doubt_names(found[2], inquiry)
    return found


def _numbered_ends(ends: list[Column], inquiry: Inquiry) -> tuple[Ints, Ints, list[State]]:
    """A row of totals is no edge, and a name that stands only in rows without an edge is no state."""
    naming = naming_of(ends, inquiry, are_ends=True)
    sources, targets = map(naming.codes, ends)
    last = sources[-1]
    if last >= 0 and names_totals(str(naming.states[last])) and last not in sources[:-1] and last not in targets[:-1]:
        inquiry.doubt("missing", f"The last row, {naming.states[last]!r}, was left out as one of totals.")
        sources[-1] = -1
    seen = np.minimum(sources, targets) >= 0
    if not seen.any():
        raise ValueError(f"No row has both {ends[0]} and {ends[1]}.")
    is_kept = np.bincount(np.r_[sources[seen], targets[seen]], minlength=len(naming.states)) > 0
    return _renumbered(sources, targets, naming.states, is_kept)


def _renumbered(sources: Ints, targets: Ints, states: list[State], is_kept: Bools) -> tuple[Ints, Ints, list[State]]:
    codes = np.r_[np.where(is_kept, np.cumsum(is_kept) - 1, -1), -1]
    return codes[sources], codes[targets], list(compress(states, is_kept))


def _check_guess(ends: list[Column], free: list[Column], sources: Ints, targets: Ints) -> None:
    """Where nothing but the number of columns speaks for edges."""
    if ends[1].form == "real":
        raise ValueError("The columns hold fractions, so they are no edges, and they are no square matrix either.")
    if not _are_alike(sources, targets):
        states = each("state", (column for column in (*ends[::-1], *free) if column.is_discrete))
        raise Unclear("The first two columns hold different names, so they may not be edges.", *kinds("edges"), *states)


def _undirected(columns: list[Column], n_rows: int, inquiry: Inquiry) -> Bools:
    """The edges that a column such as Gephi's Type marks as running both ways."""
    marked = np.zeros(n_rows, bool)
    for column in (column for column in columns if column.form == "text" or column.heading.lower() == "directed"):
        marks = ("false", "0", "no") if column.heading.lower() == "directed" else ("undirected", "mutual")
        codes, levels = column.levels
        marked |= np.array([*(str(level).strip().lower() in marks for level in levels), False])[codes]
    if marked.all():
        raise ValueError(UNDIRECTED)
    if marked.any():
        inquiry.doubt("kind", f"{counted(int(marked.sum()), 'undirected edge')} counted both ways, without net flow.")
    return marked
