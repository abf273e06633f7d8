"""Classic netCDF, and the conventions by which any netCDF variable stores gaps, scales and dates."""

import contextlib
import io
import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import IO, Any

import numpy as np

from ...core import checks
from .guards import Refusal, reading
from .table import Array, Column, Entry, Store, Table, plain

# What the library writes into a cell that was never given a value. Bytes have no such value.
_UNWRITTEN = {"i2": -32767, "u2": 65535, "i4": -2147483647, "u4": 4294967295, "i8": -9223372036854775806}
_UNWRITTEN |= dict.fromkeys(("f4", "f8"), 9.969209968386869e36)  # type: ignore[arg-type]
_HIGHEST_BYTE = 127
_REFORM = (1582, 10, 15)  # the first Gregorian day
_UNITS = {"d": "days", "h": "hours", "hr": "hours", "hrs": "hours", "min": "minutes", "mins": "minutes"}
_UNITS |= {"s": "seconds", "sec": "seconds", "secs": "seconds", "ms": "milliseconds", "msec": "milliseconds"}


@reading("netCDF")
def parse(file: IO[bytes]) -> Store:
    from scipy.io import netcdf_file

    data = file.read()
    if data.startswith(b"CDF\x05"):
        raise Refusal("netCDF's 64-bit data format is not read. Convert it with nccopy -k netCDF-4.")
    with netcdf_file(io.BytesIO(data), mmap=False) as contents:
        arrays = {name: decoded(variable.data, vars(variable)) for name, variable in contents.variables.items()}
        return store_of(arrays, {name: variable.dimensions for name, variable in contents.variables.items()})


def store_of(arrays: dict[str, np.ndarray], axes: Mapping[str, Sequence[str]]) -> Store:
    """An axis that only numbers its places is no variable."""
    lone = [key for key in axes if list(axes[key]) == [key] and key != "time"]
    places = {key for key in lone if np.array_equal(arrays[key], np.arange(arrays[key].size))}
    keys = (key for key in axes if key not in places)
    return Store({key: Entry(arrays[key].shape, partial(with_axes, arrays[key], axes[key], arrays)) for key in keys})


def with_axes(values: np.ndarray, axes: Sequence[str], coordinates: dict[str, np.ndarray]) -> Array | Table:
    """Only a square needs its axes: they name the states of a matrix, unless one of them is the time."""
    if len(axes) != 2 or values.shape != values.shape[:1] * 2:
        return Array(values)
    along = [plain(coordinates.get(axis, np.arange(len(values)))) for axis in axes]
    times = [at for at, axis in enumerate(axes) if is_time(axis, along[at])]
    if len(times) == 1:
        site = 1 - times[0]
        names = [name if isinstance(name, str) else f"{axes[site]} {name}" for name in along[site].tolist()]
        channels = np.moveaxis(plain(values), site, 0)
        parts = [Column(name, channels[at], at) for at, name in enumerate(names)]
        return Table([*parts, Column("time", along[times[0]], len(parts))])
    rows, columns = (side.tolist() if axis in coordinates else None for axis, side in zip(axes, along, strict=True))
    places = list(range(len(values))), list(range(1, len(values) + 1))
    if rows != columns and rows in places and columns in places:  # from 0 and from 1: no names to be matched
        rows = columns = None
    return Array(values, rows, columns, "/".join(axes))


def is_time(name: str, values: Any) -> bool:
    return values.dtype.kind == "M" or "time" in str(name).lower().split("_")


def attribute(attributes: Mapping[str, Any], name: str) -> str:
    value = np.ravel(attributes.get(name, ""))[0]
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def decoded(values: np.ndarray, attributes: Mapping[str, Any], is_netcdf: bool = True) -> np.ndarray:
    """With NaN for a gap. xarray knows neither the unwritten cells nor the valid range, so the gaps are found here."""
    if values.dtype == "S1" and values.ndim > 1:  # text has a letter in each cell
        return np.char.decode(values.copy().view(f"S{values.shape[-1]}")[..., 0], "utf-8", "replace")
    if values.dtype.kind not in "iuf":
        return values
    is_unsigned = attribute(attributes, "_Unsigned").lower() == "true"
    if values.itemsize == 1:  # limits beyond 127 are the older way to say that bytes have no sign
        is_unsigned |= _stated(attributes, "valid_range", "valid_max").max(initial=0) > _HIGHEST_BYTE
    stored = values.dtype
    values = values.astype(f"u{values.itemsize}") if is_unsigned and stored.kind == "i" else values
    gaps = _gaps(values, stored, attributes, is_netcdf or stored.kind == "f")
    coding = {name: float(attribute(attributes, name)) for name in ("scale_factor", "add_offset") if name in attributes}
    values = _by_xarray(values, coding) if coding else values
    values = np.where(gaps, np.nan, values) if gaps.any() else values
    return _dated(values, attribute(attributes, "units"), attribute(attributes, "calendar").lower() or "standard")


def _dated(values: np.ndarray, units: str, calendar: str) -> np.ndarray:
    """A model's calendar of 360 or 365 days has no real dates, and months have no one length. Those stay numbers."""
    found = re.fullmatch(r"(?i)\s*(\w+)\s+since\s+((\d+)-(\d+)-(\d+).*)", units)
    if found is None or calendar not in ("standard", "gregorian", "proleptic_gregorian"):
        return values
    unit = _UNITS.get(found[1].lower(), found[1].lower())
    start = year, month, _ = tuple(map(int, found.groups()[2:]))
    # In CF's standard calendar, a start before the reform is Julian.
    centuries = (year - (month <= 2)) // 100
    days = centuries - centuries // 4 - 2 if start < _REFORM and calendar != "proleptic_gregorian" else 0
    with contextlib.suppress(ValueError, OverflowError):
        values = _by_xarray(values, {"units": f"{unit} since {found[2]}", "calendar": "proleptic_gregorian"})
    return values + np.timedelta64(days, "D") if values.dtype.kind == "M" else values


def _stated(attributes: Mapping[str, Any], *names: str) -> np.ndarray:
    found = (np.ravel(attributes[name]) for name in names if name in attributes)
    return next((numbers for numbers in found if numbers.dtype.kind in "iuf"), np.zeros(0))


def _gaps(values: np.ndarray, stored: np.dtype, attributes: Mapping[str, Any], has_default: bool) -> np.ndarray:
    """Codes and limits are stored as the values are. Fractions that limit packed whole numbers are in other units."""

    def meant(*names: str) -> np.ndarray:
        numbers = _stated(attributes, *names)
        is_stored_alike = stored.kind == "f" or numbers.dtype.str[1:] == stored.str[1:]
        return numbers.astype(values.dtype) if is_stored_alike else numbers

    gaps = np.isin(values, meant("_FillValue")) | np.isin(values, meant("missing_value"))
    if has_default and "_FillValue" not in attributes and values.dtype.str[1:] in _UNWRITTEN:
        gaps |= values == _UNWRITTEN[values.dtype.str[1:]]
    is_packed = stored.kind != "f" and ("scale_factor" in attributes or "add_offset" in attributes)
    lowest, highest = meant("valid_range", "valid_min")[:1], meant("valid_range", "valid_max")[-1:]
    for beyond, limit in (np.less, lowest), (np.greater, highest):
        if limit.size and not (is_packed and limit.dtype.kind == "f"):
            gaps |= beyond(values, limit[0])
    return gaps


def _by_xarray(values: np.ndarray, attributes: dict[str, Any]) -> np.ndarray:
    import xarray

    data = xarray.Dataset({"values": ([f"axis {at}" for at in range(values.ndim)], values, attributes)})
    with checks.ignoring_warnings(message="Ambiguous reference date"), checks.ignoring_warnings(message="Can't decode"):
        dates = xarray.coders.CFDatetimeCoder(use_cftime=False, time_unit="us")
        return xarray.decode_cf(data, decode_times=dates, decode_timedelta=False)["values"].values
