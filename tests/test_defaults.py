"""Where we make the weights, the default lag and alpha give the true cycle."""

import numpy as np
import pytest

import ccclust
from bench.data import models, signals
from bench.data.chains import ring_chain, walks

pytestmark = pytest.mark.filterwarnings("ignore::ccclust.InputWarning")


@pytest.fixture(scope="module")
def oscillation():
    values, phase = models.damped_oscillation(np.random.default_rng(1), memory=100, length=8_000)
    return models.cut_into_states(values, 40), phase


def wells(n_wells, coupling, length, seed):
    rng = np.random.default_rng(seed)
    well = np.arange(4 * n_wells) // 4
    ahead = (well - well[:, None]) % n_wells
    P = ring_chain(rng, coupling, 4.0, n_wells) * np.isin(ahead, (0, 1, n_wells - 1))
    return walks(rng, P / P.sum(axis=1, keepdims=True), 1, length)[0], well


@pytest.mark.parametrize("m", [4, 5, 7])
def test_the_clusters_of_trajectories_follow_the_phase(m, oscillation):
    states, phase = oscillation
    for problem in (ccclust.Problem.from_trajectories(states, m), ccclust.read(states, m, kind="trajectory")):
        result = ccclust.solve(problem, "heuristic")
        assert result.caveats == ()
        assert signals.agreement(result.labels[states], m, phase) > 0.85
    assert ccclust.significance(states, m).fit.caveats == ()


@pytest.mark.parametrize("n_wells", [3, 5, 6])
@pytest.mark.parametrize(("coupling", "length"), [(0.2, 4_000), (0.02, 8_000), (0.002, 40_000)])
def test_the_clusters_of_a_process_that_waits_are_its_wells_and_a_sweep_counts_them(n_wells, coupling, length):
    states, well = wells(n_wells, coupling, length, seed=n_wells)
    problem = ccclust.Problem.from_trajectories(states, n_wells)
    assert ccclust.solve(problem, "heuristic").labels.tolist() == well.tolist()
    if coupling < 0.1:
        results = ccclust.sweep(problem, range(3, 9), method="heuristic", effort=0.2)
        assert max(results, key=lambda m: results[m].objective) == n_wells


def test_a_sweep_of_a_smooth_cycle_winds_nowhere_whatever_its_problems_own_number(oscillation):
    states, phase = oscillation
    one, other = (
        ccclust.sweep(ccclust.Problem.from_trajectories(states, own), [4, 6, 8], method="heuristic") for own in (3, 9)
    )
    for m, result in one.items():
        assert signals.agreement(result.labels[states], m, phase) > 0.85
        assert (result.lag, result.objective) == (other[m].lag, other[m].objective)


def test_noise_keeps_the_lag_at_one():
    sequences = np.random.default_rng(0).integers(12, size=(20, 2_000))
    assert {ccclust.Problem.from_trajectories(states, 3).lag for states in sequences} == {1}


@pytest.mark.parametrize("length", [2, 3, 5])
def test_the_lag_fits_into_short_runs(length):
    rng = np.random.default_rng(0)
    runs = (rng.integers(12, size=(3_000, 1)) + rng.choice([0, 1], (3_000, length)).cumsum(axis=1)) % 12
    assert ccclust.Problem.from_trajectories(runs, 3).lag < length


def test_a_few_turns_leave_enough_blocks_for_a_test():
    states = np.arange(1_200) // 10 % 24
    assert ccclust.significance(states, 3).n_blocks >= 8


def test_find_cycle_gives_the_period_of_a_problem_in_frames(oscillation):
    cycle = ccclust.find_cycle(ccclust.Problem.from_trajectories(oscillation[0], 5))
    assert cycle.period == pytest.approx(60, rel=0.1)


def test_the_problem_does_not_follow_later_changes_to_the_users_array(oscillation):
    states = oscillation[0].copy()
    problem = ccclust.Problem.from_trajectories(states, 5)
    states[:] = 0
    assert ccclust.sweep(problem, [5], method="heuristic")[5].net_flow > 0.3


def scheme():
    """A slow ring of four with one fast pair. Each of its states is in quick exchange with a dead end."""
    rates = np.zeros((8, 8))
    rates[:4, :4] = np.roll(np.eye(4), 1, axis=1) + 1e6 * np.array([[0, 1, 0, 0], [1, 0, 0, 0], [0] * 4, [0] * 4])
    rates[:4, 4:] = rates[4:, :4] = 1e5 * np.eye(4)
    return rates


def test_the_clusters_of_rates_follow_their_net_flow():
    result = ccclust.solve(ccclust.read(scheme(), 4, kind="rates"))
    assert (result.labels.tolist(), result.caveats) == ([0, 1, 2, 3] * 2, ())
    assert result.net_flow == pytest.approx(4 / 8)


def test_a_matrix_of_the_users_and_an_alpha_of_theirs_keep_the_papers_objective():
    assert ccclust.read(scheme(), 4, kind="rates", alpha=1 / 1.001).alpha == 1 / 1.001
    chain = scheme() / scheme().sum(axis=1, keepdims=True)
    for matrix, kind in ((scheme(), "weights"), (scheme(), "counts"), (chain, "transition")):
        problem = ccclust.read(matrix, 4, kind=kind)
        assert (problem.alpha, problem.lag) == (1 / 1.001, None)


@pytest.mark.parametrize(("n", "waiting"), [(24, 0.1), (37, 0.02), (150, 0.1)])
def test_a_nearly_regular_cycle_is_not_taken_for_its_harmonic(n, waiting):
    states = np.cumsum(np.random.default_rng(0).random(200 * n) >= waiting) % n
    result = ccclust.solve(ccclust.Problem.from_trajectories(states, 4), "heuristic")
    assert signals.agreement(result.labels[states], 4, 2 * np.pi * states / n) > 0.85


@pytest.mark.parametrize("n", [12, 16, 30])
def test_the_lag_leaves_a_walk_that_always_steps_in_one_piece(n):
    states = np.random.default_rng(0).choice([1, -1], 20_000, p=[0.7, 0.3]).cumsum() % n
    problem = ccclust.Problem.from_trajectories(states, 4, largest_connected=True)
    assert problem.n_vertices == n
    assert signals.agreement(ccclust.solve(problem, "heuristic").labels[states], 4, 2 * np.pi * states / n) > 0.85


@pytest.mark.parametrize(("n", "dwell"), [(12, 1), (12, 5), (37, 1), (60, 1)])
def test_a_cycle_without_noise_gets_arcs_and_a_certificate(n, dwell, tmp_path):
    states = np.arange(6_000) // dwell % n
    problem = ccclust.Problem.from_trajectories(states, 4)
    labels = ccclust.solve(problem, certificate=tmp_path / "proof.npz", time_limit=1).labels
    assert np.count_nonzero(labels != np.roll(labels, 1)) == 4
    assert ccclust.check(ccclust.Problem.from_trajectories(states, 4), tmp_path / "proof.npz").objective > 0.5


def test_the_test_of_a_problem_keeps_to_an_automatic_lag(oscillation):
    assert ccclust.significance(ccclust.Problem.from_trajectories(oscillation[0], 4), 4).fit.caveats == ()


def test_the_rounding_of_reversible_rates_gets_no_alpha_to_follow_it():
    rng = np.random.default_rng(0)
    traffic = rng.random((8, 8)) * (1 - np.eye(8))
    rates = np.vectorize(lambda rate: float(f"{rate:.6g}"))((traffic + traffic.T) / rng.random((8, 1)))
    with pytest.warns(ccclust.InputWarning, match="detailed balance"):
        assert ccclust.read(rates, 3, kind="rates").alpha == 1 / 1.001


def test_states_that_are_a_cluster_each_keep_their_order_however_brief():
    lengths = np.random.default_rng(0).geometric(1 / np.tile([200, 3, 150, 2, 90], 40))
    problem = ccclust.Problem.from_trajectories(np.repeat(np.tile(np.arange(5), 40), lengths), 5)
    result = ccclust.solve(problem)
    assert (result.labels.tolist(), result.caveats) == ([0, 1, 2, 3, 4], ())
