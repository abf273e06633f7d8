"""A table with a row for each edge."""

import re

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ...core import checks
from ...core.states import listed
from ...core.weights import matrix_of_arcs
from ..formats.graphs import UNDIRECTED
from ..request import MATRIX_KINDS, Request, ambiguous, option
from ..tables.table import Column, Table
from .found import Arcs, counted
from .headings import FILLERS, best, is_row_number, ranked, says, words_of
from .states import MEASUREMENTS, numbered_states, warn_of_names
from .units import holds_probabilities

_POSITIONS = ("from", "to", "weight")


def headed_ends(table: Table) -> list[Column]:
    """The source and the target, if headings name them and they are not the start and end of an interval."""
    names = [column for column in table.columns if column.form in ("whole", "text") and not _is_time(column)]
    names = [column for column in names if not (says("source", column.heading) and says("target", column.heading))]
    sources, targets = best("source", names), best("target", names)
    if len(targets) == 1 and not sources and "next" in words_of(targets[0].heading):
        sources = _rest_of(targets[0], "next", names)
    if len(sources) == 1 and not targets and {"prev", "previous"} & set(words_of(sources[0].heading)):
        targets = _rest_of(sources[0], "prev previous", names)
    if not sources or not targets:
        return []
    ends, others = [sources[0], targets[0]], [column for column in table.columns if column not in sources + targets]
    if all(end.form == "whole" for end in ends) and (
        best("state", others) or any(one.form == "text" for one in others)
    ):
        start, stop = (end.numbers() for end in ends)
        if not (stop < start).any() and (stop > start).mean() > 0.5 and np.unique(start).size > 0.25 * start.size > 1:
            return []
    if len(sources) > 1 or len(targets) > 1:
        raise ValueError(
            f"Which of {listed(sources + targets)} are the two ends? Pass {option('source')} and {option('target')}."
        )
    return ends


def _rest_of(column: Column, marks: str, columns: list[Column]) -> list[Column]:
    """Beside next_state, the column that is headed state or current_state."""
    rest = set(words_of(column.heading)) - set(marks.split())
    return [one for one in columns if one is not column and set(words_of(one.heading)) - {"current", "curr"} == rest]


def _is_time(column: Column) -> bool:
    words = set(words_of(column.heading)) - {"start", "sample", "index", "second", "min", "order", "trial", "cycle"}
    is_headed = (
        says("time", " ".join(words)) and not says("no time", column.heading) and words != {"t"} - {column.heading}
    )
    return column.form == "date" or (is_headed and column.form != "text" and not says("weight", column.heading))


def edge_arcs(table: Table, request: Request, is_guess: bool = False) -> Arcs:
    request.allow("edges", "source", "target", "weight", "time", "group")
    if table.columns[-1].form == "text" and str(table.columns[-1].sample[0]).endswith("}"):
        raise ValueError("The edges carry Python dicts. In networkx, save them with write_weighted_edgelist.")
    taken = [table.column(name, role) for role in ("weight", "time", "group") for name in request.named(role)]
    free = [column for column in table.columns if column not in taken and column.heading != "Unnamed"]
    ends, is_headed = (table.columns[:2], True) if table.nodes else _ends(table, free, request)
    if is_guess and all(end.form == "real" for end in ends[1:]):
        raise ValueError(
            f"The columns hold fractions, and are no square matrix. {MEASUREMENTS} For edges, pass "
            f"{option('kind', 'edges')}."
        )
    free = [column for column in free if column not in ends]
    if table.nodes:
        warn_of_names(table.nodes)
    (sources, targets), states = (
        ([end.values for end in ends], table.nodes) if table.nodes else numbered_states(ends, request, True)
    )
    if is_guess and sources.size >= 12 and 3 * np.intersect1d(sources, targets).size < len(states):
        raise ValueError(
            f"The first two columns share few names, so they may not be edges. Pass {option('kind', 'edges')} if they "
            f"are, or name the columns of a long table with {option('state')}, {option('time')} and {option('group')}."
        )
    column = taken[0] if request.named("weight") else None
    if request.weight is None:
        column = _weight_column(free, is_headed, sources, targets)
    seen = (sources >= 0) & (targets >= 0)
    weights = np.ones(sources.size) if column is None else _weights(column, seen, sources == targets)
    is_two_way = _undirected(free, sources.size) & seen & (sources != targets)
    arcs = [
        np.r_[ahead[seen], back[is_two_way]]
        for ahead, back in ((sources, targets), (targets, sources), (weights, weights))
    ]
    matrix = matrix_of_arcs(arcs[0], arcs[1], arcs[2], len(states))
    if not table.nodes and seen.sum() > len(states) > 3 and (sources[seen] < targets[seen]).all():
        checks.warn(
            "Every edge runs from an earlier name to a later one, as in an undirected graph, which has no net flow."
        )
    parts = [f"{counted(int(seen.sum()), 'edge')} between {len(states):,} states"]
    parts += [f"from {ends[0]} to {ends[1]}"] * (not table.nodes) + [
        f"weight {column}" if column else "each counted once"
    ]
    parts += [f"{counted(int((~seen).sum()), 'row')} missing"] * (not seen.all())
    kind = request.kind if request.kind in MATRIX_KINDS else _kind(column, weights, matrix)
    return Arcs(matrix, states, kind, ", ".join(parts), "edges" if is_guess else None)


def _ends(table: Table, free: list[Column], request: Request) -> tuple[list[Column], bool]:
    given = {role: table.column(name, role) for role in ("source", "target") for name in request.named(role)}
    if len(given) == 2:
        return list(given.values()), any(table.headings)
    if not given and (headed := headed_ends(Table(free))):
        return headed, True
    others = [column for column in free if column not in given.values()]
    if given:
        role = "target" if "source" in given else "source"
        if len(found := best(role, others)) != 1:
            raise ValueError(f"Name the other end of the edges too, with {option(role)}.")
        return [given.get(end, found[0]) for end in ("source", "target")], True
    if len(free) not in (2, 3) and not (len(free) > 3 and request.weight is not None):
        raise ValueError(
            f"An edge list has the columns from, to and weight, but this table has {len(free)}. Name them with "
            f"{option('source')}, {option('target')} and {option('weight')}."
        )
    if any(column.heading for column in free):
        checks.warn(
            f"The columns {listed(free[:3])} were read as {', '.join(_POSITIONS[: len(free)])}, in that order. Change "
            f"that with {option('source')} and {option('target')}."
        )
    return free[:2], False


def _is_p_value(column: Column) -> bool:
    joined = "".join(words_of(column.heading))
    return says("p-value", column.heading) or bool(
        re.fullmatch(r"\w*?(adj[pq]|[pq]adj\w*|[pq]val(ue)?s?(adj\w*)?)", joined)
    )


def _weight_column(free: list[Column], is_headed: bool, sources: Ints, targets: Ints) -> Column | None:
    way_out = f"Pass {option('weight')} with the column to use, or {option('weight', False)} to count each row once."
    doubtful = [column for column in free if _is_p_value(column)]
    free = [one for one in free if one not in doubtful and not _is_time(one)]
    if is_headed:
        free = [
            column
            for column in free
            if column.form != "empty"
            and not (says("weight", column.heading) and column.form == "text" and len(ranked("weight", free)) > 1)
        ]
    named = best("weight", free)
    found = named or [
        one
        for one in free
        if not is_headed
        or (
            one.form != "text"
            and not is_row_number(one)
            and not FILLERS & set(words_of(one.heading)[-1:]) - {"number", "num"}
            and not says("group", one.heading)
        )
    ]
    if len(found) > 1:
        raise ValueError(f"Which of {listed(found)} is the weight? {way_out}")
    if not found:
        if doubtful:
            raise ValueError(f"{doubtful[0]} is a test's outcome, not a weight. {way_out}")
        return None
    column = found[0]
    if column.form == "text" and not named:
        raise ValueError(
            f"{column} holds no weights, but {column.sample[0]!r}. {way_out} For a sequence in each row, pass "
            f"{option('kind', 'sequences')}."
        )
    values = column.numbers()
    if words_of(column.heading) == ("p",) and np.nanmax(values) <= 1:
        sums = np.bincount(sources + 1, np.nan_to_num(values))[1:]
        if abs(sums.sum() - 1) > 0.05 and (np.abs(sums[sums > 0] - 1) > 0.1).any():
            raise ValueError(f"{column} may hold p-values, since it does not sum to 1. {way_out}")
    if not named and _are_time_stamps(values, sources, targets):
        raise ValueError(f"{column} looks like time stamps, not weights. {way_out}")
    if not named and is_headed:
        checks.warn(f"The column {column} was read as the weight. {way_out}")
    return column


def _are_time_stamps(values: Floats, sources: Ints, targets: Ints) -> bool:
    """Seconds since 1970 or parts of them, packed dates, or numbers that only rise while the same edges come again."""
    low, high = values.min(), values.max()
    if (
        any(5e8 * unit <= low <= high < 2.5e9 * unit for unit in (1, 1e3, 1e6, 1e9))
        or 19000101 <= low <= high <= 21001231
    ):
        return True
    repeats = values.size - np.unique(sources * (targets.max() + 2) + targets).size
    is_varied = np.unique(values).size > min(values.size / 4, 10)
    steps = np.diff(values)
    return bool(
        repeats >= max(5, values.size / 10)
        and is_varied
        and ((steps >= 0).all() or (steps <= 0).all() or 1900 <= low <= high <= 2100)
    )


def _weights(column: Column, seen: np.ndarray, is_loop: np.ndarray) -> Floats:
    weights = column.numbers()
    noise = 1e-12 * weights.max(where=np.isfinite(weights), initial=0)
    # The loops of a rate matrix are negative. Whether it is one shows in the sums.
    usable = ~seen | (np.isfinite(weights) & ((weights >= -noise) | is_loop))
    if not usable[at := int(usable.argmin())]:
        cause = (
            "the weight is missing. Is a cell empty?"
            if np.isnan(weights[at])
            else f"a weight must be finite and not negative, not {weights[at]:g}."
        )
        raise ValueError(f"{column.origin.place(at)}: {cause}")
    return weights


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
    """ "auto" leaves it to the sums of the matrix."""
    if column is None:
        return "weights"
    words = set(words_of(column.heading))
    if (matrix.diagonal() < 0).any():
        return "auto"
    if words & {"rate", "rates"} and not says("weight", column.heading) and not holds_probabilities(matrix):
        raise ambiguous(f"{column} could hold the rates of a Markov process, or flows", "rates", "weights")
    is_share = "%" in column.heading or words & {"percent", "percentage", "pct", "probability", "prob", "p"}
    return "auto" if (is_share and weights.max() > 1) or (weights % 1 > 0).any() else "weights"
