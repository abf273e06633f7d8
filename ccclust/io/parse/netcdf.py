"""Classic netCDF, and the conventions by which any netCDF variable stores gaps, scales and dates."""

import contextlib
import io
import re
from collections.abc import Mapping
from typing import IO, Any

import numpy as np

from ...core import checks
from .guards import Refusal, reading
from .table import Store, held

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
        store = Store()
        for name, values in arrays.items():
            axes = contents.variables[name].dimensions
            names = [arrays[axis].tolist() if axis in arrays else None for axis in axes if values.ndim == 2]
            store[name] = held(values, *named_axes(*names[:2]), corner="/".join(axes))
    return store


def attribute(attributes: Mapping[str, Any], name: str) -> str:
    value = np.ravel(attributes.get(name, ""))[0]
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def decoded(values: np.ndarray, attributes: Mapping[str, Any], is_netcdf: bool = True) -> np.ndarray:
    """With NaN for a gap. xarray knows neither the unwritten cells nor the valid range, so the gaps are found here."""
    if values.dtype == "S1" and values.ndim > 1:  # text has a letter in each cell
        return np.char.decode(values.copy().view(f"S{values.shape[-1]}")[..., 0], "utf-8", "replace")
    if values.dtype.kind not in "iuf":
        return values
    # Limits beyond 127 are the older way to say that bytes have no sign.
    is_unsigned = attribute(attributes, "_Unsigned").lower() == "true"
    is_unsigned |= (
        values.itemsize == 1 and _stated(attributes, "valid_range", "valid_max").max(initial=0) > _HIGHEST_BYTE
    )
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
        return (
            numbers.astype(values.dtype) if stored.kind == "f" or numbers.dtype.str[1:] == stored.str[1:] else numbers
        )

    gaps = np.isin(values, meant("_FillValue")) | np.isin(values, meant("missing_value"))
    if has_default and "_FillValue" not in attributes and values.dtype.str[1:] in _UNWRITTEN:
        gaps |= values == _UNWRITTEN[values.dtype.str[1:]]
    is_packed = stored.kind != "f" and ("scale_factor" in attributes or "add_offset" in attributes)
    for beyond, limits, end in (
        (np.less, meant("valid_range", "valid_min"), 0),
        (np.greater, meant("valid_range", "valid_max"), -1),
    ):
        if limits.size and not (is_packed and limits.dtype.kind == "f"):
            gaps |= beyond(values, limits[end])
    return gaps


def named_axes(rows: Any = None, columns: Any = None) -> tuple[Any, Any]:
    """Two axes that only number their places, or have nothing in common, are no names to be matched."""
    if not rows or not columns or rows == columns:
        return rows, columns
    are_places = all(side in (list(range(len(side))), list(range(1, len(side) + 1))) for side in (rows, columns))
    return (None, None) if are_places or not set(rows) & set(columns) else (rows, columns)


def _by_xarray(values: np.ndarray, attributes: dict[str, Any]) -> np.ndarray:
    import xarray

    data = xarray.Dataset({"values": ([f"axis {at}" for at in range(values.ndim)], values, attributes)})
    with checks.ignoring_warnings(message="Ambiguous reference date"), checks.ignoring_warnings(message="Can't decode"):
        dates = xarray.coders.CFDatetimeCoder(use_cftime=False, time_unit="us")
        return xarray.decode_cf(data, decode_times=dates, decode_timedelta=False)["values"].values
