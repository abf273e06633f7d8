"""Classic netCDF, and the conventions by which any netCDF variable stores gaps, scales and dates."""

import io
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..tables.arrays import Store, held
from .guards import Refusal, reading

_SECONDS = {"day": 86400, "hour": 3600, "minute": 60, "second": 1, "millisecond": 1e-3, "microsecond": 1e-6}
_SECONDS["nanosecond"] = 1e-9
_UNWRITTEN = 9.96e36  # netCDF fills a float with a little more than this


def classic_netcdf(data: bytes) -> Store:
    from scipy.io import netcdf_file

    if data[3] > 2:
        raise Refusal("netCDF's 64-bit data format is not read. Convert it with nccopy -k netCDF-4.")
    store = Store()
    with reading("netCDF"), netcdf_file(io.BytesIO(data), mmap=False) as file:
        arrays = {}
        for name, variable in file.variables.items():
            values = variable.data
            if values.dtype.kind == "S" and values.ndim > 1:  # text has a letter in each cell
                values = np.char.decode(values.copy().view(f"S{values.shape[-1]}")[..., 0], "utf-8", "replace")
            arrays[name] = decoded_variable(values, vars(variable))
        for name, values in arrays.items():
            axes = [
                arrays[axis].tolist() for axis in file.variables[name].dimensions if values.ndim == 2 and axis in arrays
            ]
            is_named = axes and len(values) == values.shape[1] and axes[0] == axes[-1]
            store[name] = held(values, axes[0] if is_named else None, "/".join(file.variables[name].dimensions))
    return store


def attribute(attributes: Mapping[str, Any], name: str) -> str:
    value = np.ravel(attributes.get(name, ""))[0]
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def decoded_variable(values: np.ndarray, attributes: Mapping[str, Any]) -> np.ndarray:
    if values.dtype.kind not in "iuf":
        return values
    codes = [code for name in ("_FillValue", "missing_value") for code in np.ravel(attributes.get(name, []))]
    gaps = np.isin(values, [values.dtype.type(code) for code in codes if not isinstance(code, str | bytes)])
    if values.dtype.kind == "f":
        gaps |= (values > _UNWRITTEN) & (values < 1e37)
    if gaps.any():
        values = np.where(gaps, np.nan, values)
    if "scale_factor" in attributes or "add_offset" in attributes:
        values = values * float(np.ravel(attributes.get("scale_factor", 1))[0])
        values += float(np.ravel(attributes.get("add_offset", 0))[0])
    since = re.match(
        r"(\w+?)s? since (\d{4})-(\d\d?)-(\d\d?)(?:[ T](\d\d?):(\d\d?)(?::(\d\d?))?)?", attribute(attributes, "units")
    )
    # A model's calendar of 360 or 365 days has no real dates, so its times stay numbers.
    if (
        not since
        or since[1] not in _SECONDS
        or not re.search("^$|gregorian|standard", attribute(attributes, "calendar"))
    ):
        return values
    start = np.datetime64("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}".format(*map(int, since.groups("0")[1:])), "us")
    return start + np.rint(values.astype(np.float64) * _SECONDS[since[1]] * 1e6).astype("timedelta64[us]")
