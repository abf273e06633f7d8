import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import ccclust
from bench.data.families import migration
from bench.data.planted import planted_cycle
from ccclust.engines import auto
from ccclust.engines.search.independent import rounds
from ccclust.run import deadline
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


def stars_round_a_ring(n_hubs=60, n_leaves=40):
    """Hubs in a ring, each with leaves that point to it. A hub cannot move without them. Every arc can be earned."""
    hubs = np.arange(n_hubs)
    sources = np.arange(n_hubs * (1 + n_leaves))
    targets = np.concatenate([(hubs + 1) % n_hubs, np.repeat(hubs, n_leaves)])
    return sparse.csr_array((np.full(sources.size, 2), (sources, targets)), shape=(sources.size,) * 2)


def test_v_cycles_move_hubs_with_their_leaves_where_annealing_cannot(monkeypatch):
    Q = stars_round_a_ring()
    assert search(Q, 5, effort=0.05).net_flow == Q.sum()
    monkeypatch.setattr(rounds, "_VERTICES_FOR_LEVELS", 10**6)
    assert search(Q, 5, effort=0.05).net_flow < Q.sum()


def test_slow_cooling_finds_a_faint_cycle():
    weights, labels = planted_cycle(3000, 8, 0.35)
    assert search(weights, 8, effort=0.3).objective >= ccclust.Problem(weights, 8).objective(labels)


def test_with_levels_the_labels_and_the_pool_depend_on_the_seed_and_not_on_threads():
    Q = migration(700, 5)[0]
    one, three, other = (
        search(Q, 7, effort=0.1, threads=threads, seed=seed) for threads, seed in ((1, 0), (3, 0), (1, 1))
    )
    np.testing.assert_equal(one.pool, three.pool)
    assert [value for value, _ in one.pool] != [value for value, _ in other.pool]


@pytest.mark.parametrize("polls", [*range(1, 14), 40, 100, 400])
def test_a_stop_within_a_v_cycle_or_a_long_anneal_is_sound(polls, monkeypatch):
    samples.interrupt_after(monkeypatch, polls)
    problem = ccclust.Problem(migration(400, 5)[0], 5)
    result = ccclust.solve(problem, "heuristic", effort=math.inf, threads=1)
    samples.assert_sound(problem, result)
    assert result.status == "interrupted"


def test_a_first_anneal_that_is_stopped_still_gives_an_answer(monkeypatch):
    problem = samples.problem(1200, 5)
    samples.interrupt_after(monkeypatch, 3)
    result = ccclust.solve(problem, "heuristic", threads=1)
    assert result.status == "interrupted"
    assert result.objective > 10 * abs(result.history[0][1])


def test_an_initial_clustering_is_improved_before_anything_else():
    weights, planted = planted_cycle(600, 6, 0.5)
    problem = ccclust.Problem(weights, 6)
    _, initial, first, *_ = (value for _, value, _ in search(weights, 6, initial=planted, effort=1e-6).history)
    assert initial == pytest.approx(problem.objective(planted))
    assert first > initial


@pytest.mark.parametrize("method", ["heuristic", "lowrank", "auto"])
def test_an_endless_search_takes_all_the_time(method, monkeypatch):
    """The clock ticks at each stage of the search."""
    efforts, run = [], rounds.IndependentRuns.run
    monkeypatch.setattr(rounds.IndependentRuns, "run", lambda self, effort: efforts.append(effort) or run(self, 0.1))
    monkeypatch.setattr(deadline, "_now", lambda: 1e4 * len(efforts))
    monkeypatch.setattr(auto, "_has_time_to_prove", lambda _: False)
    result = ccclust.solve(samples.problem(20, 4), method, effort=math.inf, time_limit=5e4)
    assert (result.status, len(efforts)) == ("time_limit", 5)
    assert efforts == sorted(set(efforts))


@pytest.mark.parametrize("method", ["auto", "sdp"])
def test_a_proof_ends_an_endless_search(method):
    assert ccclust.solve(samples.problem(9, 4), method, effort=math.inf, time_limit=math.inf).status == "optimal"


@pytest.mark.parametrize("effort", [100, 1e300])
def test_a_high_effort_that_is_cut_short_has_at_least_the_answer_of_the_default(effort, monkeypatch):
    """The clock ticks at each round, and stops a round after the default's last."""
    Q, ticks, carry_out = migration(400, 5)[0], [], rounds.IndependentRuns._carry_out
    monkeypatch.setattr(rounds, "_WORK_PER_VERTEX", 1e5)
    monkeypatch.setattr(rounds.IndependentRuns, "_carry_out", lambda *given: ticks.append(1) or carry_out(*given))
    monkeypatch.setattr(deadline, "_now", lambda: len(ticks))
    default = search(Q, 7)
    high = search(Q, 7, effort=effort, time_limit=len(ticks) + 1)
    assert high.status == "time_limit"
    assert high.objective >= default.objective
