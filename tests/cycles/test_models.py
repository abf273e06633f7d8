"""find_cycle on a matrix."""

import json
import pickle
import re

import joblib
import numpy as np
import pandas as pd
import pytest
from deeptime.markov import TransitionCountEstimator, msm
from matplotlib.figure import Figure
from scipy import sparse

import ccclust
from bench.data import cases, models, real
from bench.data.chains import ring_chain, walks
from bench.data.signals import agreement
from bench.data.truths import ring_of_rates
from ccclust import find_cycle, plotting
from tests import samples

P = ring_chain(np.random.default_rng(0), 0.03, 4.0, 4, 3)
WELL = np.arange(12) // 3
RUN = walks(np.random.default_rng(0), P, 1, 8_000)[0]
COUNTS = models.counts_of([RUN], 12)


@pytest.fixture(scope="module")
def counted():
    return find_cycle(COUNTS)


@pytest.fixture(scope="module")
def oscillation():
    values, phases = models.damped_oscillation(np.random.default_rng(0))
    return values, phases, models.cut_into_states(values, 60)


def test_counts_give_their_wells_in_the_users_terms(counted):
    stationary = np.linalg.matrix_power(models.row_shares(COUNTS), 10**4)[0]
    Q = np.linalg.matrix_power(P, 10**4)[0, :, None] * P
    ahead = (WELL - WELL[:, None]) % 4
    low, high = counted.period_interval
    assert (counted.found, counted.stages.tolist()) == (True, WELL.tolist())
    assert low < 4 / (Q[ahead == 1].sum() - Q[ahead == 3].sum()) < high < 1.5 * low
    assert counted.shares == pytest.approx(np.bincount(WELL, stationary))
    assert sum(counted.durations) == pytest.approx(counted.period)
    assert counted.laps == pytest.approx(COUNTS.sum() / counted.period)
    assert counted.strength == pytest.approx(counted.result.net_flow)
    assert counted.confidence.min() > 0.9
    assert np.array_equal(np.cumsum(counted.shares).searchsorted(counted.phase / (2 * np.pi)), WELL)
    assert f"strength {counted.strength:.2g}" in counted.summary().splitlines()[0]
    assert {"test", "stages", "lag", "alpha"} <= set(counted.choices)


@pytest.mark.parametrize(("m", "least"), [(3, 0.78), (4, 0.85), (5, 0.88)])
def test_counts_at_far_too_short_a_lag_follow_the_true_phase(m, least, oscillation):
    _, phases, states = oscillation
    cycle = find_cycle(models.counts_of([states], 60), m)
    assert (cycle.found, cycle.result.caveats, cycle.period) == (True, (), pytest.approx(60, rel=0.2))
    assert agreement(cycle.stages[states], m, phases) > least
    assert abs(np.exp(1j * (cycle.phase[states] - phases)).mean()) > 0.93


def test_turns_that_a_state_of_rest_hides_do_not_lengthen_the_period(oscillation):
    values, phases, _ = oscillation
    sizes = np.hypot(*values.T)
    states = np.where(sizes < np.quantile(sizes, 0.4), 8, np.floor(phases * 4 / np.pi) % 8).astype(int)
    for cycle in (find_cycle(models.counts_of([states], 9)), find_cycle(states, kind="trajectory")):
        assert cycle.period == pytest.approx(60, rel=0.2)
        assert states.size / cycle.laps > 80
    assert cycle.summary().splitlines()[1].startswith("visits     The period is the time of a whole turn")


@pytest.mark.parametrize("n_wells", [3, 6])
def test_the_wells_are_counted(n_wells):
    cycle = find_cycle(models.counts_of(ccclust.datasets.wells(n_wells, seed=5).trajectories, 30))
    assert cycle.choices["stages"].startswith(f"{n_wells} are distinct")


def test_a_slow_cycle_is_not_hidden_by_the_noise_within_its_wells():
    rng = np.random.default_rng(3)
    cycle = find_cycle(models.counts_of(walks(rng, ring_chain(rng, 0.001, 4.0, 3, 8), 20, 2_500), 24))
    assert (cycle.found, cycle.stages.tolist()) == (True, (np.arange(24) // 8).tolist())


def test_a_large_kernel_is_cut_along_its_phase():
    kernel, phases = models.cell_cycle(np.random.default_rng(0), 600)
    cycle = find_cycle(sparse.csr_array(kernel), 4)
    assert (cycle.found, cycle.confidence, cycle.period_interval, np.isnan(cycle.laps)) == (True, None, None, True)
    assert agreement(cycle.stages, 4, phases) > 0.85


def test_large_sparse_counts_with_a_rotation_that_hardly_fades():
    counts, phases = models.slow_limit_cycle(3_000, 60)
    cycle = find_cycle(counts, 6)
    assert (cycle.lag, cycle.period) == (pytest.approx(10, abs=2), pytest.approx(60, rel=0.05))
    assert agreement(cycle.stages, 6, phases) > 0.9
    assert 0.7 < np.nanmean(cycle.confidence) < 1


def test_a_cycle_beneath_a_ranking_follows_the_styles():
    rng = np.random.default_rng(0)
    skills, styles = rng.normal(0, 1.5, 15), np.arange(15) % 3
    beats = np.array([0, 1, -1])[(styles - styles[:, None]) % 3]
    wins = np.triu(rng.binomial(40, 1 / (1 + np.exp(skills - skills[:, None] - 0.7 * beats))), 1)
    cycle = find_cycle(wins + np.triu(40 - wins, 1).T)
    assert (cycle.found, cycle.stages.tolist()) == (True, styles.tolist())
    assert "was taken out" in cycle.choices["ranking"]


@pytest.mark.parametrize(
    ("matrix", "kind", "reason"),
    [
        (models.row_shares(COUNTS + COUNTS.T), "transition", "reversible=False"),
        (ring_of_rates(1, 8, 1) + ring_of_rates(2, 2, 2).T, "rates", "is reversible"),
        (np.triu(np.ones((6, 6)), 1), "auto", "An order of the states"),
        (np.eye(5, k=1) + np.diag([0, 0, 0, 0, 1]), "transition", "An order of the states"),
        (models.fast_chain(np.random.default_rng(0)), "auto", "no more than those of a reversible chain"),
    ],
)
def test_no_cycle_is_said_with_its_reason(matrix, kind, reason):
    cycle = find_cycle(matrix, kind=kind)
    assert (cycle.found, cycle.summary()[:14]) == (False, "No cycle found")
    assert reason in cycle.choices["test"]


@pytest.mark.parametrize("matrix", [P, models.ranking(np.random.default_rng(0), 3.0) / 10], ids=["chain", "table"])
def test_the_transitions_that_the_summary_names_are_enough_and_far_fewer_are_not(matrix):
    needed = int(re.search(r"About ([\d,]+) independent", find_cycle(matrix).choices["counts"])[1].replace(",", ""))
    enough, too_few = (find_cycle(matrix, n_transitions=number) for number in (needed, needed / 5))
    assert (enough.found, too_few.found) == (True, False)
    assert enough.laps == pytest.approx(needed / enough.period)


@pytest.mark.parametrize("m", ["auto", 3, 4])
@pytest.mark.parametrize("rates", [(1, 2, 3, 4, 5, 6), (1e6, 1, 1e3, 1e-2, 5, 1e4), (2,) * 40])
def test_the_period_of_a_ring_of_rates_is_the_sum_of_its_waits(rates, m):
    cycle = find_cycle(ring_of_rates(*rates), m, kind="rates")
    assert (cycle.found, cycle.p_value, cycle.period) == (True, 0, pytest.approx(sum(1 / np.array(rates))))
    assert np.count_nonzero(cycle.stages != np.roll(cycle.stages, 1)) == cycle.n_clusters


@pytest.mark.parametrize("kind", ["rates", "transition"])
@pytest.mark.parametrize("n", [7, 8, 12])
def test_each_state_of_a_short_ring_is_a_stage(n, kind):
    cycle = find_cycle(ring_of_rates(*[1] * n), kind=kind)
    assert (cycle.stages.tolist(), cycle.period, cycle.result.caveats) == (list(range(n)), pytest.approx(n), ())


@pytest.mark.parametrize("n", [50, 3_000])
def test_a_diffusion_with_a_drift_has_no_distinct_stages_and_the_period_of_its_drift(n):
    steps = sparse.csr_array(sparse.diags_array([1.0, 1.0], offsets=[1, 1 - n], shape=(n, n)))
    cycle = find_cycle(0.3 * steps + 0.25 * steps.T + 0.45 * sparse.eye_array(n), kind="transition")
    assert (cycle.found, cycle.period, cycle.result.caveats) == (True, pytest.approx(20 * n), ())
    assert cycle.choices["stages"].startswith("A smooth cycle")


def test_too_short_a_lag_keeps_the_arcs_and_the_true_period():
    cycle = find_cycle(ring_of_rates(*[0.3] * 30, back=0.1) + 0.6 * np.eye(30), kind="transition", lag=1)
    assert (cycle.lag, cycle.result.caveats, cycle.period) == (1, (), pytest.approx(150))
    assert np.count_nonzero(cycle.stages != np.roll(cycle.stages, 1)) == cycle.n_clusters


def test_the_cycle_in_which_a_chain_ends_up_is_taken_before_a_larger_part_that_it_leaves():
    weights = np.zeros((7, 7))
    weights[:3, :3] = ring_of_rates(4, 4, 4) + np.eye(3)
    weights[3:, 2:] = 1
    with pytest.warns(ccclust.InputWarning, match="These get no stage: 3, 4, 5, 6"):
        cycle = find_cycle(models.row_shares(weights), kind="transition")
    assert (cycle.found, cycle.stages.tolist()) == (True, [0, 1, 2, -1, -1, -1, -1])


def test_a_scheme_with_fast_exchanges_and_a_leak_lists_both_loops():
    rates = ring_of_rates(1, 1, 1, 1, 1)
    rates[2, 0] = 1
    rates = np.pad(rates, (0, 1))
    rates[0, 5] = rates[5, 0] = 1e7
    cycle = find_cycle(pd.DataFrame(rates, list("abcdex"), list("abcdex")), kind="rates")
    assert (cycle.stages.tolist(), cycle.result.caveats) == ([0, 1, 2, 3, 4, 0], ())
    assert cycle.period == pytest.approx(4.5)  # a and x, b, half of c, and half of the time d and e
    assert all(loop in cycle.choices["loops"] for loop in ("a → b → c → a", "a → b → c → d → e → a"))
    assert sum(flow for _, flow in cycle.result.loops) == pytest.approx(1 / 4.5)


def test_the_real_models_give_their_known_answers():
    if not (settings := list(real.transporter())[::5]):
        pytest.skip("No real models.")
    for rates, flux in settings:
        assert 1 / find_cycle(rates, kind="rates").period == pytest.approx(flux, rel=0.1)
    assert find_cycle(real.models_folder() / "soccer.txt").found
    for case in cases.available("^Pot.*_20"):
        cycle = find_cycle(case.path)
        assert (cycle.found, cycle.n_clusters) == (True, case.m), case.name


def test_states_that_the_steady_state_does_not_reach_keep_their_place():
    whole = np.pad(P, (2, 0))
    whole[0, 5] = 1
    with pytest.warns(ccclust.InputWarning, match="These get no stage: 0"):
        cycle = find_cycle(whole, kind="transition")
    assert cycle.stages[:2].tolist() == [-1, -1]
    assert np.isnan(cycle.phase[:2]).all()
    assert len(set((cycle.stages[2:] - WELL) % 4)) == 1


def test_every_form_of_the_same_counts_gives_the_same_answer(counted, tmp_path):
    tails, heads = np.nonzero(COUNTS)
    edges = pd.DataFrame({"from": tails, "to": heads, "count": COUNTS[tails, heads].astype(int)})
    edges.to_csv(tmp_path / "edges.csv", index=False)
    estimate = msm.MaximumLikelihoodMSM(reversible=False, lagtime=1).fit_fetch(RUN)
    forms = [sparse.csr_array(COUNTS), tmp_path / "edges.csv", estimate, estimate.count_model]
    for form in (*forms, ccclust.Problem.from_counts(COUNTS, 3), ccclust.Problem.from_msm(estimate, 3)):
        cycle = find_cycle(form)
        assert np.array_equal(cycle.stages, counted.stages)
        assert (cycle.period, cycle.laps) == pytest.approx((counted.period, counted.laps), rel=1e-6)


@pytest.mark.parametrize("mode", ["sliding", "effective"])
def test_a_window_that_overlaps_counts_for_less(mode):
    moves = np.random.default_rng(0).choice([-1, 0, 1], 8_000, p=[0.01, 0.94, 0.05])
    cycle = find_cycle(TransitionCountEstimator(5, mode).fit_fetch(moves.cumsum() % 6))
    assert (cycle.laps, 5 * cycle.period) == pytest.approx((moves.sum() / 6, 6 / moves.mean()), rel=0.1)
    assert "its own lag of 5" in cycle.choices["period"]


def test_a_bayesian_model_gives_its_own_samples():
    counts = TransitionCountEstimator(1, "effective").fit_fetch(RUN)
    posterior = msm.BayesianMSM(n_samples=11, reversible=False).fit_fetch(counts)
    reversed_sample = msm.MarkovStateModel(models.row_shares(COUNTS.T))
    posterior.samples[:3] = [reversed_sample] * 3
    assert set(np.round(11 * find_cycle(posterior).confidence, 9)) == {8}


def test_each_choice_can_be_overridden():
    cycle = find_cycle(COUNTS, 3, lag=7, alpha=0.9, method="auto")
    assert (cycle.n_clusters, cycle.lag, cycle.result.status) == (3, 7, "optimal")
    assert cycle.result.objective == pytest.approx(0.9 * cycle.result.net_flow + 0.1 * cycle.result.coherence)
    assert all("as asked" in cycle.choices[name] for name in ("stages", "lag", "alpha"))
    assert "reverse their order" in find_cycle(np.roll(np.eye(12), 1, 1), 4, lag=9).choices["beware"]


def test_threads_and_a_backend_give_the_same_answer(counted):
    cycles = [find_cycle(COUNTS, threads=threads) for threads in (1, 3)]
    with joblib.parallel_config(backend="multiprocessing", n_jobs=2):
        cycles.append(find_cycle(COUNTS))
    for cycle in cycles:
        assert cycle.summary() == counted.summary()
        assert np.array_equal(cycle.confidence, counted.confidence)


@pytest.mark.parametrize("polls", [0, 5, 25])
def test_ctrl_c_gives_an_answer_that_says_it_is_unfinished(polls, monkeypatch):
    samples.interrupt_after(monkeypatch, polls)
    with pytest.warns(ccclust.ResultWarning, match="unfinished"):
        cycle = find_cycle(COUNTS, threads=1)
    assert (cycle.result.status, cycle.summary()[:10]) == ("interrupted", "Unfinished")


@pytest.mark.parametrize(
    ("matrix", "kind"), [(COUNTS, "counts"), (P - np.eye(12), "rates"), (COUNTS + COUNTS.T, "weights")]
)
def test_a_cycle_is_saved_whole_and_drawn_without_its_model(matrix, kind, tmp_path):
    cycle = find_cycle(matrix, kind=kind)
    cycle.save(tmp_path / "cycle.json")
    for copy in (ccclust.Cycle.load(tmp_path / "cycle.json"), pickle.loads(pickle.dumps(cycle))):
        copy.save(tmp_path / "again.json")
        assert json.loads((tmp_path / "again.json").read_text()) == json.loads((tmp_path / "cycle.json").read_text())
        assert copy.summary() == cycle.summary()
    for plot in (plotting.plot_stages, plotting.plot_loop, plotting.plot_mean_cycle, plotting.plot_lags):
        assert plot(copy, Figure().subplots()).has_data()


def test_the_states_are_drawn_at_their_own_coordinates(counted):
    frame = pd.DataFrame({"x": np.arange(12.0), "y": -np.arange(12.0)})
    for drawn, coordinates in ((counted, frame[::-1]), (counted.result, frame.to_numpy())):
        points = plotting.plot_states(drawn, coordinates, Figure().subplots()).collections[0]
        assert np.array_equal(points.get_offsets(), frame)
        colours = points.get_facecolors()[:, :3]
        distances = np.linalg.norm(colours[:, None] - colours, axis=2)
        assert distances[WELL[:, None] == WELL].max() < distances[WELL[:, None] != WELL].min() / 5
    with pytest.raises(ValueError, match="a row for each of the 12 states"):
        plotting.plot_states(counted, np.zeros((11, 2)))


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (np.zeros((4, 4)), {}, "all zeros"),
        (np.eye(4), {"kind": "counts"}, "nothing moves"),
        (np.ones((2, 2)), {"kind": "counts"}, "three states or more"),
        (COUNTS, {"period": 30}, "does not apply"),
        (COUNTS, {"n_clusters": 13}, "only 12 states"),
        (COUNTS, {"n_transitions": 0.5}, "must lie from 1"),
        (COUNTS, {"alpha": 1}, "strictly between"),
        (P - np.eye(12), {"kind": "rates", "n_transitions": 100}, "can only be inf"),
        (RUN, {"kind": "trajectory", "n_transitions": 100}, "is for a matrix"),
        (ccclust.Problem(COUNTS, 3), {"kind": "counts"}, "has been read already"),
        (COUNTS - COUNTS.T, {}, "If these are payoffs"),
        (np.random.default_rng(0).normal(size=(30, 30)), {}, "kind='recording'"),
    ],
)
def test_bad_input_names_its_cause(data, options, cause):
    with pytest.raises(ValueError, match=cause):
        find_cycle(data, **options)


def test_significance_holds_half_of_the_counts_out(counted):
    test = ccclust.significance(COUNTS, 4, kind="counts")
    truth = ccclust.Problem.from_transition_matrix(P, 4, alpha=1 - 1e-9).objective(WELL)
    assert (test.p_value, test.fit.labels.tolist()) == (counted.p_value, WELL.tolist())
    assert 0 < test.interval[0] < truth < test.interval[1]
    noise = ccclust.significance(models.sparse_chain(np.random.default_rng(0)), 4, kind="counts")
    assert noise.p_value > 0.05
    assert noise.interval[0] < 0 < noise.interval[1] < noise.fit.net_flow
    assert "held-out" not in ccclust.significance(ccclust.Problem.from_transition_matrix(P, 4), 4).summary()


def test_sequences_get_a_confidence_and_an_interval_too(counted):
    cycle = find_cycle(RUN, kind="trajectory")
    low, high = cycle.period_interval
    assert (cycle.confidence.shape, cycle.confidence.min() > 0.8) == ((12,), True)
    assert low < counted.period < high < 2 * low


def test_the_strength_of_measurements_is_the_share_of_variance_that_the_cycle_explains():
    wave = np.sqrt(2) * np.cos(np.arange(3_000) / 5)
    noise = np.random.default_rng(0).standard_normal((3_000, 2))
    assert find_cycle(np.c_[wave, 0 * wave] + noise).strength == pytest.approx(0.5, abs=0.05)


def test_the_slow_steps_of_stiff_rates_show_in_the_matrix():
    rates = ring_of_rates(1, 1, 1, 1, 1)
    rates[1, 2] = rates[2, 1] = 1e9
    image = plotting.plot_stages(find_cycle(rates, kind="rates"), Figure().subplots()).images[0]
    assert np.count_nonzero(image.norm(image.get_array()) > 0.3) == np.count_nonzero(rates)


def test_the_ring_names_no_state_without_a_stage():
    rates = pd.DataFrame(np.pad(ring_of_rates(1, 1, 1), (0, 1)), [*"abc", "source"], [*"abc", "source"])
    rates.loc["source", "a"] = 1
    texts = plotting.plot_loop(find_cycle(rates, kind="rates"), Figure().subplots()).texts
    assert {*"abc"} <= {text.get_text() for text in texts}
    assert not any("source" in text.get_text() for text in texts)
