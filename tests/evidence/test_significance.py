import numpy as np
import pytest

import ccclust
from bench.data.chains import ring_chain, walks
from ccclust.evidence import significance


def outcomes(coupling, drive, count, length, trials):
    rng = np.random.default_rng(0)
    runs = walks(rng, ring_chain(rng, coupling, drive), count * trials, length).reshape(trials, count, length)
    return [ccclust.significance(data, 3, seed=seed, effort=1e-6) for seed, data in enumerate(runs)]


@pytest.mark.parametrize(("coupling", "count", "length"), [(1.0, 1, 3000), (0.005, 1, 10_000), (0.2, 40, 100)])
def test_reversible_chains_raise_few_false_alarms(coupling, count, length):
    found = outcomes(coupling, 0.0, count, length, trials=150)
    assert np.mean([outcome.p_value <= 0.05 for outcome in found]) <= 0.09
    assert np.mean([outcome.interval[0] <= 0 <= outcome.interval[1] for outcome in found]) >= 0.9
    assert np.mean([outcome.fit.net_flow for outcome in found]) > 0


def test_a_driven_chain_is_detected_and_its_flow_measured():
    truth = ccclust.Problem.from_transition_matrix(ring_chain(np.random.default_rng(0), 0.3, 1.0), 3)
    flow, found = ccclust.solve(truth).net_flow, outcomes(0.3, 1.0, 1, 6000, trials=20)
    assert max(outcome.p_value for outcome in found) < 0.01
    assert np.mean([outcome.interval[0] <= flow <= outcome.interval[1] for outcome in found]) >= 0.8
    assert "is significant" in found[0].summary()


def test_the_lag_and_the_names_are_used():
    outcome = ccclust.significance(list("aabbcc") * 100, 3, lag=2)
    assert (outcome.net_flow, outcome.p_value, outcome.fit.states) == (1, 1e-4, ["a", "b", "c"])


@pytest.mark.filterwarnings("error")
def test_very_short_trajectories_are_tested_as_counts():
    assert ccclust.significance([[state % 3, (state + 1) % 3] for state in range(900)], 3).p_value < 0.001


def test_too_little_data_is_refused():
    with pytest.raises(ValueError, match="Too little data"):
        ccclust.significance([0, 1, 2] * 4, 3)


def test_missing_frames_add_no_net_flow_and_dilute_none():
    rng = np.random.default_rng(0)
    still, turning = (np.cumsum(rng.choice(steps, 20_000)) % 3.0 for steps in ([-1, 0, 1], [0, 1]))
    still[rng.random(still.size) < 0.4] = turning[rng.random(turning.size) < 0.4] = np.nan
    low, high = ccclust.significance(turning, 3).interval
    assert low < 0.5 < high < 0.55
    assert ccclust.significance(still, 3).p_value > 0.05


def test_a_fit_that_was_cut_short_does_not_pass_for_a_lack_of_evidence():
    walk = np.random.default_rng(0).integers(9, size=2_000)
    assert "cut short" in ccclust.significance(walk, 3, time_limit=0).summary()
    assert "cut short" not in ccclust.significance(walk, 3).summary()


def test_ctrl_c_before_the_fit_is_told_too(monkeypatch, press_ctrl_c):
    monkeypatch.setattr(significance, "rotation_of_frames", press_ctrl_c)
    assert ccclust.significance(np.arange(600) % 3, 3).fit.status == "interrupted"
