import numpy as np
import pandas as pd
import pytest
from deeptime.markov import TransitionCountEstimator
from deeptime.markov.msm import MarkovStateModel, MaximumLikelihoodMSM
from scipy import sparse

import ccclust
from ccclust import Problem
from ccclust.markov import stationary
from tests import samples

FORMS = [np.asarray, sparse.csr_array, sparse.csr_matrix]


def stochastic(Q):
    return Q / Q.sum(axis=1, keepdims=True)


def dense(Q):
    return Q.toarray() if sparse.issparse(Q) else Q


def eigenvector(P):
    values, vectors = np.linalg.eig(P.T)
    vector = vectors[:, np.abs(values - 1).argmin()].real
    return vector / vector.sum()


P = stochastic(samples.planted(6, 3))


@pytest.mark.parametrize("form", FORMS)
def test_weights_are_stationary_times_transition(form):
    problem = Problem.from_transition_matrix(form(P), 3)
    assert dense(problem.Q) == pytest.approx(eigenvector(P)[:, None] * P)
    assert sparse.issparse(problem.Q) == (form is not np.asarray)


def test_a_periodic_chain_has_net_flow_one():
    result = ccclust.solve(Problem.from_transition_matrix(np.roll(np.eye(4), 1, axis=1), 4))
    assert (list(result.labels), result.net_flow) == ([0, 1, 2, 3], 1)


def test_rounded_rows_are_normalised():
    rounded = P * np.array([0.999, 1.001, 1, 0.999, 1, 1.001])[:, None]
    assert pytest.approx(Problem.from_transition_matrix(P, 3).Q) == Problem.from_transition_matrix(rounded, 3).Q


@pytest.mark.parametrize("matrix", [P.T, (0.999 * np.eye(6) + 0.001 * P).T])
def test_columns_that_sum_to_one_are_refused(matrix):
    with pytest.raises(ValueError, match="transpose"):
        Problem.from_transition_matrix(matrix, 3)


def test_a_row_that_is_far_from_one_is_named():
    with pytest.raises(ValueError, match="state 'b' sums to 2"):
        Problem.from_transition_matrix(P * np.array([1, 2, 1, 1, 1, 1])[:, None], 3, states="abcdef")


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("arcs", "message"),
    [
        ([(0, 6), (6, 6), (7, 0)], r"absorbing: 'g'; transient: 'a'"),
        ([(6, 0), (7, 0)], r"\(transient: 'g', 'h'\)"),
        ([(6, 7), (7, 6)], r"2 closed classes: .*\['g', 'h'\]"),
        ([], "without any transition: 'g', 'h'"),
    ],
)
def test_a_reducible_chain_names_its_states_or_keeps_the_largest_set(arcs, message, form):
    counts = np.pad(P, (0, 2))
    for arc in arcs:
        counts[arc] = 1
    chain = form(counts / counts.sum(axis=1, keepdims=True).clip(1e-9))
    with pytest.raises(ValueError, match=message + ".*largest_connected"):
        Problem.from_transition_matrix(chain, 3, states="abcdefgh")
    with pytest.warns(UserWarning, match=message):
        assert Problem.from_counts(form(counts), 3, states="abcdefgh").n_vertices == 8
    kept = Problem.from_transition_matrix(chain, 3, states="abcdefgh", largest_connected=True)
    assert kept.states == list("abcdef")
    assert dense(kept.Q) == pytest.approx(eigenvector(P)[:, None] * P)
    assert dense(Problem.from_counts(form(counts), 3, largest_connected=True).Q) == pytest.approx(P / 6)


@pytest.mark.parametrize("form", FORMS[:2])
@pytest.mark.parametrize(
    "limits",
    [{}, {"_STATES_FOR_ELIMINATION": 0}, {"_STATES_FOR_ELIMINATION": 0, "_CHEAP_BAND": 0}],
    ids=["elimination", "factors", "iteration"],
)
def test_tiny_stationary_probabilities_stay_positive(form, limits, monkeypatch):
    for name, value in limits.items():
        monkeypatch.setattr(stationary, name, value)
    chain = np.diag(np.full(15, 0.05), 1) + np.diag(np.full(15, 0.5), -1)
    found = stationary.stationary_distribution(form(chain + np.diag(1 - chain.sum(axis=1))))
    assert found.min() > 0
    assert found == pytest.approx(0.9 * 0.1 ** np.arange(16), rel=1e-9, abs=1e-13 if limits else 0)


def test_a_large_sparse_chain_stays_sparse(monkeypatch):
    n, rng = 20_000, np.random.default_rng(0)
    targets = np.c_[(np.arange(n) + 1) % n, rng.integers(n, size=(n, 3))].ravel()
    chain = sparse.csr_array((rng.dirichlet(np.ones(4), n).ravel(), (np.arange(n).repeat(4), targets)))
    monkeypatch.setattr(sparse.csr_array, "toarray", None)
    Q = Problem.from_transition_matrix(chain, 3).Q
    assert Q.sum(axis=0) == pytest.approx(Q.sum(axis=1), abs=1e-12)


def test_a_given_stationary_distribution_is_used_and_checked():
    frame = pd.DataFrame(P, index=list("abcdef"), columns=list("abcdef"))
    given = pd.Series(7 * eigenvector(P), index=frame.index)[::-1]
    assert pytest.approx(eigenvector(P)[:, None] * P) == Problem.from_transition_matrix(frame, 3, stationary=given).Q
    with pytest.warns(UserWarning, match="not stationary"):
        Problem.from_transition_matrix(P, 3, stationary=[9, 1, 1, 1, 1, 1])
    with pytest.raises(ValueError, match="length 6"):
        Problem.from_transition_matrix(P, 3, stationary=[1, 1])


@pytest.mark.parametrize("is_sparse", [False, True])
def test_a_deeptime_model_keeps_the_users_state_numbers(is_sparse):
    symbols = np.array([1, 2, 4, 5, 8, 9])
    trajectory = np.r_[0, symbols[MarkovStateModel(P).simulate(5000, seed=1)]]
    counts = TransitionCountEstimator(1, "sliding", sparse=is_sparse).fit_fetch(trajectory).submodel_largest()
    model = MaximumLikelihoodMSM(reversible=False, sparse=is_sparse).fit_fetch(counts)
    problem = Problem.from_msm(model, 3)
    assert problem.states == list(symbols)
    assert dense(problem.Q) == pytest.approx(model.stationary_distribution[:, None] * dense(model.transition_matrix))
    assert list(ccclust.solve(problem).labels) == [0, 1, 2, 0, 1, 2]
    with pytest.warns(UserWarning, match="reversible=False"):
        Problem.from_msm(MaximumLikelihoodMSM(sparse=is_sparse).fit_fetch(counts), 3)


def test_a_model_needs_no_counts_but_a_transition_matrix():
    assert Problem.from_msm(MarkovStateModel(P), 3).states == list(range(6))
    with pytest.raises(ValueError, match="fetch_model"):
        Problem.from_msm(MaximumLikelihoodMSM(), 3)


def test_a_reversible_model_is_recognised_after_rounding():
    with pytest.warns(UserWarning, match="reversible, or nearly"):
        Problem.from_transition_matrix(stochastic(samples.weights(20, "symmetric")).round(4), 3)
