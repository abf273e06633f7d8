import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import ccclust
from bench.data.planted import planted_cycle
from ccclust.engines.search.independent import rounds
from tests import naive, samples

problems = st.builds(
    samples.problem, st.integers(8, 16), st.integers(3, 6), st.sampled_from(["dense", "sparse"]), st.integers(0, 999)
)


def search(Q, m, **options):
    return ccclust.solve(ccclust.Problem(Q, m), "heuristic", **options)


@pytest.mark.parametrize("seed", range(120))
def test_the_search_equals_enumeration(seed):
    problem = samples.small_problem(seed)
    result, optimum = ccclust.solve(problem, "heuristic", seed=seed), naive.optimum(problem)
    samples.assert_sound(problem, result, optimum)
    assert result.objective == pytest.approx(optimum, rel=1e-9, abs=1e-12 * problem.Q.sum())


@given(problems, st.sampled_from([1e-12, 3.0, 1e12]))
def test_scaling_changes_no_label(problem, scale):
    m = problem.n_clusters
    assert np.array_equal(search(problem.Q * scale, m).labels, search(problem.Q, m).labels)


@given(problems, st.integers(0, 99))
def test_the_order_of_the_vertices_does_not_matter(problem, seed):
    order, m = np.random.default_rng(seed).permutation(problem.n_vertices), problem.n_clusters
    assert search(problem.Q[np.ix_(order, order)], m).objective == pytest.approx(search(problem.Q, m).objective)


@given(problems)
def test_transposing_reverses_the_cycle(problem):
    m = problem.n_clusters
    assert problem.objective(-search(problem.Q.T, m).labels % m) == pytest.approx(search(problem.Q, m).objective)


@given(problems)
def test_dense_and_sparse_input_give_the_same_labels(problem):
    m = problem.n_clusters
    assert np.array_equal(search(sparse.csc_array(problem.Q), m).labels, search(problem.Q, m).labels)


@pytest.mark.parametrize("seed", range(3))
def test_one_thread_and_two_give_the_same_labels(seed):
    one, two = (search(samples.weights(90, seed=seed), 7, threads=threads, effort=0.3) for threads in (1, 2))
    assert np.array_equal(one.labels, two.labels)


@pytest.mark.parametrize(
    "Q", [samples.planted(20, 3), samples.planted(60, 3), samples.weights(14), samples.weights(40)]
)
def test_a_lower_effort_never_does_more_work(Q, monkeypatch):
    run, work = rounds.run, []

    def counted(*job):
        outcome = run(*job)
        work[-1] += outcome.work
        return outcome

    monkeypatch.setattr(rounds, "run", counted)
    for effort in (0.001, 0.01, 0.03, 0.1, 0.3, 1, 2):
        work.append(0.0)
        search(Q, 3, effort=effort, threads=1)
    assert work == sorted(work)


@pytest.mark.parametrize("m", [6, 15])
def test_a_sparse_planted_cycle_is_found_without_a_dense_matrix(m, monkeypatch):
    weights, labels = planted_cycle(3000, m, 0.5)
    monkeypatch.setattr(sparse.csr_array, "toarray", None)
    assert search(weights, m, effort=0.1).objective >= ccclust.Problem(weights, m).objective(labels)


def test_isolated_vertices_and_a_zero_matrix_work():
    Q = np.pad(samples.planted(6, 3), (0, 4))
    assert search(Q, 3).objective == pytest.approx(search(Q[:6, :6], 3).objective)
    result = ccclust.solve(samples.problem(5, 4, "zero"), "heuristic")
    assert (result.status, result.objective, result.bound, result.gap) == ("optimal", 0, 0, 0)


def test_the_bound_is_the_sum_of_each_pairs_best_case():
    problem = samples.problem(9, 4, alpha=0.6)
    best_cases = np.maximum(0.6 * np.abs(problem.Q - problem.Q.T), 0.4 * (problem.Q + problem.Q.T))
    assert ccclust.solve(problem, "heuristic").bound == pytest.approx(np.triu(best_cases, 1).sum())


@pytest.mark.parametrize("polls", [1, 5, 30, 200])
def test_a_stop_at_any_moment_is_sound(polls, monkeypatch):
    samples.interrupt_after(monkeypatch, polls)
    problem = samples.problem(40, 6)
    result = ccclust.solve(problem, "heuristic", effort=math.inf)
    samples.assert_sound(problem, result)
    assert result.status == "interrupted"
