"""What a user can state, the errors, and what is kept."""

import pickle

import numpy as np
import pandas as pd
import pytest

import ccclust
from bench.data import families
from tests import naive, samples

PROBLEM = ccclust.Problem(samples.planted(9, 3), 3, states="abcdefghi")


@pytest.mark.parametrize(
    ("constraints", "named", "not_named"),
    [
        ({"fixed": {"a": 0, "c": 1}, "together": ["ab", "bc"]}, "'a' in cluster 0 and 'c' in 1, but together", "'b'"),
        ({"together": ["ab", "bc"], "apart": ["de", "ca"]}, "apart .* '[ac]' from '[ac]', but together", "'d'"),
        ({"fixed": {"a": 2, "b": 2}, "apart": ["ab"]}, "apart .* fixed", "'c'"),
        ({"fixed": {"a": 3}}, "'a' in cluster 3", "together"),
        ({"apart": ["abcd"]}, "only 3", "together"),
        ({"apart": ["aba"]}, "'a' twice", "together"),
        ({"min_size": 4, "apart": ["ab"]}, r"9 states into 3 clusters .* min_size=4 \(--min-size\)", "apart"),
        ({"max_size": 2, "min_share": 0.1}, "max_size=2", "min_share"),
        ({"min_share": 0.34, "min_size": 2}, "min_share=0.34", "min_size"),
        ({"together": ["abcd", "ef"], "max_size": 3}, "'d'.* and max_size=3", "'e'"),
        ({"apart": ["hi", "abc", "da", "db", "dc"], "fixed": {"e": 0}}, "apart.*'a', 'b', 'c'.*'d', 'c'", "'h'|fixed"),
        ({"together": ["abcdefgh"]}, "together", "size"),
    ],
)
def test_a_contradiction_names_what_contradicts_and_no_more(constraints, named, not_named):
    groups = {name: list(map(tuple, constraints[name])) for name in ("together", "apart") if name in constraints}
    with pytest.raises(ValueError, match=named) as caught:
        PROBLEM.constrained(**constraints | groups)
    assert not pd.Series([str(caught.value)]).str.contains(not_named)[0]


@pytest.mark.parametrize(
    "constraints",
    [
        {"max_size": 2_499},
        {"min_size": 2_501},
        {"min_share": 0.26},
        {"together": [range(3_000)], "max_size": 2_900},
        {"together": [range(3_000)], "min_size": 2_400},
    ],
    ids=range(5),
)
def test_sizes_that_cannot_add_up_are_refused_however_many_states_there_are(constraints):
    free = samples.quiet_problem(families.buried_ring(10_000, 4)[0], 4)
    with pytest.raises(ValueError, match="No clustering of 10,000 states"):
        free.constrained(apart=np.arange(5_000, 6_000).reshape(-1, 2), **constraints)


@pytest.mark.parametrize(
    ("constraints", "cause"),
    [
        ({"fixed": {"z": 0}}, "'z', which is no state"),
        ({"fixed": {0: 0}}, "0, which is no state"),
        ({"fixed": {"a": -1}}, "cluster -1"),
        ({"fixed": {"a": 0.5}}, "cluster 0.5"),
        ({"fixed": ["a"]}, "must be a dict"),
        ({"together": ("a", "b")}, "list of groups"),
        ({"together": "ab"}, "list of groups"),
        ({"apart": [("a",)]}, "two states or more"),
        ({"apart": [("a", ["b"])]}, "no state"),
        ({"min_size": 0}, "min_size"),
        ({"max_size": 2.5}, "max_size"),
        ({"min_share": -0.1}, "min_share"),
        ({"min_share": np.nan}, "min_share"),
    ],
)
def test_bad_arguments_are_refused(constraints, cause):
    with pytest.raises(ValueError, match=cause):
        PROBLEM.constrained(**constraints)


def test_they_add_up_and_leave_the_first_problem_free():
    first = PROBLEM.constrained(fixed=pd.Series({"b": 0}), min_size=2)
    second = first.constrained(together=[("a", "b")], min_size=3)
    assert ccclust.solve(PROBLEM).labels.tolist() == [0, 1, 2] * 3
    assert ccclust.solve(first).labels.tolist() == [2, 0, 1] * 3
    assert naive.meets(PROBLEM, ccclust.solve(second).labels, fixed={0: 0, 1: 0}, min_size=3)
    with pytest.raises(ValueError, match="'b' in cluster 0 and 'b' in 1"):
        first.constrained(fixed={"b": 1})


def test_a_share_that_is_met_exactly_is_met():
    ring = samples.quiet_problem(np.roll(np.eye(30), 1, axis=1) * 0.7, 10)
    assert np.bincount(ccclust.solve(ring.constrained(min_share=0.1), "heuristic").labels).tolist() == [3] * 10


def test_a_start_must_meet_them_but_may_be_shifted():
    problem = PROBLEM.constrained(fixed={"a": 1}, together=[("a", "b")])
    start = np.array([0, 0, 1, 1, 1, 2, 2, 2, 2])
    assert ccclust.solve(problem, initial=start, time_limit=0).objective >= problem.objective(start)
    for call in (
        lambda labels: ccclust.solve(problem, initial=labels),
        lambda labels: ccclust.heuristics.exchange(problem, labels),
    ):
        with pytest.raises(ValueError, match=r"breaks fixed|breaks together"):
            call(np.arange(9) % 3)


def test_a_pickle_and_a_saved_result_keep_them(tmp_path):
    problem = PROBLEM.constrained(fixed={"c": 0}, apart=[("a", "d")], together=[("e", "f")], max_size=4, min_share=0.1)
    result = ccclust.solve(pickle.loads(pickle.dumps(problem)))
    assert result.labels.tolist() == ccclust.solve(problem).labels.tolist() != [0, 1, 2] * 3
    result.save(tmp_path / "result.json")
    loaded = ccclust.Result.load(tmp_path / "result.json")
    assert (loaded.summary(), loaded.labels[2]) == (result.summary(), 0)
    assert "max_size=4" in loaded.summary()


def test_what_has_no_place_for_them_says_so(tmp_path):
    problem = PROBLEM.constrained(min_size=2)
    with pytest.warns(ccclust.ResultWarning, match="lacks min_size=2"):
        ccclust.write(problem, tmp_path / "problem.cyc")
    with pytest.raises(ValueError, match="no constraints"):
        ccclust.significance(problem, 3)


@pytest.mark.parametrize("n_jobs", [None, 2])
def test_a_sweep_keeps_to_them_and_leaves_out_the_numbers_that_they_rule_out(n_jobs):
    free = samples.problem(8, 4)
    constraints = {"fixed": {1: 3}, "together": [(0, 2, 4)]}
    with pytest.warns(ccclust.ResultWarning, match="no result for m = [37]") as caught:
        results = ccclust.sweep(free.constrained(**constraints), range(3, 8), n_jobs=n_jobs)
    assert (list(results), len(caught)) == ([4, 5, 6], 2)
    for m, result in results.items():
        assert result.objective == pytest.approx(naive.optimum_within(ccclust.Problem(free.Q, m), **constraints))
    with pytest.raises(ValueError, match="together"):
        ccclust.sweep(free.constrained(**constraints), [7, 8])


def test_they_outlast_a_new_count_at_another_lag(wells, tmp_path):
    free = ccclust.Problem.from_trajectories(wells.trajectories, 3)
    labels = ccclust.solve(free).labels
    pair = np.flatnonzero(labels == 0)[:2]
    problem = free.constrained(apart=[[free.states[at] for at in pair]]).circulation()
    for result in ccclust.sweep(problem, [3, 4], method="heuristic").values():
        assert result.labels[pair[0]] != result.labels[pair[1]]
    ccclust.solve(problem, certificate=tmp_path / "proof.npz")
    assert ccclust.check(problem, tmp_path / "proof.npz").optimal


@pytest.mark.filterwarnings("ignore:Not every state")
def test_a_large_graph_meets_them_all_with_the_same_labels_on_any_threads():
    counts, planted = families.buried_ring(12_000, 4)
    free = ccclust.Problem.from_counts(counts, 4)
    constraints = {
        "fixed": {state: planted[state] for state in range(50)},
        "together": np.arange(50, 150).reshape(-1, 2),
        "apart": np.arange(150, 300).reshape(-1, 3),
        "min_size": 2_999,
        "min_share": 0.24,
    }
    one, two = (ccclust.solve(free.constrained(**constraints), "heuristic", effort=0.2, threads=t) for t in (1, 2))
    assert naive.meets(free, one.labels, **constraints)
    assert np.array_equal(one.labels, two.labels)
    assert one.objective > free.objective(planted)


def test_a_colouring_that_backtracking_misses_is_found():
    rng = np.random.default_rng(0)
    pairs = rng.integers(300, size=(900, 2))
    apart = pairs[np.diff(pairs)[:, 0] % 3 != 0]
    free = samples.problem(300, 3, "sparse")
    assert naive.meets(free, ccclust.solve(free.constrained(apart=apart), "heuristic", effort=0.1).labels, apart=apart)
