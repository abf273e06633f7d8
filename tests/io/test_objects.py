"""Objects in memory."""

from collections import Counter
from itertools import pairwise

import anndata
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from deeptime.markov import TransitionCountEstimator
from scipy import sparse

from ccclust import Problem
from tests.io.advice import asks
from tests.io.known import COUNTS, FLOWS, LONG_WALK, NAMES, P, assert_holds, counts, edges, labelled, named

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
STATES = named(LONG_WALK)
LOG = pd.DataFrame({"date": pd.date_range("2020", periods=600), "state": STATES}).sample(frac=1, random_state=0)
RUNS = pd.DataFrame({"who": np.repeat(list("abc"), 200), "t": np.tile(range(200), 3), "what": STATES})
GRAPH = nx.from_pandas_adjacency(labelled(COUNTS), nx.DiGraph)
WHOLE = {
    "digraph": GRAPH,
    "multidigraph": nx.MultiDiGraph([(*pair, {"time": at}) for at, pair in enumerate(pairwise(STATES))]),
    "counter": Counter(pairwise(STATES)),
    "dict of dicts": nx.to_dict_of_dicts(GRAPH),
    "dict of dicts of a multigraph": nx.to_dict_of_dicts(nx.MultiDiGraph(list(pairwise(STATES)))),
    "triples": edges(COUNTS).values.tolist(),
    "long": LOG,
    "edges": edges(COUNTS),
    "matrix": labelled(COUNTS),
    "stacked": labelled(COUNTS).stack(),
    "series": pd.Series(STATES, dtype="category"),
    "dated series": LOG.set_index("date").state,
    "polars long": pl.from_pandas(LOG),
    "polars lazy": pl.from_pandas(LOG).lazy(),
    "polars edges": pl.from_pandas(edges(COUNTS)),
    "polars matrix": pl.from_pandas(labelled(COUNTS)),
    "polars matrix with names": pl.from_pandas(labelled(COUNTS).reset_index()),
    "polars series": pl.Series(STATES),
    "arrow": pa.Table.from_pandas(LOG, preserve_index=False),
}
GROUPED = {
    "frame": RUNS.sample(frac=1, random_state=0).groupby("who"),
    "column": RUNS.groupby("who")["what"],
    "level": RUNS.set_index(["who", "t"]).groupby(level=0),
    "polars": pl.from_pandas(RUNS).group_by("who"),
    "list of series": [part.what for _, part in RUNS.groupby("who")],
    "list of lists": np.reshape(STATES, (3, 200)).tolist(),
    "lists": RUNS.groupby("who").what.agg(list),
}


def cells(**more):
    return anndata.AnnData(np.ones((4, 7)), pd.DataFrame(index=NAMES), obsp={"T": sparse.csr_matrix(P)}, **more)


@pytest.mark.parametrize("name", WHOLE)
def test_names_survive(name, read):
    assert_holds(read(WHOLE[name]), COUNTS)


@pytest.mark.parametrize("name", GROUPED)
def test_each_group_is_a_trajectory(name, read):
    assert_holds(read(GROUPED[name]), counts(*np.reshape(LONG_WALK, (3, 200)).tolist()))


def test_the_object_is_left_as_it_was(read):
    frame, rates = LOG.copy(), P - np.eye(4)
    read(frame), read(rates)
    assert frame.equals(LOG)
    assert np.array_equal(rates, P - np.eye(4))


def test_an_array_that_is_not_square_asks_for_its_kind(read):
    block = np.reshape(LONG_WALK, (3, 200))
    with pytest.raises(ValueError, match="--kind sequences"):
        read(block)
    with asks("--no-transpose"):
        read(block.T, kind="trajectory")
    for source, options in ((block, {"kind": "sequences"}), (block, {}), (block.T, {"transpose": False})):
        assert_holds(read(source, **{"kind": "trajectory"} | options), counts(*block.tolist()), range(4))


def test_the_observations_of_anndata_are_a_long_table(tmp_path, read):
    frame = pd.DataFrame({"pseudotime": np.linspace(1, 0, 600), "cluster": pd.Categorical(STATES[::-1])})
    data = anndata.AnnData(np.ones((600, 2)), frame.rename(index=str))
    data.write_h5ad(tmp_path / "one.h5ad")
    for source in (data, tmp_path / "one.h5ad"):
        assert_holds(read(source, key="obs"), COUNTS)


def test_an_undirected_graph_is_refused(read):
    with pytest.raises(ValueError, match="undirected"):
        read(nx.Graph(GRAPH))


@pytest.mark.parametrize("place", ["obsp/T_fwd", "obsp/velocity_graph", "uns/velocity_graph", "obsp/T"])
def test_anndata_gives_its_one_matrix_with_a_forward_flow(place, tmp_path, read):
    data = anndata.AnnData(np.ones((4, 7)), pd.DataFrame(index=NAMES))
    data.obsp = {"distances": P + P.T, "connectivities": P + P.T, "T_bwd": P.T}
    with pytest.raises(ValueError, match="no flow forward") as refusal:
        read(data)
    assert "--key" not in str(refusal.value)
    folder, key = place.split("/")
    getattr(data, folder)[key] = sparse.csr_matrix(P)
    data.uns["velocity_graph_neg"] = -sparse.csr_matrix(P.T)
    data.write_h5ad(tmp_path / "one.h5ad")
    data.uns["anything"] = [[1, [2]], "a"]
    for source in (data, tmp_path / "one.h5ad"):
        assert_holds(read(source), FLOWS)


def test_two_such_matrices_are_asked_about(read):
    data = cells(uns={"velocity_graph": sparse.csr_matrix(COUNTS)})
    with pytest.raises(ValueError, match=r"obsp/T .*uns/velocity_graph"):
        read(data)
    assert_holds(read(data, key="uns/velocity_graph"), COUNTS)


def test_a_dict_of_dicts_is_asked_about_where_pandas_may_have_written_it(read):
    with asks("--transpose"):
        read(labelled(COUNTS).to_dict())
    assert_holds(read(labelled(COUNTS).to_dict(), transpose=True), COUNTS)
    assert_holds(read(labelled(COUNTS).T.to_dict(), transpose=False), COUNTS)
    assert_holds(read(labelled(P).T.to_dict()), FLOWS)
    assert_holds(read({name: row.drop(name).to_dict() for name, row in labelled(COUNTS).iterrows()}), COUNTS)


@pytest.mark.parametrize("is_sparse", [False, True])
def test_a_count_model_keeps_the_users_numbers(is_sparse, read):
    estimator = TransitionCountEstimator(1, "sliding", sparse=is_sparse)
    assert_holds(read(estimator.fit_fetch(2 * np.array(LONG_WALK)).submodel_largest()), COUNTS, [0, 2, 4, 6])


@pytest.mark.parametrize(
    "build", [Problem, Problem.from_counts, Problem.from_transition_matrix, Problem.from_trajectories, Problem.from_msm]
)
def test_the_constructors_name_read(build):
    three_edges = pd.DataFrame({"from": [0, 1, 2], "to": [1, 2, 0], "w": [1.0, 2, 3]})
    count_model = TransitionCountEstimator(1, "sliding").fit_fetch(np.array(LONG_WALK))
    tables = (WHOLE[name] for name in ("long", "edges", "polars long", "polars edges", "polars lazy"))
    for source in (GRAPH, three_edges, count_model, cells(), GROUPED["frame"], GROUPED["polars"], *tables):
        with pytest.raises(ValueError, match=r"ccclust\.read"):
            build(source, 3)
