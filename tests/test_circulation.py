import numpy as np
import pytest
from scipy.sparse import csr_array

import ccclust
from tests import samples


def cycle_under_a_ranking(n=24, m=4):
    """Wins by a ranking, and a weaker cycle across it."""
    rng = np.random.default_rng(0)
    scores = rng.normal(0, 1.5, n)
    steps = (np.arange(n) - np.arange(n)[:, None]) % m
    log_odds = scores[:, None] - scores + 0.3 * (steps == 1) - 0.3 * (steps == m - 1)
    return 100 / (1 + np.exp(-log_odds))


@pytest.mark.parametrize("form", [np.array, csr_array])
def test_a_cycle_comes_out_from_under_a_ranking(form):
    Q = cycle_under_a_ranking()
    problem = ccclust.Problem(form(Q), 4, alpha=0.9999, states=[f"s{state}" for state in range(24)])
    padded = ccclust.solve(problem, "heuristic")
    assert {"open", "uneven"} & set(padded.caveats)
    assert "--circulation" in padded.summary()
    rounder = problem.circulation()
    result = ccclust.solve(rounder, "heuristic")
    assert (result.labels.tolist(), result.caveats) == ([0, 1, 2, 3] * 6, ())
    assert (rounder.states, rounder.alpha, type(rounder.Q)) == (problem.states, 0.9999, type(problem.Q))
    assert np.allclose(rounder.Q.sum(axis=0), rounder.Q.sum(axis=1))
    assert np.allclose(csr_array(rounder.Q + rounder.Q.T).toarray(), Q + Q.T)


def test_a_steady_state_keeps_its_weights():
    P = samples.planted(8, 4)
    problem = ccclust.Problem.from_transition_matrix(P / P.sum(axis=1, keepdims=True), 4)
    assert np.array_equal(problem.circulation().Q, problem.Q)
    result = ccclust.sweep(problem, [7])[7]
    assert ({"open", "uneven"} & set(result.caveats), result.advised_circulation) == (set(result.caveats[:1]), False)


@pytest.mark.parametrize("Q", [np.zeros((5, 5)), np.diag(np.ones(4), 1), np.diag([1.0, 2, 0, 0], 1)])
def test_a_graph_without_loops_has_no_net_flow_left(Q):
    left = samples.quiet_problem(Q, 3).circulation().Q
    assert np.allclose(left, left.T, atol=1e-9)
