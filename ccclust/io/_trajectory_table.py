"""A text table as trajectories."""

import numpy as np

from .. import _checks
from ._content import Content, are_fractions, typed_names
from ._table import Line, Table, is_number

STATE_HEADERS = {"state", "states", "microstate", "trajectory", "traj", "dtraj", "label", "labels", "cluster"}
TIME_HEADERS = {"", "time", "t", "step", "frame", "index"}


def trajectory_table(table: Table) -> Content:
    lines = table.lines
    # Lines of different lengths are trajectories too, not titles, if their states come up again.
    known = {cell for line in lines[-100:] for cell in table.cells(line)}
    lines = [line for line in table.titles if set(table.cells(line)) <= known] + lines
    head = table.lowered(lines[0])
    last_is_numeric = all(map(is_number, table.cells(lines[-1])))
    if len(lines) > 1 and (not any(map(is_number, head)) if last_is_numeric else head[-1] in STATE_HEADERS):
        lines = lines[1:]
    if table.width == 1 and table.separator is None:
        rows = [table.cells(line) if '"' in line.text else [line.text.strip()] for line in lines]
    else:
        rows = [table.cells(line) for line in lines]
    if len(rows) > 2 and all(len(row) == 2 and is_number(row[0]) for row in rows):
        times = table.parsed([row[0] for row in rows], lines)
        if head[0] in TIME_HEADERS or (np.diff(times) > 0).all():
            return Content("trajectory", _timed(times, _states([row[1:] for row in rows], lines), lines))
    states, lengths = _states(rows, lines), [len(row) for row in rows]
    if len(set(lengths)) == 1:
        return Content("trajectory", trajectories_in(states.reshape(len(rows), -1)))
    if len(rows) > max(lengths):  # time runs down the file, so a short line has lost a cell
        table.rows(lines, table.width, "states")
    return Content("trajectory", np.split(states, np.cumsum(lengths)[:-1]))


def _timed(times: np.ndarray, states: np.ndarray, lines: list[Line]) -> list[np.ndarray]:
    """A new trajectory begins where the clock starts again."""
    steps = np.diff(times)
    if not (usable := np.isfinite(steps) & (steps != 0)).all():
        raise ValueError(f"line {lines[usable.argmin() + 1].number}: the time does not move on from the line before.")
    forward = steps[steps > 0]
    if forward.size and forward.max() > 1.5 * forward.min():
        _checks.warn("The times are not evenly spaced, but each line was read as one step.")
    return np.split(states, np.flatnonzero(steps < 0) + 1)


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


def trajectories_in(array: np.ndarray) -> list[np.ndarray]:
    """Time runs along the longer side of a table."""
    if min(array.shape) > 1:
        side = "column" if array.shape[0] > array.shape[1] else "row"
        _checks.warn(f"Each {side} was read as one trajectory of {max(array.shape):,} frames.")
    return list(array.T if array.shape[0] > array.shape[1] else array)
