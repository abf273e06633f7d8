"""Workbooks, Parquet, HDF5 and what is built on it, netCDF, JSON, graphs, .xvg and standard input."""

import datetime
import io
import json
import subprocess
import sys

import h5py
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy import sparse

import ccclust
from tests.io.known import COUNTS, FLOWS, LONG_WALK, NAMES, P, assert_holds, counts, edges, labelled, named, text
from tests.io.writers import hdf5, workbook

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SHEET = [[None, *NAMES], *([name, *row] for name, row in zip(NAMES, COUNTS.tolist(), strict=True))]
LOG = pd.DataFrame({"date": pd.date_range("2020", periods=600), "state": named(LONG_WALK)}).sample(
    frac=1, random_state=0
)
THIRDS = [LONG_WALK[:200], LONG_WALK[200:400], LONG_WALK[400:]]
GRAPH = nx.from_pandas_adjacency(labelled(COUNTS), nx.DiGraph)


@pytest.mark.parametrize(
    "rows",
    [
        [["Table 1. Transitions"], ["Source: our lab, 2024"], [], *SHEET, [], ["Note: counts of bouts"]],
        [[], [None, "Offset"], [], *([None, *row] for row in SHEET)],
        [["Date", datetime.date(2024, 1, 1)], ["n", 599], [], *SHEET],
        [[None, "From"], *zip(*SHEET, strict=True)],
        [["Observer", "Kim"], [], ["Date", "State"], *([day.to_pydatetime(), state] for day, state in LOG.values)],
        [["Flows"], ["From", "To", "Count"], *edges(COUNTS).values.tolist(), ["Total", None, 599]],
    ],
    ids=range(6),
)
def test_sheets_with_titles(rows, read):
    assert_holds(read(workbook(data=rows, empty=[])), COUNTS)


def test_several_sheets_are_listed(read):
    book = workbook(About=[["Our counts"]], Counts=SHEET)
    with pytest.raises(ValueError, match=r"About, Counts.*--key"):
        read(book)
    for key in ("Counts", "counts", 1):
        assert_holds(read(book, key=key), COUNTS)


@pytest.mark.parametrize("frame", [LOG, LOG.set_index("date"), edges(COUNTS), labelled(COUNTS)], ids=range(4))
def test_parquet(frame, read):
    assert_holds(read(frame.to_parquet()), COUNTS)


def test_hdf5(read):
    times, states = np.arange(600)[::-1], np.array(named(LONG_WALK[::-1]), "S")
    for items in (
        {"model/counts": COUNTS, "model/states": np.array(NAMES, "S"), "lag": 5},
        {"time": times, "state": states},
        {"log": np.rec.fromarrays([times, states], names="time,state")},
    ):
        assert_holds(read(hdf5(items)), COUNTS)
    assert_holds(read(hdf5({f"runs/{at}": run for at, run in enumerate(THIRDS)})), counts(*THIRDS), range(4))


def test_several_matrices_are_listed(read):
    file = hdf5({"a/C": COUNTS, "a/P": P})
    with pytest.raises(ValueError, match=r"a/C \(4, 4\), a/P \(4, 4\).*--key"):
        read(file)
    assert_holds(read(file, key="/a/P"), FLOWS, range(4))


@pytest.mark.parametrize("is_sparse", [False, True])
def test_matlab_stores_columns_first(is_sparse, tmp_path, read):
    with h5py.File(tmp_path / "new.mat", "w", userblock_size=512) as file:
        if is_sparse:
            matrix = sparse.csc_array(COUNTS * 1.0)
            file.update({"C/data": matrix.data, "C/ir": matrix.indices, "C/jc": matrix.indptr})
            file["C"].attrs["MATLAB_sparse"] = 4
        else:
            file["C"] = COUNTS.T * 1.0
        file["C"].attrs["MATLAB_class"] = np.bytes_("double")
    assert_holds(read(tmp_path / "new.mat"), COUNTS, range(4))


def test_matlab_cells_of_names_and_of_trajectories(tmp_path, read):
    def stored(file, name, values, kind):
        file[name] = np.atleast_2d(values).T
        file[name].attrs["MATLAB_class"] = np.bytes_(kind)
        return file[name].ref

    with h5py.File(tmp_path / "new.mat", "w", userblock_size=512) as file:
        stored(file, "C", COUNTS * 1.0, "double")
        names = [stored(file, f"#refs#/{name}", np.array([*map(ord, name)], "u2"), "char") for name in NAMES]
        runs = [stored(file, f"#refs#/{at}", np.array(run, float), "double") for at, run in enumerate(THIRDS)]
        for name, cells in (("names", names), ("runs", runs)):
            stored(file, name, np.array(cells, h5py.ref_dtype), "cell")
    assert_holds(read(tmp_path / "new.mat", key="C"), COUNTS)
    assert_holds(read(tmp_path / "new.mat", key="runs"), counts(*THIRDS), range(4))


def test_a_field_of_a_matlab_struct(tmp_path, read):
    scipy.io.savemat(tmp_path / "a.mat", {"model": {"T": P, "C": COUNTS}})
    assert_holds(read(tmp_path / "a.mat", key="model.T"), FLOWS, range(4))


def test_names_beside_a_matrix_survive(tmp_path, read):
    np.savez(tmp_path / "a.npz", C=COUNTS, states=NAMES)
    scipy.io.savemat(tmp_path / "a.mat", {"C": COUNTS, "names": np.array(NAMES, object)})
    for source in (tmp_path / "a.npz", tmp_path / "a.mat", json.dumps({"states": NAMES, "matrix": COUNTS.tolist()})):
        assert_holds(read(source), COUNTS)


def test_classic_netcdf_with_a_fill_value_and_a_falling_time(tmp_path, read):
    states = [None if at == 9 else state for at, state in enumerate(LONG_WALK)]
    with scipy.io.netcdf_file(tmp_path / "a.nc", "w") as file:
        file.createDimension("time", 600)
        time, regime = (file.createVariable(name, "i", ["time"]) for name in ("time", "regime"))
        time[:], regime[:] = np.arange(600)[::-1], named(states, -7, range(4))[::-1]
        time.units, regime._FillValue = "days since 2000-01-01", -7
    assert_holds(read(tmp_path / "a.nc"), counts(states), range(4))


def test_the_dimensions_of_netcdf_4_give_names_and_direction(tmp_path, read):
    with h5py.File(tmp_path / "a.nc", "w") as file:
        file.update({"counts": COUNTS.T, "to": NAMES, "from": NAMES})
        for axis, name in enumerate(("to", "from")):
            file[name].make_scale(name)
            file["counts"].dims[axis].attach_scale(file[name])
    assert_holds(read(tmp_path / "a.nc"), COUNTS)


@pytest.mark.parametrize("orient", ["records", "split", "columns", "index", "table"])
def test_json_as_pandas_writes_it(orient, read):
    for frame in (LOG, edges(COUNTS)):
        assert_holds(read(frame.to_json(orient=orient, date_format="iso")), COUNTS)


def test_json_lists(read):
    runs = [named(run) for run in THIRDS]
    records = [{"id": at, "states": run} for at, run in enumerate(runs)]
    for value in (runs, dict(zip("abc", runs, strict=True)), {"meta": {"v": 1}, "sequences": runs}, records):
        assert_holds(read(json.dumps(value)), counts(*THIRDS))
    assert_holds(read("\n".join(map(json.dumps, runs))), counts(*THIRDS))


@pytest.mark.parametrize(
    "lines", [nx.generate_graphml, nx.generate_pajek, lambda graph: [json.dumps(nx.json_graph.node_link_data(graph))]]
)
@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_graph_files(lines, read):
    for graph in (GRAPH, nx.MultiDiGraph(list(nx.utils.pairwise(named(LONG_WALK))))):
        assert_holds(read("\n".join(lines(graph))), COUNTS)
    with pytest.raises(ValueError, match="undirected"):
        read("\n".join(lines(nx.Graph(GRAPH))))


def test_graphml_names_that_stand_beside_the_ids(read):
    graph = nx.convert_node_labels_to_integers(GRAPH, label_attribute="name")
    assert_holds(read("\n".join(nx.generate_graphml(graph))), COUNTS)


def test_pajek_lists_and_unnamed_vertices(read):
    problem = read("*Vertices 4\n*Arcslist\n1 2 3\n*Arcs\n2 3 2.5\n*Edges\n3 4\n")
    assert problem.Q.tolist() == [[0, 1, 1, 0], [0, 0, 2.5, 0], [0, 0, 0, 1], [0, 0, 1, 0]]


def test_each_set_of_an_xvg_file_is_a_trajectory(read):
    sets = [text("", np.arange(200) * 2.0, run, separator="   ") for run in THIRDS]
    assert_holds(read('# gmx\n@ title "Clusters"\n@TYPE xy\n' + "&\n".join(sets)), counts(*THIRDS), range(4))


@pytest.mark.parametrize("comment", ["% integer counts", "% pattern symmetric", "% 1,5 3 3", "% p 4 3"])
def test_a_comment_in_matrix_market_changes_nothing(comment, read):
    entries = text("", *(np.argwhere(P).T + 1), COUNTS.ravel() + 0.5, separator=" ")
    file = f"%%MatrixMarket matrix coordinate real general\n{comment}\n4 4 16\n{entries}"
    assert_holds(read(file), COUNTS + 0.5, range(4))


def test_standard_input_and_open_files(monkeypatch, read):
    for data in (labelled(COUNTS).to_csv().encode("utf-16"), LOG.to_parquet()):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        assert_holds(ccclust.read("-", 3), COUNTS)
        assert_holds(read(io.BytesIO(data)), COUNTS)
    assert_holds(read(io.StringIO(LOG.to_csv())), COUNTS)


@pytest.mark.parametrize("module", ["python_calamine", "h5py", "pyarrow", "networkx"])
def test_a_missing_extra_is_named(module, monkeypatch, read):
    files = {
        "python_calamine": workbook(data=SHEET),
        "h5py": hdf5({"C": COUNTS}),
        "pyarrow": LOG.to_parquet(),
        "networkx": "\n".join(nx.generate_graphml(GRAPH)),
    }
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=f"pip install {module.replace('_', '-')}"):
        read(files[module])


def test_a_matrix_is_read_without_the_table_library(saved):
    files = saved("# p 3 3\n0 1 2 3 0 1 1 5 0\n", "a.cyc"), saved(labelled(COUNTS).to_csv())
    script = "import sys, ccclust; [ccclust.read(file, 3) for file in sys.argv[1:]]; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script, *files], text=True).split()
    assert "ccclust.io" in loaded
    assert not {"pandas", "narwhals", "h5py", "networkx"} & set(loaded)
