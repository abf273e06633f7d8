"""A result is optimal within a share of its own objective, however heavy the traffic that balances."""

import itertools
import json
from fractions import Fraction

import numpy as np
import pytest

import ccclust

pytestmark = pytest.mark.filterwarnings("ignore::ccclust.InputWarning")


def exact_objective(problem, labels):
    m, alpha = problem.n_clusters, Fraction(problem.alpha)
    earned = {0: 1 - alpha, 1: alpha, m - 1: -alpha}
    arcs = ((i, j) for i, j in zip(*np.nonzero(problem.Q), strict=True) if i != j)
    return sum(earned.get((labels[j] - labels[i]) % m, 0) * Fraction(problem.Q[i, j]) for i, j in arcs)


def exact_optimum(problem):
    n, m = problem.n_vertices, problem.n_clusters
    every = ((0, *rest) for rest in itertools.product(range(m), repeat=n - 1))
    return max(exact_objective(problem, labels) for labels in every if len(set(labels)) == m)


def stiff_ring(fast):
    """Rates of 2 forward and 1 back but for one fast pair, with the states out of order."""
    rates = 2 * np.roll(np.eye(6), 1, axis=1) + np.roll(np.eye(6), -1, axis=1)
    rates[0, 1] = rates[1, 0] = fast
    order = [0, 3, 5, 1, 4, 2]
    return rates[np.ix_(order, order)]


def assert_proves_the_optimum(problem, path):
    best = exact_optimum(problem)
    for method in ("auto", "heuristic", "lowrank", "mip"):
        result = ccclust.solve(problem, method, certificate=path if method == "auto" else None)
        assert Fraction(result.bound) >= best - abs(best) / 10**12
        if result.status == "optimal" or method == "auto":
            assert result.status == "optimal"
            assert best - exact_objective(problem, result.labels) <= best / 10**6
            assert result.bound - result.objective <= 1e-6 * result.objective
    assert ccclust.check(problem, path).optimal


@pytest.mark.parametrize("m", [3, 4, 6])
@pytest.mark.parametrize("fast", [1e7, 1e13, 1e16])
@pytest.mark.parametrize("kind", ["rates", "weights"])
def test_a_ring_with_one_fast_pair_gets_its_optimum(kind, fast, m, tmp_path):
    assert_proves_the_optimum(ccclust.read(stiff_ring(fast), m, kind=kind), tmp_path / "proof.npz")


@pytest.mark.parametrize("m", [4, 5, 6])
def test_the_fast_pair_hides_neither_the_order_nor_the_flow(m, recwarn):
    result = ccclust.solve(ccclust.read(stiff_ring(1e13), m, kind="rates"))
    assert result.caveats == ()
    assert result.step_flows == pytest.approx(1 / 6, rel=0.01)
    assert not recwarn


@pytest.mark.parametrize("seed", range(8))
def test_the_advised_alpha_gets_its_optimum(seed, tmp_path):
    rng = np.random.default_rng(seed)
    heavy = 10.0 ** rng.integers(9, 14) * rng.integers(1, 9, (7, 7))
    Q = heavy + heavy.T + rng.integers(20, size=(7, 7))
    Q[0, 1] += 1e-11 * Q.sum()  # so that it is not symmetric within rounding
    alpha = ccclust.solve(ccclust.Problem(Q, 3)).advised_alpha
    assert_proves_the_optimum(ccclust.Problem(Q, 3, alpha=alpha), tmp_path / "proof.npz")


def test_an_unproved_result_says_so_everywhere(tmp_path):
    rng = np.random.default_rng(0)
    problem = ccclust.Problem(1e12 + rng.integers(99, size=(20, 20)), 4, alpha=1 - 1e-15)
    result = ccclust.solve(problem, "sdp", node_limit=0, certificate=tmp_path / "proof.npz")
    result.save(tmp_path / "result.json")
    checked = ccclust.check(problem, tmp_path / "proof.npz")
    assert result.gap == pytest.approx(result.bound / result.objective - 1)
    assert (checked.gap, checked.optimal) == (pytest.approx(result.gap), False)
    assert result.status == json.loads((tmp_path / "result.json").read_text())["status"] == "node_limit"


def reversible_chain(n):
    weights = np.random.default_rng(0).random((n, n))
    return (weights + weights.T) / (weights + weights.T).sum(axis=1, keepdims=True)


WITHOUT_NET_FLOW = {
    "zeros": lambda: ccclust.Problem(np.zeros((50, 50)), 5),
    "a diagonal": lambda: ccclust.Problem(np.eye(50), 5),
    "symmetric": lambda: ccclust.Problem(np.ones((40, 40)), 40),
    "a ranking": lambda: ccclust.Problem(np.arange(900).reshape(30, 30), 30),
    "a reversible chain": lambda: ccclust.Problem.from_transition_matrix(reversible_chain(30), 30),
    "the same at a lag": lambda: ccclust.Problem.from_transition_matrix(reversible_chain(30), 30, lag=3),
    "reversible rates": lambda: ccclust.read(reversible_chain(30) - np.eye(30), 30, kind="rates"),
}


@pytest.mark.parametrize("method", ["auto", "heuristic", "sdp", "lowrank", "mip"])
@pytest.mark.parametrize("name", WITHOUT_NET_FLOW)
def test_a_problem_in_which_nothing_can_be_earned_needs_no_search(name, method, tmp_path):
    problem, proof = WITHOUT_NET_FLOW[name](), tmp_path / "proof.npz" if method == "sdp" else None
    result = ccclust.solve(problem, method, certificate=proof)
    assert (result.status, result.objective, result.bound, result.gap) == ("optimal", 0, 0, 0)
    assert len(result.history) == 1
    assert proof is None or ccclust.check(problem, proof).optimal


@pytest.mark.parametrize("method", ["auto", "sdp", "mip"])
def test_net_flow_in_the_last_bits_is_not_chased_nor_called_optimal(method):
    ranking = np.arange(900).reshape(30, 30) / 7
    symmetric = np.ones((30, 30)) + 2**-52 * np.random.default_rng(0).integers(2, size=(30, 30))
    for Q in (ranking, symmetric):
        result = ccclust.solve(ccclust.Problem(Q, 30), method)
        assert (result.status, result.nodes) == ("heuristic", 0)


def test_an_objective_of_0_below_its_bound_is_not_optimal_and_can_be_saved(tmp_path):
    Q = np.zeros((8, 8))
    Q[0, 2] = 1
    Q[[1, 3, 4, 5, 6], [3, 5, 6, 7, 0]] = 1
    problem = ccclust.Problem(Q, 4)
    result = ccclust.solve(problem, "sdp", time_limit=0, certificate=tmp_path / "proof.npz")
    assert (result.objective, result.status) == (0, "time_limit")
    result.save(tmp_path / "result.json")
    assert ccclust.Result.load(tmp_path / "result.json").gap == pytest.approx(1e6)
    assert not ccclust.check(problem, tmp_path / "proof.npz").optimal
