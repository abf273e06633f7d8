import itertools
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccclust import Problem
from tests import naive

WALK = [0, 1, 2, 0, 1, 2, 3, 0, 1, 3, 2, 0]


@pytest.mark.filterwarnings("ignore:The model is reversible")
@given(st.lists(st.lists(st.integers(-2, 5), max_size=9), max_size=5), st.integers(1, 5), st.integers(0, 5))
def test_no_transition_is_counted_from_one_trajectory_into_the_next(others, lag, position):
    trajectories = [*others[:position], WALK, *others[position:]]
    counts, states = naive.transition_counts(trajectories, lag)
    problem = Problem.from_trajectories(trajectories, 3, lag=lag)
    assert problem.states == states
    assert pytest.approx(counts / counts.sum()) == problem.Q


@pytest.mark.parametrize(
    "names", [["A", "B", "b", "é"], [-5, 7, 7 + 1_000_003, 10**12], [3, 10, "3", "x"], [1, 2, 3, 2**70]]
)
@pytest.mark.parametrize("form", [list, tuple, iter, pd.Series, lambda walk: np.array(walk, dtype=object)[:, None]])
def test_state_names_survive(names, form):
    problem = Problem.from_trajectories(form([names[state] for state in WALK]), 3)
    assert problem.states == names
    assert pytest.approx(naive.transition_counts([WALK], 1)[0] / 11) == problem.Q


def test_array_types_do_not_matter():
    expected = Problem.from_trajectories([WALK, WALK], 3).Q
    for form in (np.array([WALK, WALK], float), [np.uint8(WALK), np.uint64(WALK)], np.array([WALK, WALK]).astype(str)):
        assert np.array_equal(Problem.from_trajectories(form, 3).Q, expected)


@pytest.mark.parametrize("lag", [1, 2, 3])
@pytest.mark.parametrize(
    "form",
    [
        lambda walk: [None if state == 9 else state for state in walk],
        lambda walk: np.where(np.equal(walk, 9), np.nan, walk),
        lambda walk: np.ma.masked_equal(walk, 9),
        lambda walk: pd.Series(walk, dtype="Int64").replace(9, pd.NA),
        lambda walk: pd.Series(walk).map(dict(enumerate("abcd"))),
    ],
)
def test_no_transition_begins_or_ends_in_a_missing_frame(form, lag):
    walks = [[9, *WALK, 9, 9, *WALK, 9, 1], WALK]
    counts = naive.transition_counts(walks, lag)[0][:4, :4]
    assert pytest.approx(counts / counts.sum()) == Problem.from_trajectories(map(form, walks), 3, lag=lag).Q


def test_many_states_give_a_sparse_matrix():
    assert Problem.from_trajectories(np.arange(30_000) % 10_000, 4, lag=1).Q.nnz == 10_000


@pytest.mark.parametrize(
    ("trajectories", "lag", "cause"),
    [
        ([], 1, "empty"),
        ("walk.txt", 1, "Expected a sequence"),
        ([0, 1, np.inf, 2], 1, "inf at frame 2"),
        ([0, 1, 0.5, 2], 1, "whole numbers"),
        (["a", None, "b"], 1, "one is missing"),
        ([[0, 1, 2], 3], 1, "not a sequence"),
        ([np.zeros((9, 2))], 1, "shape"),
        (WALK, 0, "lag"),
        (WALK, 12, "No transition at lag 12"),
    ],
)
def test_bad_trajectories_are_named(trajectories, lag, cause):
    with pytest.raises(ValueError, match=cause):
        Problem.from_trajectories(trajectories, 3, lag=lag)


@pytest.mark.parametrize(
    "trajectories",
    [
        np.broadcast_to(np.int8(1), 10**10),
        np.broadcast_to(np.int8(1), (10**9, 2)),
        [np.broadcast_to(np.int8(1), 10**8)] * 6,
        range(10**10),
        [range(3), range(10**8)],
    ],
    ids=range(5),
)
def test_too_many_frames_are_refused_before_they_take_memory(trajectories):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="frames, past the limit"):
            Problem.from_trajectories(trajectories, 3)
        assert tracemalloc.get_traced_memory()[1] < 2**20
    finally:
        tracemalloc.stop()


def test_an_endless_iterator_is_refused(monkeypatch):
    monkeypatch.setattr("ccclust.markov.trajectories.MAX_GENERATED_FRAMES", 999)
    assert Problem.from_trajectories(itertools.islice(itertools.cycle("abc"), 999), 3).states == list("abc")
    with pytest.raises(ValueError, match="past the limit of 999"):
        Problem.from_trajectories(itertools.cycle("abc"), 3)


@pytest.mark.parametrize("states", [np.arange(99), 10**9 * np.arange(99), np.arange(99).astype(str)], ids=range(3))
def test_too_many_states_are_refused(states, monkeypatch):
    monkeypatch.setattr("ccclust.markov.trajectories.MAX_SPARSE_VERTICES", 98)
    with pytest.raises(ValueError, match="99 different states"):
        Problem.from_trajectories(states, 3)
