import numpy as np
import pytest

import ccclust
from tests import samples

PROBLEM = samples.problem(50, 6)
WALK = np.cumsum(np.random.default_rng(0).choice([0, 1, 1, 2, -1], 600)) % 12
CALLS = {
    "solve": lambda seed: ccclust.solve(PROBLEM, "heuristic", effort=0.01, seed=seed).pool,
    "mip": lambda seed: ccclust.solve(samples.problem(7, 3), "mip", seed=seed).labels,
    "sweep": lambda seed: ccclust.sweep(PROBLEM, [5, 6], method="heuristic", effort=0.01, n_jobs=2, seed=seed)[6].pool,
    "exchange": lambda seed: ccclust.heuristics.exchange(PROBLEM, np.arange(50) % 6, seed=seed),
    "find_cycle": lambda seed: ccclust.find_cycle(WALK, kind="trajectory", seed=seed).period_interval,
    "significance": lambda seed: ccclust.significance(WALK, 3, seed=seed).fit.labels,
    "estimator": lambda seed: (
        ccclust.CycleClustering(6, method="heuristic", effort=0.01, seed=seed).fit(PROBLEM.Q).labels_
    ),
    "wells": lambda seed: ccclust.datasets.wells(seed=seed).centers,
}


@pytest.mark.parametrize("name", CALLS)
def test_a_generator_stands_for_the_one_number_that_is_drawn_from_it(name):
    given, twin = np.random.default_rng(5), np.random.default_rng(5)
    np.testing.assert_equal(CALLS[name](given), CALLS[name](twin.integers(2**31)))
    assert given.random() == twin.random()


@pytest.mark.parametrize("seed", [-1, 0.5, "1", True, np.random.RandomState(0)])
def test_any_other_seed_is_refused(seed):
    with pytest.raises(ValueError, match="Generator"):
        ccclust.solve(PROBLEM, seed=seed)
