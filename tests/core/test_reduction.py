import numpy as np
import pytest
from scipy import sparse

import ccclust
from tests import samples

pytestmark = pytest.mark.filterwarnings("ignore:The matrix is symmetric")


def padded(Q, zeros, seed=0):
    """With this many empty rows and columns at random places, and where the others went."""
    places = np.random.default_rng(seed).permutation(len(Q) + zeros)[: len(Q)]
    whole = np.zeros((len(Q) + zeros,) * 2)
    whole[np.ix_(places, places)] = Q
    return whole, places


def planted_counts(n, m):
    return np.random.default_rng(1).poisson(2 + 3 * ((np.arange(n) - np.arange(n)[:, None]) % m == 1))


@pytest.mark.parametrize("method", ["auto", "sdp", "mip"])
@pytest.mark.parametrize("seed", range(25))
def test_states_without_weight_fill_clusters_as_enumeration_says(method, seed):
    rng = np.random.default_rng(seed)
    n, m = int(rng.integers(1, 7)), int(rng.integers(3, 6))
    Q = padded(samples.weights(n, rng.choice(["dense", "symmetric", "sparse"]), seed), 7 - n, seed)[0]
    problem = ccclust.Problem(Q + np.diag(rng.random(7)), m, alpha=rng.choice([0.999, 0.3]))
    samples.assert_optimal(problem, ccclust.solve(problem, method))


@pytest.mark.parametrize("zeros", [64, 70, 3000])
@pytest.mark.parametrize(("n", "m"), [(20, 3), (20, 4), (40, 4)])
def test_padding_changes_neither_the_answer_nor_the_proof(n, m, zeros):
    plain = ccclust.solve(ccclust.Problem(planted_counts(n, m), m))
    whole, places = padded(planted_counts(n, m), zeros)
    result = ccclust.solve(ccclust.Problem(sparse.csr_array(whole), m))
    assert (result.status, result.objective) == ("optimal", pytest.approx(plain.objective))
    assert np.array_equal((result.labels[places] - result.labels[places[0]]) % m, plain.labels)
    assert np.unique(np.delete(result.labels, places)).size == 1


@pytest.mark.parametrize(("method", "n"), [("sdp", 1000), ("mip", 2000)])
def test_they_do_not_count_towards_a_size_limit(method, n):
    ring = sparse.csr_array((np.full(n, 5.0), (np.arange(n), (np.arange(n) + 1) % n)), shape=(n + 500, n + 500))
    assert ccclust.solve(ccclust.Problem(ring, 3), method, time_limit=0).method == method


def test_initial_labels_that_are_not_improved_come_back_unchanged():
    problem = ccclust.Problem(padded(planted_counts(12, 3), 20)[0], 3)
    initial = np.where(problem.Q.any(axis=1), ccclust.solve(problem).labels, np.arange(32) % 3)
    assert np.array_equal(ccclust.solve(problem, initial=initial).labels, (initial - initial[0]) % 3)
