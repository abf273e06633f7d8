"""One object gives one answer, through read, find_cycle, significance and the constructors of Problem."""

import json
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from astropy.table import Table
from astropy.utils.masked import Masked

import ccclust
from ccclust import Problem
from ccclust.cli import main
from tests.io.advice import asks, process_of
from tests.io.known import COUNTS, FLOWS, LONG_WALK, NAMES, WALK, P, assert_holds, counts, labelled, named, text

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DAYS = pd.date_range("2020", periods=600)
STATES = named(LONG_WALK)
WAVE = np.sin(np.arange(96) * np.pi / 12) + np.random.default_rng(0).normal(0, 0.05, 96)
IS_NIGHT = np.arange(96) % 24 < 6
DOORS = {
    "read": lambda source: ccclust.read(source, 3),
    "find_cycle": ccclust.find_cycle,
    "significance": lambda source: ccclust.significance(source, 3),
}


def turned(matrix):
    frame = labelled(matrix.T).rename_axis(index="to", columns="from")
    return frame, xr.DataArray(frame), frame.rename_axis(index=None).iloc[:, ::-1]


def test_axes_that_are_named_to_and_from_turn_the_matrix_at_every_door():
    for table, chain in zip(turned(COUNTS), turned(P), strict=True):
        for problem in (ccclust.read(table, 3), Problem(table, 3), Problem.from_counts(table, 3)):
            assert_holds(problem, COUNTS)
        assert_holds(Problem.from_transition_matrix(chain, 3), FLOWS)
        assert process_of(table).matrix.tolist() == COUNTS.tolist()


@pytest.mark.parametrize(
    ("series", "wanted"),
    [
        (pd.Series(STATES, DAYS)[::-1], COUNTS),
        (xr.DataArray(STATES, {"time": DAYS})[::-1], COUNTS),
        (pd.Series(STATES).drop(range(100, 103)), counts(LONG_WALK[:100], LONG_WALK[103:])),
        (pd.Series(STATES, np.random.default_rng(0).permutation(600)), COUNTS),
    ],
    ids=["newest first", "xarray", "dropna", "what sorting left"],
)
def test_the_index_of_a_series_means_the_same_at_every_door(series, wanted):
    for source in (series, [series, series]):
        assert_holds(ccclust.read(source, 3, lag=1), wanted)
        assert_holds(Problem.from_trajectories(source, 3, lag=1), wanted)
    assert ccclust.significance(series, 3).p_value == ccclust.find_cycle(series).p_value


@pytest.mark.parametrize("door", DOORS)
@pytest.mark.parametrize(
    ("source", "flag"),
    [
        (pd.DataFrame({"time": range(96), "label": STATES[:96], "x": WAVE}), "--columns x"),
        (pd.Series(np.random.default_rng(0).poisson(3 + 2 * np.sin(np.arange(900) / 4))), "--kind recording"),
        (np.r_[LONG_WALK, -1], "--missing=-1"),
        ([*STATES, "REST"], "--exact-names"),
    ],
    ids=["label and channel", "counts", "code", "case"],
)
def test_what_bears_two_readings_is_asked_about_at_every_door(source, flag, door):
    with asks(flag):
        DOORS[door](source)


def test_a_square_array_is_a_model_for_significance_too():
    assert ccclust.significance(COUNTS, 3).p_value == ccclust.find_cycle(COUNTS).p_value
    assert ccclust.significance(COUNTS, 3).n_blocks == 0


def test_significance_takes_the_options_of_reading():
    gapped = ccclust.significance([*LONG_WALK, -1], 3, missing=-1)
    assert gapped.p_value == ccclust.significance([*LONG_WALK, None], 3).p_value


@pytest.mark.parametrize("names", [NAMES, [0, 1, 2, 3], [101, 250, 333, 470]], ids=["text", "numbers", "ids"])
@pytest.mark.parametrize("form", [list, np.array])
def test_pairs_of_winner_and_loser_are_no_recording(names, form, read):
    pairs = form(list(pairwise(named(LONG_WALK, names=names))))
    with asks("--source 0"):
        process_of(pairs)
    assert_holds(read(pairs, source=0, target=1), COUNTS, names)
    assert_holds(read(pd.DataFrame(pairs, columns=["winner", "loser"]).iloc[:, ::-1]), COUNTS, names)


@pytest.mark.parametrize("length", [3, 20, 100])
def test_each_list_is_a_trajectory_however_many_there_are(length, read):
    runs = np.reshape(LONG_WALK, (-1, length)).tolist()
    assert_holds(read(runs, kind="trajectory", lag=1), counts(*runs), range(4))
    assert_holds(Problem.from_trajectories(runs, 3, lag=1), counts(*runs), range(4))


def test_one_list_of_names_is_one_sequence(read):
    for source in ([STATES], STATES):
        assert_holds(read(source, kind="sequences", lag=1), COUNTS)


@pytest.mark.parametrize("error", [5e-11, 1e-6])
def test_a_diagonal_that_was_computed_as_the_rest_may_fall_below_0(error, read):
    chain = P * (1 - np.eye(4))
    chain *= (1 + error) / chain.sum(axis=1, keepdims=True)
    wanted = Problem.from_transition_matrix(chain, 3).Q
    np.fill_diagonal(chain, 1 - chain.sum(axis=1))
    edges = labelled(chain, range(4)).stack().rename_axis(["from", "to"]).rename("probability").reset_index()
    for problem in (read(chain), read(edges), Problem.from_transition_matrix(chain, 3)):
        assert_holds(problem, wanted, range(4))
    with asks("negative"):
        Problem(chain - 0.1 * np.eye(4), 3)


def test_no_mask_is_dropped():
    zeros = np.where(IS_NIGHT, 0, WAVE)
    masked = np.ma.masked_array(zeros, IS_NIGHT)
    for source in (masked, list(masked), {"a": masked}, Masked(zeros, IS_NIGHT), Table({"a": masked})):
        assert np.isnan(process_of(source).channels.ravel()).tolist() == IS_NIGHT.tolist()
    states = Masked(np.array(WALK), np.arange(60) == 9)
    for problem in (ccclust.read(states, 3, lag=1), Problem.from_trajectories(states, 3, lag=1)):
        assert_holds(problem, counts(WALK[:9], WALK[10:]), range(4))
    with asks("NaN"):
        Problem(Masked(COUNTS, COUNTS.max() == COUNTS), 3)


def test_rows_that_were_dropped_leave_holes(series):
    frame = pd.DataFrame({"a": np.where(IS_NIGHT, np.nan, WAVE)}).dropna()
    for source in (frame, frame.a, frame.to_csv()):
        assert series(source).times.tolist() == frame.index.tolist()
    assert ccclust.find_cycle(frame).period == pytest.approx(24, rel=0.05)


@pytest.mark.parametrize("name", ["time", "valid_time"])
def test_the_time_of_xarray_may_be_any_coordinate(name):
    hours = pd.date_range("2020", periods=96, freq="h")
    order = np.random.default_rng(0).permutation(96)
    array = xr.DataArray([WAVE[order], -WAVE[order]], {name: ("obs", hours[order])}, ("site", "obs"), "level")
    for source in (array, array[0], array.to_dataset(), array[0].to_dataset(), array.swap_dims(obs=name)):
        found = process_of(source)
        assert found.dated
        assert found.channels[found.runs[0], 0].tolist() == WAVE.tolist()


def test_a_dataset_has_the_gaps_of_its_file(tmp_path):
    level = ("time", np.where(IS_NIGHT, -5, WAVE), {"valid_min": -2.0})
    data = xr.Dataset({"level": level}, {"time": np.arange(96.0)})
    data.to_netcdf(tmp_path / "a.nc", engine="scipy")
    for source in (data, data.level, tmp_path / "a.nc"):
        assert np.isnan(process_of(source).channels.ravel()).tolist() == IS_NIGHT.tolist()


def test_tuples_as_the_ids_of_node_link_json(read):
    names = [(0, 0), (0, 1), (1, 0), (1, 1)]
    graph = nx.relabel_nodes(nx.from_numpy_array(COUNTS, create_using=nx.DiGraph), dict(enumerate(names)))
    assert_holds(read(json.dumps(nx.node_link_data(graph))), COUNTS, names)


def test_times_keep_their_zone_in_the_output(tmp_path):
    times = pd.date_range("2020-03-27", periods=96, freq="h", tz="Europe/Berlin")
    frame = pd.DataFrame({"time": times, "a": WAVE})
    frame.to_parquet(tmp_path / "a.parquet")
    with pytest.raises(SystemExit, match="0"):
        main(["find", str(tmp_path / "a.parquet"), "--output", str(tmp_path / "out.csv")])
    assert pd.read_csv(tmp_path / "out.csv").time.tolist() == list(map(str, times))
    assert list(process_of(pl.from_pandas(frame)).keys["time"]) == list(times)


def test_too_many_channels_are_refused_by_the_limit(saved):
    block = np.random.default_rng(0).normal(size=(14, 10_100)).round(2)
    frame = pd.DataFrame(block).add_prefix("gene")
    for source, options in ((frame, {}), (saved(frame.to_csv(index=False)), {}), (block.T, {"transpose": True})):
        with asks("limit of 10,000"):
            ccclust.find_cycle(source, **options)
    assert process_of(frame, columns="gene7").channels.ravel().tolist() == block[:, 7].tolist()


def test_a_title_and_a_column_of_numbers_are_not_left_out_in_silence(read):
    with pytest.warns(ccclust.InputWarning, match="Spring survey"):
        read("Spring survey\n" + labelled(COUNTS).to_csv())
    with pytest.warns(ccclust.InputWarning, match="'age'"):
        read(text("id,time,state,age", np.arange(60) // 20, range(60), named(WALK), 30 + np.arange(60) // 20 * 7 % 3))
    with pytest.warns(ccclust.InputWarning, match="'km'"):
        read(text("from,to,count,km", "abc", "bca", [4, 5, 6], [1.5, 2, 3]))


def test_a_series_in_a_dict_or_beside_an_array_keeps_its_index(read):
    newest_first = pd.Series(STATES, DAYS)[::-1]
    for source in ({"state": newest_first}, {"a": newest_first, "b": newest_first}):
        assert_holds(read(source, lag=1), COUNTS)
    for door in (read, lambda source: Problem.from_trajectories(source, 3)):
        with asks("mixes"):
            door([np.array(STATES), newest_first])


def test_an_index_holds_no_states_and_the_parts_of_a_log_have_no_holes():
    ids = np.random.default_rng(0).random(600) < 0.2
    walk = pd.Series(LONG_WALK)
    parts = [part for _, part in walk.groupby(ids)]
    changes = walk[walk != walk.shift()]
    for source, runs in (
        (walk.rename_axis("position"), [LONG_WALK]),
        (walk[::-1], [LONG_WALK[::-1]]),
        (parts, map(list, parts)),
        (changes, [changes.tolist()]),
        (xr.DataArray(np.reshape(LONG_WALK, (4, 150)), dims=("chain", "draw")), np.reshape(LONG_WALK, (4, 150))),
    ):
        assert_holds(Problem.from_trajectories(source, 3, lag=1), counts(*runs), range(4))


def test_significance_takes_bare_rows_for_trajectories_unless_they_may_be_records():
    block = np.reshape(LONG_WALK, (60, 10))
    assert ccclust.significance(block, 3).p_value == ccclust.significance(list(block), 3).p_value
    with asks("--kind sequences"):
        ccclust.significance(block[:, :4].tolist(), 3)


def test_a_dict_of_lists_is_a_graph(read):
    graph = nx.from_pandas_adjacency(labelled(P > 0.25), nx.DiGraph)
    assert_holds(read(nx.to_dict_of_lists(graph)), P > 0.25)
