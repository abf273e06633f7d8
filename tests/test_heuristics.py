import numpy as np
import pytest

import ccclust
from ccclust import heuristics
from ccclust_kernels.paper.exchange import perturbed
from tests import naive, samples


@pytest.mark.parametrize("seed", range(10))
def test_exchange_improves_greedy_to_a_local_optimum(seed):
    problem = samples.problem(14, 3 + seed % 4, seed=seed)
    start = heuristics.greedy(problem)
    kept, labels = start.copy(), list(heuristics.exchange(problem, start, seed=seed))
    assert np.array_equal(start, kept)
    assert problem.objective(labels) >= problem.objective(heuristics.exchange(problem, start, perturbations=0))
    movable = [u for u in range(14) if labels.count(labels[u]) > 1]
    neighbours = np.array([naive.with_label(labels, u, c) for u in movable for c in range(problem.n_clusters)])
    assert naive.values(problem, neighbours).max() <= problem.objective(labels) + 1e-9


def test_a_perturbation_moves_half_of_each_cluster_on():
    labels = np.repeat([0, 1, 2], [1, 4, 5])
    steps = (perturbed(labels, 3, np.zeros(1, np.uint64)) - labels) % 3
    assert list(np.bincount(labels, steps)) == [0, 2, 2]


def test_rounding_takes_the_first_largest_entry_or_gives_up():
    problem, x = samples.problem(20, 3), np.random.default_rng(0).integers(3, size=(20, 3)) / 4
    assert np.array_equal(heuristics.rounding(problem, x), x.argmax(axis=1))
    assert heuristics.rounding(problem, np.full((20, 3), 1 / 3)) is None
    with pytest.raises(ValueError, match="shape"):
        heuristics.rounding(problem, x.T)


def test_sparsify_solves_the_heaviest_pairs():
    Q = samples.weights(9)
    Q[np.arange(9), (np.arange(9) + 1) % 9] += 100
    assert np.array_equal(np.diff(heuristics.sparsify(ccclust.Problem(Q, 3), keep=0.25)) % 3, np.ones(8))
    with pytest.raises(ValueError, match="keep"):
        heuristics.sparsify(ccclust.Problem(Q, 3), keep=2)
