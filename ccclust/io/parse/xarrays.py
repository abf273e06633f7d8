"""xarray's objects, read as their netCDF files are."""

from typing import Any

import numpy as np

from .netcdf import decoded, is_time, store_of
from .table import Store

_LIMITS = ("valid_min", "valid_max", "valid_range")


def _values(variable: Any) -> np.ndarray:
    """xarray leaves the valid range as attributes, in the units that the file had."""
    attributes = dict(variable.attrs)
    scale, offset = variable.encoding.get("scale_factor", 1), variable.encoding.get("add_offset", 0)
    for name in (name for name in _LIMITS if np.asarray(attributes.get(name, "")).dtype.kind in "iu"):
        attributes[name] = np.asarray(attributes[name]) * scale + offset
    return decoded(variable.values, attributes, is_netcdf=False)


def _time_axis(data: Any) -> tuple[Any, Any]:
    """The data with their time as an axis, also if it was a coordinate along one, and its name or None."""
    times = [name for name in [*data.dims, *data.coords] if data[name].ndim == 1 and is_time(name, data[name])]
    if not times:
        return data, None
    # Of a forecast's times, that for which it holds. A lead time is no date.
    time = min(times, key=lambda name: data[name].dtype.kind != "M")
    return data.swap_dims({data[time].dims[0]: time}), time


def of_data_array(data: Any) -> Any:
    """As pandas' Series or DataFrame, whose index is the time."""
    data = data.copy(data=_values(data)).squeeze() if data.size > 1 else data
    if data.ndim not in (1, 2):
        raise ValueError(f"The array has the dimensions {data.dims}. Select or average until two are left.")
    data, time = _time_axis(data)
    return (data if time is None else data.transpose(time, ...)).to_pandas()


def of_dataset(data: Any) -> Store:
    variables = data.variables
    axes = {str(name): list(map(str, variable.dims)) for name, variable in variables.items()}
    arrays = {str(name): _values(variable) for name, variable in variables.items()}
    time = _time_axis(data)[1]
    if time is not None and time not in data.dims:  # the axis along which it lies is the time too
        axis = data[time].dims[0]
        axes = {name: [time if one == axis else one for one in own] for name, own in axes.items() if name != axis}
    return store_of(arrays, axes)
