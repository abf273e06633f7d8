"""Files and objects whose parsing once lost or changed something in silence."""

import io

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import xarray as xr
from scipy import sparse

from tests.io.known import COUNTS, LONG_WALK, NAMES, WALK, assert_holds, counts, labelled, named, text

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DAYS = pd.date_range("2020", periods=60)


def test_stray_quotes_swallow_no_rows(read):
    notes = ["fine"] * 60
    notes[20], notes[40] = '"odd', '"odd'
    with pytest.raises(ValueError, match="quote"):
        read(text("time,state,note", range(60), named(WALK), notes))


def test_a_percent_sign_does_not_scale_the_numbers_without_one(read):
    with pytest.raises(ValueError, match=r"line 3: '0\.5'.*%"):
        read("from,to,weight\na,b,50%\nb,c,0.5\nc,a,25%\n")
    assert read("from,to,weight\na,b,50%\nb,c,20%\nc,a,25%\nb,a,0\n").Q.sum() == pytest.approx(0.95)


@pytest.mark.parametrize("weight", ["NA", "NaN", "Inf"])
def test_a_missing_weight_in_pajek_is_not_1(weight, read):
    with pytest.raises(ValueError, match=r"weight|line 4"):
        read(f"*Vertices 3\n*Arcs\n1 2 5\n2 3 {weight}\n3 1 5\n")


def test_a_matrix_and_styles_in_pajek(read):
    wanted = [[0, 5, 0], [0, 0, 1], [2, 0, 0]]
    for body in ("*Matrix\n0 5 0\n% a remark\n0 0 1\n2 0 0\n", "*Arcs\n1 2 5 c Red\n2 3 c Blue\n3 1 2\n"):
        assert read(f"*Network ours\n*Vertices 3\n{body}").Q.tolist() == wanted


def test_the_table_layout_of_json_keeps_an_index_without_a_name(read):
    newest_first = pd.DataFrame({"state": named(WALK)}, DAYS)[::-1]
    assert_holds(read(newest_first.to_json(orient="table")), counts(WALK))
    assert_holds(read(labelled(COUNTS)[NAMES[::-1]].to_json(orient="table")), COUNTS)


def test_a_groupby_gives_only_the_columns_that_were_selected(read):
    frame = pd.DataFrame({"who": np.repeat(list("ab"), 30), "state": LONG_WALK[100:160], "mood": named(WALK)})
    assert_holds(read(frame.groupby("who")[["mood"]]), counts(WALK[:30], WALK[30:]))


def test_masked_dates_stay_dates(series):
    times = np.ma.masked_array(DAYS.to_numpy("datetime64[ns]"), np.arange(60) == 59)
    assert series({"time": times, "level": np.sin(np.arange(60))}).dated


@pytest.mark.parametrize("word", ["1,5", "1_0", "1-2", "1.5x", "0x10"])
def test_the_last_number_of_a_cyc_file_is_read_whole_or_refused(word, read):
    with pytest.raises(ValueError, match=f"line 4: '{word}'"):
        read(f"# p 3 3\n0 1 2\n3 0 1\n1 5 {word}")


def test_a_row_is_named_by_its_line_below_blank_lines_and_comments(read):
    with pytest.raises(ValueError, match="line 8: a weight"):
        read("from,to,weight\na,b,1\n\n# a remark\nb,c,2\n  \nb,a,1\nc,a,-2\n")


def test_a_dataset_and_its_file_give_one_matrix(read):
    axes = {"from": np.arange(4), "to": np.arange(1, 5)}
    data = xr.Dataset({"C": (("to", "from"), COUNTS.T * 1.0)}, axes)
    for source in (data, bytes(data.to_netcdf(engine="scipy"))):
        assert_holds(read(source), COUNTS, range(4))


def test_as_many_times_as_sites_make_no_matrix(series):
    levels = np.random.default_rng(0).random((60, 60))
    data = xr.Dataset({"level": (("site", "time"), levels.T)}, {"time": DAYS})
    for source in (data, bytes(data.to_netcdf(engine="scipy"))):
        assert series(source).channels.tolist() == levels.tolist()


def test_a_matrix_in_netcdf_may_use_one_dimension_twice(read):
    file = io.BytesIO()
    with scipy.io.netcdf_file(file, "w") as root:
        root.createDimension("state", 4)
        root.createVariable("state", "i", ["state"])[:] = [10, 20, 30, 40]
        root.createVariable("C", "d", ["state", "state"])[:] = COUNTS
        root.flush()
        assert_holds(read(file.getvalue()), COUNTS, [10, 20, 30, 40])


def test_the_parts_of_an_unmarked_sparse_matrix_are_no_recording(tmp_path, read):
    matrix = sparse.csr_array(COUNTS)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update({f"C/{part}": getattr(matrix, part) for part in ("data", "indices", "indptr")})
    with pytest.raises(ValueError, match="C is sparse"):
        read(tmp_path / "a.h5")


@pytest.mark.parametrize("end", ["", "\n", "\n\n \n", "\n# done\n", "\n,,\n"])
def test_quotes_beside_blank_lines_and_line_breaks_lose_no_rows(end, read):
    notes = ['"fine"', '"two\nlines"', '"fine"\n\n# a remark', "bare"] * 15
    assert_holds(read(text("time,state,note", range(60), named(WALK), notes).rstrip() + end), counts(WALK))


def test_axes_that_share_no_name_make_no_matrix(read):
    data = xr.Dataset({"level": (("lat", "lon"), COUNTS * 1.0)}, {"lat": [50, 51, 52, 53], "lon": [7, 8, 9, 10]})
    for source in (data, data.level, bytes(data.to_netcdf(engine="scipy"))):
        with pytest.raises(ValueError, match="same states"):
            read(source)
