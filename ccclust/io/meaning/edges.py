"""A table with a row for each edge."""

from itertools import compress

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ...core import checks
from ...core.states import State
from ...core.weights import matrix_of_arcs
from ..formats.graphs import UNDIRECTED
from ..request import MATRIX_KINDS, Request, ambiguous, option
from ..tables.table import Column, Table
from .cross_table import names_totals
from .edge_ends import end_columns
from .edge_weights import weight_column, weights_in
from .found import Arcs, counted
from .headings import says, words_of
from .states import MEASUREMENTS, numbered_states, without_missing_states
from .units import holds_probabilities


def edge_arcs(table: Table, request: Request, is_guess: bool = False) -> Arcs:
    """`is_guess` says that nothing but the number of columns may speak for edges."""
    request.allow("edges", "source", "target", "weight", "time", "group", "transpose")
    taken = [table.column(name, role) for role in ("weight", "time", "group") for name in request.named(role)]
    free = [column for column in table.columns if column not in taken and column.heading != "Unnamed"]
    ends, is_headed = (table.columns[:2], True) if table.nodes else end_columns(table, free, request)
    ends, free = ends[:: -1 if request.transpose else 1], [column for column in free if column not in ends]
    if table.nodes:
        (sources, targets), states = (end.values for end in ends), table.nodes
    else:
        sources, targets, states = _numbered_ends(ends, request)
    if is_guess := is_guess and not is_headed:
        _check_guess(ends, sources, targets)
    column = taken[0] if request.named("weight") else None
    if request.weight is None:
        column = weight_column(free, is_headed, sources, targets)
    seen = (sources >= 0) & (targets >= 0)
    weights = np.ones(sources.size) if column is None else weights_in(column, seen, sources == targets)
    is_two_way = _undirected(free, sources.size) & seen & (sources != targets)
    tails, heads = np.r_[sources[seen], targets[is_two_way]], np.r_[targets[seen], sources[is_two_way]]
    matrix = matrix_of_arcs(tails, heads, np.r_[weights[seen], weights[is_two_way]], len(states))
    if table.nodes:
        matrix, states = without_missing_states(matrix, states, request)
    elif tails.size > len(states) > 3 and ((tails < heads).all() or (tails > heads).all()):
        checks.warn("Each pair stands in one order only, as in an undirected graph, which has no net flow.")
    parts = [f"{counted(int(seen.sum()), 'edge')} between {len(states):,} states"]
    parts += [f"source {ends[0]}, target {ends[1]}"] * (not table.nodes)
    parts += [f"weight {column}" if column else "each counted once"]
    parts += [f"{counted(int((~seen).sum()), 'row')} missing"] * (not seen.all())
    kind = request.kind if request.kind in MATRIX_KINDS else _kind(column, weights[seen], matrix)
    return Arcs(matrix, states, kind, ", ".join(parts), "edges" if is_guess and request.is_open else None)


def _numbered_ends(ends: list[Column], request: Request) -> tuple[Ints, Ints, list[State]]:
    """A row of totals is no edge, and a name that stands only in rows without an edge is no state."""
    (sources, targets), states = numbered_states(ends, request, are_ends=True)
    seen, last = (sources >= 0) & (targets >= 0), sources[-1]
    if last >= 0 and names_totals(str(states[last])) and last not in sources[:-1] and last not in targets[:-1]:
        checks.warn(f"The last row, {states[last]!r}, was left out as one of totals.")
        seen[-1] = False
    if seen.all():
        return sources, targets, states
    is_kept = np.zeros(len(states) + 1, bool)
    is_kept[sources[seen]] = is_kept[targets[seen]] = True
    if not seen.any():
        raise ValueError(f"No row has both {ends[0]} and {ends[1]}.")
    codes = np.where(is_kept, np.cumsum(is_kept) - 1, -1)
    return codes[sources], codes[targets], list(compress(states, is_kept))


def _check_guess(ends: list[Column], sources: Ints, targets: Ints) -> None:
    if ends[1].form == "real":
        raise ValueError(f"The columns hold fractions, and are no square matrix. {MEASUREMENTS}")
    tails, heads = np.unique(sources), np.unique(targets)
    shared = np.intersect1d(tails, heads).size
    # A run, a time and a state are three columns too: each run has every time, or counts on from the first.
    counts_on = (targets[1:] == np.where(np.diff(sources) == 0, targets[:-1] + 1, targets[0])).all()
    is_panel = (counts_on or tails.size * heads.size == sources.size) and abs(tails.size - heads.size) > 1
    if sources.size >= 12 and (is_panel or 4 * shared < tails.size + heads.size):
        raise ValueError(
            f"The first two columns hold different names, so they may not be edges. Pass {option('kind', 'edges')} if "
            f"they are, or name the columns with {option('state')}, {option('time')} and {option('group')}."
        )


def _undirected(columns: list[Column], n_rows: int) -> np.ndarray:
    """The edges that a column such as Gephi's Type marks as running both ways."""
    marked = np.zeros(n_rows, bool)
    for column in columns:
        marks = ("false", "0", "no") if column.heading.lower() == "directed" else ("undirected", "mutual")
        if column.form == "text" or column.heading.lower() == "directed":
            codes, levels = column.levels
            marked |= np.array([*(str(level).strip().lower() in marks for level in levels), False])[codes]
    if marked.all():
        raise ValueError(UNDIRECTED)
    if marked.any():
        checks.warn(
            f"{counted(int(marked.sum()), 'undirected edge')} counted in both directions, and so had no net flow."
        )
    return marked


def _kind(column: Column | None, weights: Floats, matrix: np.ndarray) -> str:
    """Fractions and shares may be probabilities, which the sums of the matrix will show."""
    if column is None:
        return "weights"
    words = set(words_of(column.heading))
    if (matrix.diagonal() < 0).any():
        return "auto"
    if words & {"rate", "rates"} and not says("weight", column.heading) and not holds_probabilities(matrix):
        raise ambiguous(f"{column} could hold the rates of a Markov process, or flows", "rates", "weights")
    is_share = "%" in column.heading or words & {"percent", "percentage", "pct", "probability", "prob", "p"}
    return "auto" if (is_share and weights.max(initial=0) > 1) or (weights % 1 > 0).any() else "weights"
