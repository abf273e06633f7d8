"""DataFrames, Series and groups of any library, as tables."""

import dataclasses
from typing import Any

import numpy as np

from ...core.states import has_labels, libraries_of
from .cells import EXACT, YEARS
from .guards import check_array
from .table import ROW_NUMBERS, Column, Table, plain
from .xarrays import of_data_array


def is_frame(value: Any) -> bool:
    """Whether this is a DataFrame or a Series."""
    if isinstance(value, np.ndarray | list | tuple | dict | str | int | float | None):
        return False
    if has_labels(value):  # narwhals would refuse a heading that is repeated
        return True
    import narwhals

    return narwhals.from_native(value, pass_through=True, allow_series=True) is not value


def _as_pandas(value: Any) -> Any:
    """Going by columns spares the user pyarrow, which polars would need for it."""
    import narwhals
    import pandas as pd

    if isinstance(value, pd.Series | pd.Index):
        return pd.Series(value).to_frame("" if value.name is None else value.name)
    if isinstance(value, pd.DataFrame):
        return value
    if "astropy" in libraries_of(value):
        return value.to_pandas()
    if "xarray" in libraries_of(value):
        return _as_pandas(of_data_array(value))
    frame = narwhals.from_native(value, allow_series=True)  # whose error for a repeated name is a ValueError
    frame = frame.to_frame() if isinstance(frame, narwhals.Series) else frame.lazy().collect()
    columns = {column.name: column.to_numpy() for column in frame.iter_columns()}
    for column in (column for column in frame.iter_columns() if column.dtype.is_integer() and column.null_count()):
        columns[column.name] = pd.arrays.IntegerArray(column.fill_null(0).to_numpy(), column.is_null().to_numpy())
    for name, zone in ((name, getattr(dtype, "time_zone", None)) for name, dtype in frame.schema.items()):
        columns[name] = pd.to_datetime(columns[name], utc=True).tz_convert(zone) if zone else columns[name]
    return pd.DataFrame(columns, copy=False)


def frame_table(value: Any, lengths: list[int] | None = None) -> Table:
    frame = _as_pandas(value)
    check_array(frame.shape)
    if frame.empty:
        raise ValueError("The table has no rows.")
    parts = list(zip(_headings(frame.columns), (values for _, values in frame.items()), strict=True))
    for level in range(frame.index.nlevels):
        if (name := _index_heading(frame, level)) is not None and name not in list(frame.columns):
            parts.append((str(name), frame.index.get_level_values(level)))
    order = [1, 2, 0] if frame.shape[1] == 1 and len(parts) == 3 else range(len(parts))  # a weight for each pair
    columns = [
        Column(parts[own][0], _values(parts[own][1]), at, is_label=own >= frame.shape[1])
        for at, own in enumerate(order)
    ]
    is_numbered = not frame.index.name and np.array_equal(frame.index, np.arange(len(frame)))
    corner = str(frame.index.name or ""), str(frame.columns.name or "")
    index = None if is_numbered else frame.index
    return Table(columns, lengths, labels=list(frame.columns), index=index, corner=corner)


def _headings(labels: Any) -> list[str]:
    """Several levels are joined, as in "toe x", but for a top one that is the same all through."""
    if labels.nlevels > 1:
        first = labels.nlevels > 2 and labels.get_level_values(0).nunique() == 1
        return [" ".join(str(part) for part in label[first:] if "Unnamed" not in str(part)) for label in labels]
    return [""] * len(labels) if list(labels) == list(range(len(labels))) else [str(label).strip() for label in labels]


def _index_heading(frame: Any, level: int) -> Any:
    """None for an index without a name that only names the rows, or counts them without a hole."""
    whole = frame.index
    index = whole.get_level_values(level)
    if index.name is not None:
        return index.name
    if whole.nlevels == 2 and set(whole.levels[0]) == set(whole.levels[1]):
        return ("from", "to")[level]  # a stacked matrix
    if level < whole.nlevels - 1:
        return "id"  # as pandas.concat leaves its keys
    is_time = whole.nlevels == 1 and (index.dtype.kind == "f" or (frame.shape[1] == 1 and _are_falling_years(index)))
    if is_time or Column("", _values(index[:20])).form == "date":
        return "time"
    return ROW_NUMBERS if index.dtype.kind in "iu" and (np.diff(index) != 1).any() else None


def _are_falling_years(index: Any) -> bool:
    """Any other index of whole numbers may be what is left of the row numbers after sorting."""
    is_falling = index.dtype.kind in "iu" and index.is_unique and index.is_monotonic_decreasing
    return bool(is_falling and index[-1] in YEARS and index[0] in YEARS)


def _values(series: Any) -> Any:
    import pandas as pd

    array = series.array
    if isinstance(array, pd.arrays.PeriodArray):
        array = array.to_timestamp()
    if isinstance(array, pd.Categorical) or getattr(array, "tz", None) is not None:
        return array
    if array.dtype.kind in "biuf" and pd.isna(array).any():
        floats = array.to_numpy(np.float64, na_value=np.nan)
        is_exact = array.dtype.kind == "f" or not (np.abs(floats) >= EXACT).any()  # or two long ids would become one
        return floats if is_exact else array.to_numpy(object, na_value=None)
    return plain(array.to_numpy())


def joined_table(parts: list[Any]) -> Table:
    """Several frames as runs, end to end."""
    import pandas as pd

    frames = [_as_pandas(part) for part in parts]
    if all(frame.shape[1] == 1 for frame in frames):
        frames = [frame.set_axis(frames[0].columns, axis=1) for frame in frames]
    if any(set(frame.columns) != set(frames[0].columns) for frame in frames):
        raise ValueError("The tables in the list must have the same columns.")
    return dataclasses.replace(frame_table(pd.concat(frames), list(map(len, frames))), labels=(), index=None)


def grouped_table(groups: Any) -> Table:
    if not hasattr(groups, "__iter__"):
        raise ValueError(f"The groups of a {type(groups).__name__} cannot be listed. Pass the table, with group=.")
    if "pandas" not in libraries_of(groups):
        return joined_table([part for _, part in groups])
    # A frame's groups keep all its columns, also after some were selected.
    table = frame_table(groups.obj[groups.head(0).columns.unique()] if groups.obj.ndim == 2 else groups.obj)
    keys = groups.keys if isinstance(groups.keys, list) else [groups.keys]
    by = [column for column in table.columns if any(isinstance(key, str) and key == column.heading for key in keys)]
    return Table(table.columns, groups=by if len(by) == len(keys) else [Column("group", groups.ngroup().to_numpy())])
