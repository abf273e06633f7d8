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
_CODING = ("scale_factor", "add_offset", "_Unsigned")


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
            store[name] = held(values, *names[:2], corner="/".join(axes))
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
    gaps = _gaps(values, attributes, is_netcdf or values.dtype.kind == "f")
    coding = {name: attribute(attributes, name) for name in _CODING if name in attributes}
    # A model's calendar of 360 or 365 days has no real dates, so its times stay numbers.
    is_dated = " since " in attribute(attributes, "units")
    is_dated &= bool(re.search("^$|gregorian|standard", attribute(attributes, "calendar")))
    if coding:
        values = _by_xarray(values, {name: text if name[0] == "_" else float(text) for name, text in coding.items()})
    values = np.where(gaps, np.nan, values) if gaps.any() else values
    with contextlib.suppress(ValueError, OverflowError):  # so do months, which have no one length
        dating = {"units": attribute(attributes, "units"), "calendar": "proleptic_gregorian"}
        values = _by_xarray(values, dating) if is_dated else values
    return values


def _gaps(values: np.ndarray, attributes: Mapping[str, Any], has_default: bool) -> np.ndarray:
    """The limits and codes are stored as the values are, before any scale."""
    is_unsigned = attribute(attributes, "_Unsigned").lower() == "true"
    meant = f"u{values.itemsize}" if is_unsigned and values.dtype.kind == "i" else values.dtype

    def stated(*names: str) -> np.ndarray:
        found = [one for name in names for one in np.ravel(attributes.get(name, [])) if isinstance(one, np.number)]
        return np.array(found).astype(values.dtype).astype(meant)

    values = values.astype(meant, copy=False)
    gaps = np.isin(values, stated("_FillValue", "missing_value"))
    if has_default and "_FillValue" not in attributes and values.dtype.str[1:] in _UNWRITTEN:
        gaps |= values == _UNWRITTEN[values.dtype.str[1:]]
    lows = stated("valid_range", "valid_min")[:1]
    highs = stated("valid_max", "valid_range")[-1:]
    for beyond, limits in ((np.less, lows), (np.greater, highs)):
        gaps |= beyond(values, limits[0]) if limits.size else False
    return gaps


def _by_xarray(values: np.ndarray, attributes: dict[str, Any]) -> np.ndarray:
    import xarray

    data = xarray.Dataset({"values": ([f"axis {at}" for at in range(values.ndim)], values, attributes)})
    with checks.ignoring_warnings(message="Ambiguous reference date"), checks.ignoring_warnings(message="Can't decode"):
        dates = xarray.coders.CFDatetimeCoder(use_cftime=False, time_unit="us")
        return xarray.decode_cf(data, decode_times=dates, decode_timedelta=False)["values"].values
