"""Where a format or a library means something else than it first seems to."""

import io
import json

import anndata
import h5py
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.io

from tests.io.known import COUNTS, NAMES, WALK, WALKS, assert_holds, counts, named
from tests.io.writers import workbook

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::DeprecationWarning", "error::RuntimeWarning")
RAMP = np.arange(30) % 7
ORDER = [3, 1, 0, 2]


def netcdf(version, dimensions, **variables):
    """Each variable is its axes, its values and its attributes."""
    file = io.BytesIO()
    if version == 4:
        with h5py.File(file, "w") as root:
            for name, (_, values, attributes) in variables.items():
                root[name] = values
                root[name].attrs.update(attributes)
            for name in dimensions:
                if name not in root:
                    root.create_dataset(name, (dimensions[name],), "f4")
                root[name].make_scale(name if name in variables else "This is a netCDF dimension but not a variable")
            for name in set(variables) - set(dimensions):
                for axis, scale in zip(root[name].dims, variables[name][0], strict=True):
                    axis.attach_scale(root[scale])
        return file.getvalue()
    with scipy.io.netcdf_file(file, "w") as root:
        for name, length in dimensions.items():
            root.createDimension(name, length)
        for name, (axes, values, attributes) in variables.items():
            variable = root.createVariable(name, values.dtype, axes)
            variable[:] = values
            variable._attributes.update(attributes)
        root.flush()
        return file.getvalue()


both_versions = pytest.mark.parametrize("version", [3, 4])


@both_versions
def test_the_axes_of_netcdf_are_matched_by_their_names_in_letters(version, read):
    letters = np.array(NAMES, "S5").view("S1").reshape(4, 5)
    axes = {"from": (("from", "letter"), letters, {}), "to": (("to", "letter"), letters[ORDER], {})}
    matrix = (("from", "to"), COUNTS[:, ORDER] * 1.0, {})
    assert_holds(read(netcdf(version, {"from": 4, "to": 4, "letter": 5}, C=matrix, **axes)), COUNTS)


@both_versions
@pytest.mark.parametrize(
    ("stored", "attributes", "meant"),
    [
        (np.int16(-32767), {}, np.nan),
        (np.int16(-32767), {"_FillValue": np.int16(-1)}, -32767),
        (np.float32(9.96921e36), {}, np.nan),
        (np.int16(99), {"valid_range": np.int16([0, 50])}, np.nan),
        (np.int16(-5), {"valid_min": np.int16(0)}, np.nan),
        (np.int16(99), {"valid_max": np.int16(50)}, np.nan),
        (np.int16(-32536), {"_Unsigned": "true", "scale_factor": np.float64(0.01)}, 330),
        (np.int16(-2), {"_Unsigned": "true", "valid_range": np.int16([0, -3])}, np.nan),
        (np.int16(999), {"scale_factor": np.float64(0.01), "valid_range": np.float64([0, 1.5])}, 9.99),
        (np.int16(999), {"valid_max": np.float64(1e20)}, 999),
        (np.int8(-56), {"valid_range": np.int16([0, 255])}, 200),
    ],
    ids=range(11),
)
def test_the_codes_of_netcdf(version, stored, attributes, meant, series):
    values = np.r_[stored, RAMP.astype(stored.dtype)]
    found = series(netcdf(version, {"n": 31}, level=(("n",), values, attributes)), kind="recording", missing=False)
    np.testing.assert_allclose(found.channels.ravel(), [meant, *RAMP * attributes.get("scale_factor", 1)])


@both_versions
@pytest.mark.parametrize(
    ("attributes", "first", "step"),
    [
        ({"units": "hours since 1970-01-02 00:00:00 +02:00"}, 22 * 3600, 3600),
        ({"units": "days since 1970-1-1", "calendar": "360_day"}, 0, 1),
        ({"units": "HR since 1970-01-02", "calendar": "Gregorian"}, 86_400, 3600),
        ({"units": "days since 1582-10-04"}, np.datetime64("1582-10-14", "s").astype(int), 86_400),
        ({"units": "days since 1-1-1"}, np.datetime64("0000-12-30", "s").astype(int), 86_400),
        (
            {"units": "days since 1-1-1", "calendar": "proleptic_gregorian"},
            np.datetime64("0001", "s").astype(int),
            86_400,
        ),
        ({"units": "months since 1970-01-01"}, 0, 1),
    ],
    ids=range(7),
)
def test_the_times_of_netcdf(version, attributes, first, step, series):
    file = netcdf(version, {"time": 30}, time=(("time",), np.arange(30.0), attributes), a=(("time",), RAMP / 2, {}))
    assert series(file).times.tolist() == (first + step * np.arange(30)).tolist()


def test_the_cells_of_matlab_count_down_the_columns(read):
    cells = np.empty((2, 2), object)
    file = io.BytesIO()
    for at, states in enumerate(WALKS):
        cells[at % 2, at // 2] = np.array(states, float)
    scipy.io.savemat(file, {"runs": cells})
    assert_holds(read(file.getvalue(), key="runs{2}"), counts(WALKS[1]), range(4))


def element(kind, data):
    return np.array([kind, len(data)], "<u4").tobytes() + data + bytes(-len(data) % 8)


def test_an_object_of_matlab_is_passed_over(tmp_path, read):
    file, handle = io.BytesIO(), io.BytesIO()
    scipy.io.savemat(file, {"C": COUNTS})
    scipy.io.savemat(handle, {"a": np.array([[0xDD000000, 2, 1, 1, 1, 1]], "u4").T})
    opaque = element(6, np.array([17, 0], "<u4").tobytes()) + b"".join(
        element(1, word) for word in (b"s", b"MCOS", b"string")
    )
    assert_holds(read(file.getvalue() + 2 * element(14, opaque + handle.getvalue()[128:])), COUNTS, range(4))
    with h5py.File(tmp_path / "new.mat", "w", userblock_size=512) as root:
        root["s"] = np.array([[0xDD000000, 2, 1, 3, 1, 2]], "u4")
        root["s"].attrs.update(MATLAB_class=np.bytes_("string"), MATLAB_object_decode=3)
    with pytest.raises(ValueError, match="objects are not read"):
        read(tmp_path / "new.mat")


@pytest.mark.parametrize(("cell", "shown"), [("#REF!", "#REF!"), ("#DIV/0!", "#DIV/0!"), ("=B2*2", "#FORMULA!")])
def test_an_error_in_a_sheet_is_no_weight_but_a_gap(cell, shown, read):
    rows = [["", *NAMES], *([name, *row] for name, row in zip(NAMES, COUNTS.tolist(), strict=True))]
    rows[2][3] = cell
    for table in (rows, [["from", "to", "n"], ["a", "b", 1], ["b", "c", cell], ["c", "a", 2]]):
        with pytest.raises(ValueError, match=f"line 3: '{shown}'"):
            read(workbook(data=table))
    states = [["time", "state"], *([at, cell if at == 9 else name] for at, name in enumerate(named(WALK)))]
    with pytest.warns(UserWarning, match=shown):
        assert_holds(read(workbook(data=states)), counts(WALK[:9], WALK[10:]))


def test_long_ids_beside_a_null_stay_apart(read):
    ids = [2**60 + at for at in range(4)]
    cells = named([*WALK, None], names=ids)
    frame = pd.DataFrame({"state": pd.array(cells, "Int64")})
    records = json.dumps([{"state": cell} for cell in cells])
    for source in (frame, frame.to_parquet(), pl.DataFrame({"state": cells}), pa.table({"state": cells}), records):
        assert_holds(read(source), counts(WALK), ids)


def test_what_other_libraries_cannot_hand_over_is_named(read):
    table = pa.table({"id": [1] * 60, "state": WALK})
    for source, cause in (
        (table.rename_columns(["a", "a"]), "'a'"),
        (table.group_by("id"), "group="),
        (pl.from_arrow(table).lazy().group_by("id"), "group="),
    ):
        with pytest.raises(ValueError, match=cause):
            read(source)


def test_a_lone_number_in_anndata_is_passed_over(read):
    data = anndata.AnnData(np.ones((4, 7)), pd.DataFrame(index=NAMES), obsp={"C": COUNTS}, uns={"lag": np.array(5)})
    assert_holds(read(data), COUNTS)


@pytest.mark.parametrize("code", [1e36, 1e20, -999.9])
def test_a_code_matches_in_single_precision(code, series):
    values = np.r_[code, RAMP / 3].astype(np.float32)
    for source in (values, "".join(f"{value:.8E}\n" for value in values)):
        assert np.isnan(series(source, missing=code).channels.ravel()).tolist() == [True] + [False] * 30
