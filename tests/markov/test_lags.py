import pickle

import numpy as np
import pytest
from scipy import sparse

import ccclust
from bench.data import models
from bench.data.chains import ring_chain
from bench.data.signals import agreement
from ccclust.markov import lags, walks
from ccclust_kernels.markov.walks import step_walkers

P = ring_chain(np.random.default_rng(0), 0.1, 2.0, 4, 3)
STATIONARY = np.linalg.matrix_power(P, 10**4)[0]


def test_a_step_takes_the_arc_that_a_plain_search_finds():
    rng = np.random.default_rng(0)
    arcs = sparse.csr_array(rng.random((30, 30)) * (rng.random((30, 30)) < 0.1))
    walkers, draws = rng.integers(30, size=500, dtype=np.int32), rng.random(500)
    rows = arcs.toarray()[walkers]
    plain = np.where(rows.any(1), (rows.cumsum(1) > (draws * rows.sum(1))[:, None]).argmax(1), walkers)
    assert not rows.any(1).all()
    step_walkers(arcs.indptr, arcs.indices, np.r_[0, arcs.data.cumsum()], draws, walkers)
    assert np.array_equal(walkers, plain)


@pytest.mark.parametrize("lag", [2, 7, 1_000])
@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_each_kind_of_matrix_takes_a_lag(lag, form):
    Q = STATIONARY[:, None] * P
    expected = STATIONARY[:, None] * np.linalg.matrix_power(P, lag)
    problems = [
        ccclust.Problem.from_transition_matrix(form(P), 4, lag=lag),
        ccclust.Problem.from_counts(form(1e6 * Q), 4, lag=lag),
        ccclust.Problem(form(Q), 4, lag=lag),
        ccclust.read(form(P), 4, kind="transition", lag=lag),
    ]
    for problem in problems:
        assert (problem.lag, sparse.issparse(problem.Q)) == (lag, form is not np.array)
        assert sparse.csr_array(problem.Q).toarray() == pytest.approx(expected, rel=1e-9)


def test_rates_at_a_lag_stay_per_unit_of_time():
    rates = np.roll(np.eye(40), 1, axis=1) * 5
    flows = ccclust.solve(ccclust.read(rates, 4, kind="rates", lag="auto"), "heuristic").step_flows
    assert flows == pytest.approx(5 / 40, rel=0.3)


def test_a_state_that_is_never_left_keeps_what_enters_it():
    Q = lags.lagged(np.array([[0, 2.0, 0], [0, 0, 1], [0, 0, 0]]), 5)
    assert Q.tolist() == [[0, 0, 2], [0, 0, 1], [0, 0, 0]]


def lazy_ring(n):
    return sparse.csr_array(sparse.diags_array([0.3, 0.7, 0.7], offsets=[0, 1, 1 - n], shape=(n, n)))


def test_a_large_sparse_power_is_exact_while_it_stays_thin():
    ring = lazy_ring(3_000)
    assert abs(lags.lagged(ring, 11) - sparse.linalg.matrix_power(ring, 11)).max() < 1e-12


@pytest.mark.parametrize("lag", [9, 700])
def test_a_power_that_fills_in_is_sampled_alike_on_every_run(lag, monkeypatch):
    monkeypatch.setattr(walks, "_MOST_PRODUCTS", 0)
    monkeypatch.setattr(walks, "_FEWEST_WALKS", 0)
    Q = lags.lagged(lazy_ring(3_000), lag)
    arcs = Q.tocoo()
    ahead = (arcs.col - arcs.row) % 3_000
    assert Q.sum(axis=1) == pytest.approx(1)
    assert np.average(ahead, weights=arcs.data) == pytest.approx(0.7 * lag, rel=0.01)
    assert np.cov(ahead, aweights=arcs.data) == pytest.approx(0.21 * lag, rel=0.15)
    assert (lags.lagged(lazy_ring(3_000), lag) != Q).nnz == 0


@pytest.mark.parametrize("n", [200, 3_000])
def test_the_automatic_lag_moves_one_cluster_on(n):
    counts, phases = models.slow_limit_cycle(n, 24)
    problem = ccclust.Problem.from_counts(counts, 4, lag="auto")
    result = ccclust.solve(problem, "heuristic", effort=0.02)
    assert (problem.lag, result.caveats) == (pytest.approx(6, abs=1), ())
    assert agreement(result.labels, 4, phases) > 0.85


def test_a_certificate_at_a_lag_checks_against_a_new_reading(tmp_path):
    np.savetxt(tmp_path / "P.csv", P, delimiter=",")
    first, second = (ccclust.read(tmp_path / "P.csv", 4, kind="transition", lag="auto") for _ in range(2))
    ccclust.solve(first, certificate=tmp_path / "proof.npz")
    assert first.lag > 1
    assert ccclust.check(second, tmp_path / "proof.npz").optimal


def test_a_pickled_problem_remembers_what_it_was_made_from():
    rates = ccclust.read(P - np.eye(12), 4, kind="rates")
    counted = ccclust.Problem.from_counts(np.rint(1e4 * STATIONARY[:, None] * P), 4, lag=2)
    for problem in (rates, counted):
        assert (
            ccclust.find_cycle(pickle.loads(pickle.dumps(problem))).summary() == ccclust.find_cycle(problem).summary()
        )


@pytest.mark.parametrize(("lag", "cause"), [(0, "at least 1"), (1.5, "at least 1"), (2**63, "past the limit")])
def test_a_bad_lag_is_refused(lag, cause):
    with pytest.raises(ValueError, match=cause):
        ccclust.Problem.from_transition_matrix(P, 4, lag=lag)
