"""A text table as trajectories."""

from collections import defaultdict

import numpy as np

from ..core import checks
from ._content import Content, are_fractions, trajectories_in, typed_names
from ._records import Records, columns_for, names_edges, records
from ._table import Line, Table, is_number


def trajectory_table(table: Table) -> Content:
    header, rows, lines = found = records(table)
    if table.blank_cell and table.width == 1 and lines[0].number < table.blank_cell < lines[-1].number:
        raise ValueError(f"line {table.blank_cell}: the state is empty. Split the trajectory where a frame is missing.")
    if names_edges(header):
        raise ValueError("The header names the two ends of edges, so the file holds no trajectories.")
    if not header and len(rows) > 2 and table.width == 2 and _is_clock([row[0] for row in rows]):
        found = found._replace(header=["time", "state"])
    lengths = [len(row) for row in rows]
    if len(set(lengths)) > 1 and not found.header and len(rows) <= max(lengths):
        return Content("trajectory", np.split(_states(rows, lines), np.cumsum(lengths)[:-1]))
    width = len(found.header) if len(found.header) in lengths else table.width
    for line, length in zip(lines, lengths, strict=True):
        if length != width:
            raise ValueError(
                f"line {line.number}: expected {width} cells, found {length}. Put names with spaces in quotes."
            )
    if len(found.header) == width > 1:
        return Content("trajectory", _by_columns(table, found))
    return Content("trajectory", trajectories_in(_states(rows, lines).reshape(len(rows), -1)))


def _is_clock(cells: list[str]) -> bool:
    if all(map(is_number, cells)):
        return bool((np.diff([float(cell.replace(",", ".")) for cell in cells]) > 0).all())
    return all(":" in cell or cell.count("-") == 2 for cell in cells) and len(set(cells)) == len(cells)


def _by_columns(table: Table, found: Records) -> list[np.ndarray]:
    """One column of states, split by run and wherever the clock starts again. Or else a trajectory in each column."""
    header, rows, lines = found
    clock, states = columns_for("time", header)[:1], columns_for("state", header)
    runs = [at for at in columns_for("run", header) if at not in states + clock]
    others = [at for at in range(len(header)) if at not in clock + states + runs]
    if not states:
        states, runs, others = (others, runs, []) if len(others) == 1 else (sorted(others + runs), [], [])
    if others:
        checks.warn(f"The columns {[header[at] for at in others]} were ignored. Name a column 'run' to split by it.")
    if len(states) > 1:
        checks.warn(f"Each of the columns {[header[at] for at in states[:9]]} was read as one trajectory.")
    names = _states([[row[at] for at in states] for row in rows], lines).reshape(len(rows), -1)
    frames_of = defaultdict(list)
    for frame, row in enumerate(rows):
        frames_of[tuple(row[at] for at in runs)].append(frame)
    parts = [np.array(frames) for frames in frames_of.values()]
    if clock and is_number(rows[-1][clock[0]]):
        times = table.parsed([row[clock[0]] for row in rows], lines)
        parts = [piece for frames in parts for piece in _split_at_restarts(frames, times, lines)]
    return [column for frames in parts for column in names[frames].T]


def _split_at_restarts(frames: np.ndarray, times: np.ndarray, lines: list[Line]) -> list[np.ndarray]:
    steps = np.diff(times[frames])
    if not (usable := np.isfinite(steps) & (steps != 0)).all():
        raise ValueError(f"line {lines[frames[usable.argmin() + 1]].number}: the time does not move on.")
    forward = steps[steps > 0]
    if forward.size and forward.max() > 1.5 * forward.min():
        checks.warn("The times are not evenly spaced, but each line was read as one step.")
    return np.split(frames, np.flatnonzero(steps < 0) + 1)


def _states(rows: list[list[str]], lines: list[Line]) -> np.ndarray:
    """All cells in one array. Gaps, and a few words among numbers, are refused: they would fake transitions."""
    distinct = {cell for row in rows for cell in row}
    words = {cell for cell in distinct if not is_number(cell) or cell.lower().lstrip("+-") in ("nan", "inf")}
    suspects = words if 2 * len(words) < len(distinct) else words & {"", "NaN", "nan", "NA", "#N/A"}
    for line, row in zip(lines, rows, strict=True) if suspects else ():
        for cell in suspects.intersection(row):
            raise ValueError(f"line {line.number}: {cell[:40]!r} is not a state like the others. Is a frame missing?")
    names = typed_names([cell for row in rows for cell in row])
    if are_fractions(names):
        raise ValueError("The states are fractions. Assign continuous coordinates to whole-numbered states first.")
    return np.array(names, dtype=object)
