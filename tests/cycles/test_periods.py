"""Few turns, uneven times, strict periods, and periods in the user's units."""

import math
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.signal import lfilter

import ccclust
from bench.data import signals
from bench.data.real import strict_recordings
from bench.reports.find_quality import QUICK
from ccclust import find_cycle, plotting


def text(cycle):
    return " ".join(cycle.summary().split())


def traffic(days, seed=0):
    """Two rush hours a day, each half hour."""
    hours = np.arange(48 * days) / 2
    rushes = sum(np.exp(8 * np.cos(math.tau * (hours - at) / 24) - 8) for at in (8, 18))
    noise = 0.05 * np.random.default_rng(seed).standard_normal(hours.size)
    dates = pd.date_range("2024-03-04", periods=hours.size, freq="30min")
    return pd.DataFrame({"date": dates, "cars": rushes - 0.5 * np.cos(math.tau * (hours - 2) / 24) + noise})


@pytest.mark.parametrize("seed", range(3))
def test_four_turns_are_enough(seed):
    cycle = find_cycle(traffic(4, seed), **QUICK)
    assert (cycle.found, cycle.period) == (True, pytest.approx(48, rel=0.01))


@pytest.mark.parametrize("period", [48, "48", "24h", "1 d", "1440min", "24 hours", "86400 units"])
def test_two_are_with_the_period_in_any_unit(period):
    cycle = find_cycle(traffic(2), period=period, **QUICK)
    assert (cycle.found, cycle.period) == (True, pytest.approx(48))
    assert "Looked for near 24 hours (48 frames)" in text(cycle)


def test_dates_with_spaces_do_not_hide_the_commas(tmp_path):
    table = traffic(4)
    table.assign(cars=table["cars"] + 2).to_csv(tmp_path / "cars.csv", index=False, date_format="%d %b %Y %H:%M:%S")
    cycle = find_cycle(tmp_path / "cars.csv", **QUICK)
    assert (cycle.time_step, cycle.period) == (1_800, pytest.approx(48, rel=0.01))


def test_a_number_of_frames_is_told_as_a_time():
    summary = text(find_cycle(traffic(10), period=24, **QUICK))
    assert "near 12 hours (24 frames), as asked. A bare number counts frames." in summary
    assert "--period 24h" in summary


def test_sequences_take_a_time_too():
    dates = pd.date_range("2024-01-01", periods=1_200, freq="h")
    table = pd.DataFrame({"date": dates, "state": np.array(list("abcd"))[np.arange(1_200) // 6 % 4]})
    assert "near 24 hours (24 frames)" in text(find_cycle(table, period="1d", **QUICK))


@pytest.mark.parametrize(
    ("period", "cause"),
    [
        ("1h", "no shorter one"),
        ("9d", "fits twice"),
        (np.timedelta64(1, "D"), "as text"),
        (pd.Timedelta("1D"), "as text"),
    ],
)
def test_a_refused_period_gets_its_own_reason(period, cause):
    with pytest.raises(ValueError, match=cause):
        find_cycle(traffic(10), period=period)


def test_a_period_that_is_kept_as_given_is_not_passed_off_as_measured():
    cycle = find_cycle(traffic(3), period="23.95h", **QUICK)
    assert cycle.period == pytest.approx(47.9)
    assert float(re.search(r"The best fit, ([0-9.]+) hours", text(cycle))[1]) == pytest.approx(24, abs=0.03)


def test_the_larger_of_two_clear_cycles_wins_over_the_clearer():
    rng = np.random.default_rng(1)
    ages = np.arange(600)
    waves = 1.7 * np.sin(math.tau * ages / 100) + 1.1 * np.sin(math.tau * ages / 41)
    cycle = find_cycle(waves + lfilter([0.2], [1, -0.99], rng.standard_normal(ages.size)), **QUICK)
    assert cycle.period == pytest.approx(100, rel=0.03)
    assert cycle.other_periods == pytest.approx([41], rel=0.03)


@pytest.mark.parametrize("seed", range(3))
def test_a_few_bouts_of_activity_do_not_drown_the_day(seed):
    rng = np.random.default_rng(seed)
    hours = np.arange(5 * 144) / 6
    activity = np.where(hours % 24 > 8, 4, 1) * rng.lognormal(0, 0.5, hours.size)
    for start in rng.integers(hours.size, size=3):
        activity[start : start + 6] += 150
    cycle = find_cycle(activity, **QUICK)
    assert (cycle.found, cycle.period) == (True, pytest.approx(144, rel=0.05))
    assert cycle.choices["test"].startswith("In ranks")


def test_a_phase_that_follows_noise_has_no_strength():
    noises = np.random.default_rng(0).standard_normal((10, 2_000))
    assert np.median([find_cycle(noise, period=14, **QUICK).strength for noise in noises]) < 0.03


def test_a_period_that_is_clearly_off_is_corrected():
    cycle = find_cycle(traffic(10), period="22h", **QUICK)
    assert cycle.period == pytest.approx(48, rel=0.002)


@pytest.mark.parametrize(("replicates", "n_genes", "rhythmic"), [(1, 1_000, 0.2), (3, 1_000, 0.2), (3, 1, 1)])
def test_a_circadian_experiment(replicates, n_genes, rhythmic):
    table = signals.genes(np.random.default_rng(0), 12, replicates, n_genes, rhythmic)
    cycle = find_cycle(table, period="24 units", **QUICK)
    assert (cycle.found, cycle.period * cycle.time_step) == (True, pytest.approx(24))
    assert pd.Series(cycle.stages).groupby(table["time"] % 24).nunique().max() == 1
    assert not find_cycle(signals.genes(np.random.default_rng(0), 12, replicates, n_genes, 0), period="24 units").found


def test_a_replicate_that_is_always_higher_makes_no_cycle():
    noise = np.random.default_rng(0).standard_normal(120)
    assert not find_cycle(pd.DataFrame({"time": np.arange(120) // 4, "x": noise + [0, 3, 0, -3] * 30}), **QUICK).found


def test_a_period_shorter_than_the_step(tmp_path):
    table, period = signals.star(np.random.default_rng(0))
    cycle = find_cycle(table, **QUICK)
    low, high = np.multiply(cycle.period_interval, cycle.time_step)
    assert (cycle.found, cycle.n_clusters, cycle.period < 1) == (True, 5, True)
    assert period * 0.999 < low < period < high < period * 1.001
    assert signals.agreement(cycle.stages, 5, math.tau * table["time"].to_numpy() / period) > 0.9
    assert sum(cycle.durations) == pytest.approx(cycle.period)
    assert find_cycle(table, period=f"{period:.2f} units", **QUICK).period == pytest.approx(cycle.period, rel=1e-4)
    cycle.save(tmp_path / "star.json")
    title = plotting.plot_spectrum(ccclust.Cycle.load(tmp_path / "star.json"), Figure().subplots()).get_title()
    assert "Lomb-Scargle" in title


def test_an_alias_that_fits_about_as_well_is_named():
    rng = np.random.default_rng(0)
    times = np.sort(rng.choice(600, 150, replace=False)) + rng.uniform(-0.04, 0.04, 150)
    table = pd.DataFrame({"time (days)": times, "x": np.sin(math.tau * times / 0.61) + 0.1 * rng.standard_normal(150)})
    cycle = find_cycle(table, **QUICK)
    assert cycle.period * cycle.time_step == pytest.approx(0.61, rel=1e-3)
    named = [float(alias) for alias in re.findall(r"([0-9.]+) days", cycle.choices["aliases"])]
    assert sorted(named) == pytest.approx([1 / (1 / 0.61 + 1), 1 / (1 / 0.61 - 1)], rel=1e-3)
    table["time (days)"] = times = np.sort(rng.uniform(0, 600, 150))
    assert "aliases" not in find_cycle(table.assign(x=np.sin(math.tau * times / 0.6)), **QUICK).choices


def test_two_unequal_eclipses_make_one_turn():
    rng = np.random.default_rng(0)
    times = signals.uneven_times(rng, 300)
    turns = times / 0.73 % 1
    dips = sum(depth * np.exp(-(((turns - at) / 0.07) ** 2)) for at, depth in ((0.25, 1), (0.75, 0.5)))
    cycle = find_cycle(pd.DataFrame({"time": times, "x": 0.03 * rng.standard_normal(300) - dips}), **QUICK)
    assert cycle.period * cycle.time_step == pytest.approx(0.73, rel=1e-3)


def test_a_tide_that_beats_is_folded_at_its_main_wave():
    hours = np.arange(6_000)
    waves = sum(size * np.cos(math.tau * hours / period) for size, period in ((1, 12.42), (0.45, 12), (0.2, 12.66)))
    cycle = find_cycle(waves + 0.2 * np.random.default_rng(0).standard_normal(hours.size), **QUICK)
    assert cycle.period == pytest.approx(12.42, abs=0.002)
    assert np.ptp(np.diff(np.unwrap(cycle.phase))) < 1e-9
    assert "strict time" in cycle.choices["period"]
    assert "strict time" not in find_cycle(signals.drifting_period(np.random.default_rng(0))[0], **QUICK).summary()


def test_a_stage_that_is_never_seen_does_not_open_a_fold():
    hours = np.flatnonzero(np.arange(24 * 40) % 24 < 12)
    values = np.sin(math.tau * hours / 24) + 0.1 * np.random.default_rng(0).standard_normal(hours.size)
    cycle = find_cycle(pd.DataFrame({"time": hours, "x": values}), **QUICK)
    assert (cycle.found, cycle.period) == (True, pytest.approx(24, rel=0.001))
    assert "no row falls into it" in cycle.marks


@pytest.mark.parametrize(("path", "options", "period"), list(strict_recordings()), ids=lambda value: "")
def test_real_recordings_that_keep_time_or_have_no_cycle(path, options, period):
    cycle = find_cycle(path, **options, **QUICK)
    assert cycle.found == (period is not None)
    assert period is None or cycle.period * cycle.time_step == pytest.approx(period, rel=1e-4)


@pytest.mark.parametrize("simulate", [signals.strict, signals.short, signals.uneven_steps])
def test_the_interval_holds_the_true_period(simulate):
    held = 0
    for seed in range(15):
        values, phase = simulate(np.random.default_rng(seed))
        cycle = find_cycle(values, **QUICK)
        low, high = cycle.period_interval
        assert high < 1.3 * low
        held += low < math.tau / np.nanmean(np.diff(phase)) < high
    assert held >= 13


def test_the_interval_allows_for_the_turns_that_a_fading_cycle_loses():
    values, phase = signals.noise_driven(np.random.default_rng([100, 3]))
    low, high = find_cycle(values, **QUICK).period_interval
    assert low < math.tau / np.mean(np.diff(phase)) < high < 2 * low


def test_a_ring_of_levels_has_an_interval_too():
    values, hidden = signals.ring_as_channels(np.random.default_rng([7, 4]), 4)
    low, high = find_cycle(values, **QUICK).period_interval
    assert low < hidden.size / (np.sum((np.diff(hidden) + 1) % 4 - 1) / 4) < high


def test_the_turns_start_where_the_phase_comes_round(tmp_path):
    table = traffic(10).sample(frac=1, random_state=0)
    cycle = find_cycle(table, **QUICK)
    assert np.diff(table.index[cycle.turn_starts]).tolist() == [48] * 9
    assert set(cycle.stages[cycle.turn_starts]) == {0}
    cycle.save(tmp_path / "cycle.json")
    assert np.array_equal(ccclust.Cycle.load(tmp_path / "cycle.json").turn_starts, cycle.turn_starts)


def test_each_run_has_its_own_starts_and_a_step_back_starts_no_turn():
    runs = [list("aabbcc" * 40), list("ccaacaabbcc" + "aabbcc" * 40)]
    cycle = find_cycle(runs, **QUICK)
    first = cycle.marks[0]
    for run, starts in zip(runs, cycle.turn_starts, strict=True):
        assert {run[start] for start in starts} == {first}
        assert np.diff(starts).min() >= 6
        assert 39 <= starts.size <= 41


def test_a_lead_is_told_as_a_direction():
    rng = np.random.default_rng(0)
    walk = rng.standard_normal(2_003).cumsum()
    cycle = find_cycle(pd.DataFrame({"late": walk[:-3], "early": walk[3:]}) + 0.1 * rng.standard_normal((2_000, 2)))
    assert (cycle.found, cycle.p_value < 1e-6, cycle.period_interval) == (False, True, None)
    assert "has a direction" in cycle.summary().splitlines()[0]
    assert cycle.choices["direction"].startswith("'early' leads 'late'")


def test_a_faint_cycle_says_so_and_the_solver_claims_nothing():
    noise = np.random.default_rng(0).standard_normal(40_000)
    cycle = find_cycle(0.1 * np.sin(math.tau * np.arange(40_000) / 24) + noise)
    assert "strength 0.00" in cycle.summary().splitlines()[0]
    assert "explains 0." in cycle.choices["strength"]
    assert "equal arcs" in cycle.choices["states"]
    assert "proved" not in cycle.summary()


def test_the_pictures_show_the_spread_the_background_and_without_a_cycle_everything():
    cycle = find_cycle(traffic(60), **QUICK)
    assert "a part of the recording" in plotting.plot_stages(cycle, Figure().subplots()).get_xlabel()
    assert plotting.plot_mean_cycle(cycle, Figure().subplots()).collections
    power, background, _ = plotting.plot_spectrum(cycle, Figure().subplots()).lines
    assert power.get_xdata()[np.argmax(power.get_ydata() / background.get_ydata())] == pytest.approx(24, rel=0.02)
    assert np.all(np.diff(background.get_ydata()) <= 0)
    noise = find_cycle(list(np.random.default_rng(0).standard_normal((3, 9_000, 1))), **QUICK)
    assert plotting.plot_stages(noise, Figure().subplots()).dataLim.width > 26_900
