import dataclasses
import json
import pickle

import numpy as np
import pytest

import ccclust
from bench.data.families import buried_ring
from ccclust.run.pool import Pool
from tests import samples


def assert_is_a_pool(problem, result):
    values = [value for value, _ in result.pool]
    assert 1 <= len(values) <= 10
    assert values == sorted(values, reverse=True)
    assert (values[0], list(result.pool[0][1])) == (result.objective, list(result.labels))
    assert values == pytest.approx(
        [problem.objective(labels) for _, labels in result.pool], abs=1e-12 * problem.Q.sum()
    )
    assert {labels[0] for _, labels in result.pool} == {0}
    assert len({tuple((labels - labels[0]) % problem.n_clusters) for _, labels in result.pool}) == len(values)


@pytest.mark.parametrize("method", ["heuristic", "sdp", "lowrank", "mip"])
@pytest.mark.parametrize("seed", range(6))
def test_every_method_gives_a_pool(method, seed):
    problem = samples.small_problem(seed)
    assert_is_a_pool(problem, ccclust.solve(problem, method))


@pytest.mark.parametrize(
    "Q",
    [samples.weights(60), np.pad(samples.weights(60), 4), buried_ring(10_200, 6)[0]],
    ids=["dense", "padded", "large"],
)
def test_a_hard_problem_fills_it(Q):
    problem = ccclust.Problem(Q, 6)
    result = ccclust.solve(problem, "heuristic", effort=0.5)
    assert_is_a_pool(problem, result)
    assert len(result.pool) == 10


def test_without_time_it_holds_the_result():
    problem = samples.problem(9, 4)
    assert_is_a_pool(problem, ccclust.solve(problem, "heuristic", time_limit=0))


def test_clusterings_that_differ_only_in_states_without_weight_count_once():
    problem = ccclust.Problem(np.pad([[0, 5], [1, 0]], (0, 6)), 5)
    result = ccclust.solve(problem, "heuristic", gap_tolerance=0)
    assert_is_a_pool(problem, result)
    assert len({(labels[1] - labels[0]) % 5 for _, labels in result.pool}) == len(result.pool)


@pytest.mark.parametrize("m", [3, 256, 257])
def test_it_keeps_the_ten_best_and_counts_shifts_once(m):
    rng, pool = np.random.default_rng(0), Pool(m, 0)
    clusterings = rng.integers(m, size=(30, 600))
    for value in rng.permutation(90) % 30:
        pool.add(float(value), (clusterings[value] + rng.integers(m)) % m)
    expected = [(value, (clusterings[value] - clusterings[value, 0]) % m) for value in range(29, 19, -1) if value != 25]
    np.testing.assert_equal(list(pool.others_than(clusterings[25])), expected)


def test_it_is_saved_and_a_result_from_before_has_itself_in_it(tmp_path):
    result = ccclust.solve(samples.problem(40, 6), "heuristic")
    result.save(tmp_path / "new.json")
    np.testing.assert_equal(ccclust.Result.load(tmp_path / "new.json").pool, result.pool)
    stored = json.loads((tmp_path / "new.json").read_text())
    del stored["pool"]
    (tmp_path / "old.json").write_text(json.dumps(stored))
    old = dataclasses.replace(result)
    del vars(old)["pool"]
    for opened in (ccclust.Result.load(tmp_path / "old.json"), pickle.loads(pickle.dumps(old))):
        np.testing.assert_equal(opened.pool, [(result.objective, result.labels)])
