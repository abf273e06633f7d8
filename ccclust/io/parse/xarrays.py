"""xarray's objects, read as their netCDF files are."""

from typing import Any

import numpy as np

from .netcdf import decoded
from .table import Store, held

_LIMITS = ("valid_min", "valid_max", "valid_range")


def _values(variable: Any) -> np.ndarray:
    """xarray leaves the valid range as attributes, in the units that the file had."""
    attributes = dict(variable.attrs)
    scale, offset = variable.encoding.get("scale_factor", 1), variable.encoding.get("add_offset", 0)
    for name in (name for name in _LIMITS if np.asarray(attributes.get(name, "")).dtype.kind in "iu"):
        attributes[name] = np.asarray(attributes[name]) * scale + offset
    return decoded(variable.values, attributes, is_netcdf=False)


def of_data_array(data: Any) -> Any:
    """As pandas' Series or DataFrame. Its index is the time, whether that is an axis or a coordinate along one."""
    data = data.copy(data=_values(data)).squeeze() if data.size > 1 else data
    if data.ndim not in (1, 2):
        raise ValueError(f"The array has the dimensions {data.dims}. Select or average until two are left.")
    axes = {name: (name,) for name in data.dims} | {name: one.dims for name, one in data.coords.items()}
    times = [name for name in axes if data[name].dtype.kind == "M" or "time" in str(name).lower().split("_")]
    # Of a forecast's times, that for which it holds. A lead time is no date.
    times = sorted((name for name in times if len(axes[name]) == 1), key=lambda name: data[name].dtype.kind != "M")
    for time in times[:1]:
        data = (data if time in data.dims else data.swap_dims({axes[time][0]: time})).transpose(time, ...)
    return data.to_pandas()


def of_dataset(data: Any, square: Any) -> Store:
    """`square` gives the entry of a matrix. An axis that only numbers its places is no variable."""
    store = Store()
    for name, variable in data.variables.items():
        if variable.ndim == 2 and variable.shape[0] == variable.shape[1]:
            store[str(name)] = square(data[name])
        elif name not in data.dims or name == "time" or not np.array_equal(variable, np.arange(variable.size)):
            store[str(name)] = held(_values(variable))
    return store
