"""Which columns are measurements, and their values."""

import numpy as np

from ccclust_kernels.arrays import Floats

from ...core import checks
from ...core.states import listed
from ..request import Request, option
from ..tables.cells import DASHES
from ..tables.table import Column, Table

_FEW_STATES = 12
_BLANKS = DASHES | {"?", "*"}
_CODES = (-99999, -9999, -999.99, -999.9, -999, -99.99, -99.9, -99, 999, 999.9, 9999, 99999)


def default_channels(free: list[Column], request: Request) -> list[Column]:
    """The measurements, or nothing if the table holds states."""
    numeric = [column for column in free if column.form in ("whole", "real")]
    if request.kind == "recording" and not numeric:
        raise ValueError(f"No column holds measurements: {listed(free)} hold text. Leave out {option('kind')}.")
    if request.kind == "recording" or len(numeric) > 1 or any(column.form == "real" for column in numeric):
        return numeric
    if not numeric or any(column.form == "text" and len(column.levels[1]) > 2 for column in free):
        return []
    is_measured = are_measurements(numeric[0].numbers(request.missing_codes | _words(numeric[0])))
    what, other = ("measurements", "trajectory") if is_measured else ("states", "recording")
    checks.warn(
        f"The whole numbers in {numeric[0]} were read as {what}. If they are not, pass {option('kind', other)}."
    )
    return numeric if is_measured else []


def _words(column: Column) -> frozenset[str]:
    return frozenset(
        level.strip() for level in column.levels[1] if isinstance(level, str) and not level.strip()[-1:].isdigit()
    )


def are_measurements(values: np.ndarray) -> bool:
    """States are few, or numbered without gaps and in no order. Measurements lie close to those before them."""
    values = values[np.isfinite(values)]
    distinct = np.unique(values)
    if distinct.size <= _FEW_STATES:
        return False
    changes = np.diff(values)
    is_smooth = np.mean(changes[changes != 0] ** 2) < values.var()
    is_numbering = distinct[0] in (-1, 0, 1) and distinct[-1] < 1.1 * distinct.size + 1
    return bool(is_smooth or not is_numbering)


def channel_values(table: Table, channels: list[Column], request: Request) -> Floats:
    for column in channels:
        if column.form in ("text", "date"):
            raise ValueError(
                f"{column} holds no measurements, but {column.sample[0]!r}. For states, pass {option('state')}."
            )
    block = table.block
    if block is not None and block.dtype == np.float64 and channels == table.columns and not request.missing_codes:
        values = block
    else:
        values = np.empty((table.n_rows, len(channels)), order="F")
        for at, column in enumerate(channels):
            try:
                values[:, at] = column.numbers(request.missing_codes | _BLANKS)
            except ValueError as error:
                advice = f" If it marks a gap, name it with {option('missing')}." * ("not a number" in str(error))
                raise ValueError(f"{error}{advice}") from None
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    if np.isinf(low).any() or np.isinf(high).any():
        values = np.where(np.isinf(values), np.nan, values)
    for at, column in enumerate(channels):
        for end in (end for end in (low[at], high[at]) if np.isclose(end, _CODES, rtol=1e-7).any()):
            rest = values[:, at][values[:, at] != end]
            if abs(end) > 1.5 * np.fmax.reduce(np.abs(rest), initial=0) or (end < 0 <= np.fmin.reduce(rest, initial=0)):
                checks.warn(
                    f"{column} holds {end:g}, far from its other values. If that marks a gap, pass "
                    f"{option('missing', float(f'{end:g}'))}."
                )
                return values
    return values
