"""DataFrames, Series and groups of any library, as tables."""

import dataclasses
from typing import Any

import numpy as np

from ...core.states import libraries_of
from ..tables.table import Column, Table, plain


def is_frame(value: Any) -> bool:
    """Whether this is a DataFrame or a Series."""
    if isinstance(value, np.ndarray | list | tuple | dict | str | int | float | None):
        return False
    import narwhals

    return narwhals.from_native(value, pass_through=True, allow_series=True) is not value or "narwhals" in libraries_of(
        value
    )


def as_pandas(value: Any) -> Any:
    """A pandas DataFrame. Going by columns spares the user pyarrow, which polars would need for it."""
    import narwhals
    import pandas as pd

    if isinstance(value, pd.Series | pd.Index):
        return pd.Series(value).to_frame("" if value.name is None else value.name)
    if isinstance(value, pd.DataFrame):
        return value
    frame = narwhals.from_native(value, allow_series=True)
    frame = frame.to_frame() if isinstance(frame, narwhals.Series) else frame.lazy().collect()
    return pd.DataFrame({column.name: column.to_numpy() for column in frame.iter_columns()}, copy=False)


def frame_table(value: Any, lengths: list[int] | None = None) -> Table:
    import pandas as pd

    frame = as_pandas(value)
    if frame.empty:
        raise ValueError("The table has no rows.")
    numbered = list(frame.columns) == list(range(frame.shape[1]))
    parts = [("" if numbered else str(label).strip(), frame.iloc[:, at]) for at, label in enumerate(frame.columns)]
    for level, name in enumerate(frame.index.names):
        index = frame.index.get_level_values(level)
        if name is None and frame.index.nlevels == 2 and set(frame.index.levels[0]) == set(frame.index.levels[1]):
            name = ("from", "to")[level]  # a stacked matrix
        elif name is None and frame.index.nlevels > 1:
            name = "id" if level < frame.index.nlevels - 1 else None  # as pandas.concat leaves its keys
        elif name is None and (index.dtype.kind == "f" or (frame.shape[1] == 1 and _are_falling_years(index))):
            name = "time"
        # A plain index that has no name only numbers or names the rows.
        is_dates = index.dtype.kind in "mM" or isinstance(index, pd.PeriodIndex) or _are_dates(index)
        if (name is not None or is_dates) and name not in list(frame.columns):
            parts.append(("time" if name is None else str(name), index))
    if frame.shape[1] == 1 and len(parts) == 3:  # a weight for each pair, as a groupby's size gives it
        parts = parts[1:] + parts[:1]
    columns = [Column(heading, _values(values), at) for at, (heading, values) in enumerate(parts)]
    return Table(columns, lengths, frame=frame)


def _are_falling_years(index: Any) -> bool:
    """Any other index of whole numbers may be what is left of the row numbers after sorting."""
    is_falling = index.dtype.kind in "iu" and index.is_unique and index.is_monotonic_decreasing
    return bool(is_falling and 1800 <= index[-1] < index[0] <= 2100)


def _are_dates(index: Any) -> bool:
    return index.dtype.kind == "O" and Column("", np.asarray(index[:20], dtype=object)).form == "date"


def _values(series: Any) -> Any:
    import pandas as pd

    array = series.array
    if isinstance(array, pd.arrays.PeriodArray):
        array = array.to_timestamp()
    if getattr(array, "tz", None) is not None:
        array = array.tz_convert(None)
    if isinstance(array, pd.Categorical):
        return array
    if array.dtype.kind in "biuf" and pd.isna(array).any():
        return array.to_numpy(np.float64, na_value=np.nan)
    return plain(array.to_numpy())


def joined_table(parts: list[Any]) -> Table:
    """Several frames as runs, end to end."""
    import pandas as pd

    frames = [as_pandas(part) for part in parts]
    if all(frame.shape[1] == 1 for frame in frames):
        frames = [frame.set_axis(frames[0].columns, axis=1) for frame in frames]
    if any(set(frame.columns) != set(frames[0].columns) for frame in frames):
        raise ValueError("The tables in the list must have the same columns.")
    return dataclasses.replace(frame_table(pd.concat(frames), list(map(len, frames))), frame=None)


def grouped_table(groups: Any) -> Table:
    if "pandas" not in libraries_of(groups):
        return joined_table([part for _, part in groups])
    table, numbers = frame_table(groups.obj), groups.ngroup().to_numpy()
    keys = groups.keys if isinstance(groups.keys, list) else [groups.keys]
    by = [column for column in table.columns if any(isinstance(key, str) and key == column.heading for key in keys)]
    return Table(table.columns, groups=by if len(by) == len(keys) else [Column("group", numbers)])
