import json
import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import ccclust
from bench.data import signals
from bench.data.chains import reversible_chain
from bench.data.real import recordings
from bench.reports.find_quality import QUICK
from ccclust import find_cycle, plotting

PLOTS = (plotting.plot_stages, plotting.plot_loop, plotting.plot_mean_cycle)


def wave(frames=600, period=30, seed=0):
    phase = 2 * np.pi * np.arange(frames) / period
    return np.c_[np.cos(phase), np.sin(phase)] + 0.2 * np.random.default_rng(seed).standard_normal((frames, 2)), phase


@pytest.fixture(scope="module")
def cycle():
    return find_cycle(pd.DataFrame(wave()[0], columns=["_x", "$y$"]).assign(time=np.arange(600) / 2))


@pytest.mark.parametrize("simulate", signals.CYCLES)
def test_the_stages_follow_the_true_phase(simulate):
    values, phase = simulate(np.random.default_rng(7))
    cycle = find_cycle(values)
    assert (cycle.found, cycle.n_clusters, cycle.result.caveats, cycle.result.status) == (True, 5, (), "optimal")
    assert signals.agreement(cycle.stages, 5, phase) > 0.85
    assert cycle.period == pytest.approx(2 * np.pi / np.nanmean(np.diff(phase)), rel=0.1)
    assert "no true number of stages" in cycle.summary()


@pytest.mark.parametrize(("name", "runs"), list(recordings()), ids=lambda value: value if type(value) is str else "")
def test_so_they_do_in_real_recordings(name, runs):
    values, phase, period = runs[0]
    cycle = find_cycle(values)
    assert cycle.found
    assert signals.agreement(cycle.stages, 5, phase) > 0.8
    assert cycle.period == pytest.approx(period, rel=0.1)


def test_the_answer_is_in_the_users_terms(cycle):
    assert (cycle.period, cycle.laps, cycle.lag) == pytest.approx((30, 20, 6), rel=0.02)
    assert (cycle.time_step, cycle.time_unit) == (0.5, "time")
    assert cycle.shares == pytest.approx([0.2] * 5, abs=0.04)
    assert cycle.durations == pytest.approx([6] * 5, abs=1)
    assert re.search(
        r"period of 15[.0-9]* in units of 'time' \(95%: .*; 30[.0-9]* frames\), strength 0\.9", cycle.summary()
    )
    assert np.mean(np.floor(cycle.phase * 5 / (2 * np.pi)) == cycle.stages) > 0.9
    assert np.all(np.diff(np.unwrap(cycle.phase))[::3] > -0.2)
    highest = np.argmax([wave()[0][cycle.stages == stage, 1].mean() for stage in range(5)])
    assert "$y$ high" in cycle.marks[highest]


def test_rows_in_any_order_with_gaps_units_and_drift():
    values, phase = wave(900)
    dates = pd.date_range("2020-01-01", periods=900, freq="h")
    table = pd.DataFrame({"date": dates, "a": 1e6 * values[:, 0] + 3e4 * np.arange(900), "b": 1e-6 * values[:, 1]})
    table["idle"] = 4.5
    table.loc[100:110, ["a", "b", "idle"]] = table.loc[200:260, "a"] = np.nan
    table = table.drop(range(400, 470)).sample(frac=1, random_state=0)
    with pytest.warns(UserWarning, match="Left out 'idle'"):
        cycle = find_cycle(table)
    assert np.array_equal(cycle.stages == -1, table.index.isin(range(100, 111)))
    assert np.array_equal(np.isnan(cycle.phase), cycle.stages == -1)
    assert signals.agreement(cycle.stages, 5, phase[table.index]) > 0.87
    assert "30 hours" in cycle.summary()


def test_uneven_time_steps():
    times = np.sort(np.random.default_rng(0).uniform(0, 200, 800))
    cycle = find_cycle(pd.DataFrame({"time (days)": times, "x": np.sin(2 * np.pi * times / 7)}))
    assert signals.agreement(cycle.stages, 5, 2 * np.pi * times / 7) > 0.9
    assert cycle.period * cycle.time_step == pytest.approx(7, rel=0.01)


def test_several_runs_share_their_stages():
    values, phase = wave(2_000)
    parts = [slice(0, 200), slice(317, 700), slice(911, 1_050), slice(1_500, 1_503)]
    cycle = find_cycle([values[part] for part in parts])
    assert [len(stages) for stages in cycle.stages] == [len(angles) for angles in cycle.phase] == [200, 383, 139, 3]
    assert signals.agreement(np.concatenate(cycle.stages), 5, np.concatenate([phase[part] for part in parts])) > 0.9
    assert cycle.laps == pytest.approx(722 / 30, rel=0.05)


def test_a_faint_regular_cycle_in_strong_noise():
    phase = 2 * np.pi * np.arange(8_000) / 24
    cycle = find_cycle(0.3 * np.sin(phase) + np.random.default_rng(0).standard_normal(phase.size))
    assert cycle.found
    assert signals.agreement(cycle.stages, 5, phase) > 0.85


def test_a_second_period_is_mentioned_and_can_be_had():
    values = signals.two_periods(np.random.default_rng(0))[0]
    cycle = find_cycle(values)
    assert cycle.other_periods == pytest.approx([170], rel=0.05)
    assert f"--period {round(cycle.other_periods[0])}" in " ".join(cycle.summary().split())
    assert find_cycle(values, period=160).period == pytest.approx(170, rel=0.05)


@pytest.mark.parametrize(("m", "lag"), [(3, "auto"), (12, "auto"), (4, 8)])
def test_the_choices_can_be_overridden(m, lag):
    values, phase = wave()
    cycle = find_cycle(values, m, lag=lag)
    assert (cycle.found, cycle.n_clusters, cycle.lag) == (True, m, round(cycle.period / m) if lag == "auto" else lag)
    assert signals.agreement(cycle.stages, m, phase) > 0.95 * np.sinc(1 / m)


@pytest.mark.parametrize(("options", "way_out"), [({"lag": 12}, "lag=6 (--lag 6)"), ({"n_clusters": 50}, "fewer")])
def test_a_step_that_skips_stages_is_warned_of(cycle, options, way_out):
    assert way_out in find_cycle(wave()[0], **options, **QUICK).choices["beware"]
    assert "beware" not in cycle.choices


@pytest.mark.parametrize("week", [[1, 1, 1, 1, 0.9, 0.3, 0.2], [1, 1, 1, 1, 1, 1, 0]])
def test_a_week_of_days_is_not_taken_for_its_harmonic(week):
    cycle = find_cycle(np.tile(week, 100) + 0.1 * np.random.default_rng(0).standard_normal(700), **QUICK)
    assert (cycle.period, cycle.other_periods) == (pytest.approx(7, rel=0.01), [])


def test_days_stay_the_cycle_where_the_week_adds_little():
    hours = np.arange(24 * 7 * 20)
    values = np.sin(2 * np.pi * hours / 24) - 0.6 * (hours // 24 % 7 > 4)
    cycle = find_cycle(values + 0.2 * np.random.default_rng(0).standard_normal(hours.size), **QUICK)
    assert cycle.period == pytest.approx(24, rel=0.01)


def test_a_noisy_wave_is_not_taken_for_a_slow_ring_of_levels():
    for seed in range(40):
        cycle = find_cycle(wave(seed=seed)[0][:, 0], **QUICK)
        assert (cycle.n_clusters, cycle.period, cycle.laps) == pytest.approx((5, 30, 20), rel=0.03), seed


def test_irregular_spikes_have_their_mean_interval_as_period():
    for rng in map(np.random.default_rng, range(10)):
        intervals = 200 * (1 + 0.2 * rng.standard_normal(50))
        turns = np.interp(np.arange(intervals.sum()), np.r_[0, np.cumsum(intervals)], np.arange(51))
        spike, bump = (np.exp(-0.5 * ((turns % 1 - at) / width) ** 2) for at, width in ((0.1, 0.015), (0.4, 0.05)))
        values = spike + 0.2 * bump + 0.03 * rng.standard_normal(turns.size)
        assert find_cycle(values, **QUICK).period == pytest.approx(intervals.mean(), rel=0.1)


def test_a_period_of_four_frames_has_four_stages():
    cycle = find_cycle(np.tile([1.0, 3.0, 2.0, -1.0], 30) + 0.1 * np.random.default_rng(0).standard_normal(120))
    assert (cycle.found, cycle.n_clusters) == (True, 4)
    assert np.all(np.diff(cycle.stages) % 4 == 1)


@pytest.mark.parametrize("stages", [3, 4, 6, 8])
@pytest.mark.parametrize(
    ("simulate", "kind"), [(signals.ring_as_states, "trajectory"), (signals.ring_as_channels, "recording")]
)
def test_distinct_stages_are_counted(simulate, kind, stages):
    seen, hidden = simulate(np.random.default_rng([7, stages]), stages)
    cycle = find_cycle(seen, kind=kind)
    assert (cycle.found, cycle.n_clusters) == (True, stages)
    assert np.bincount((cycle.stages - hidden) % stages).max() > 0.9 * hidden.size
    assert cycle.laps == pytest.approx(np.sum((np.diff(hidden) + 1) % stages - 1) / stages, rel=0.1)


def test_states_of_a_smooth_cycle_get_the_default_and_the_lag():
    values, phase = wave(4_000, 80)
    cycle = find_cycle(np.floor(np.arctan2(*values.T[::-1]) * 40 / (2 * np.pi)).astype(int) + 20, kind="trajectory")
    assert (cycle.found, cycle.n_clusters, cycle.result.caveats) == (True, 5, ())
    assert (cycle.lag, cycle.period, cycle.laps) == pytest.approx((16, 80, 50), rel=0.1)
    assert signals.agreement(cycle.stages, 5, phase) > 0.85


def test_named_states_mark_their_stages():
    walk = signals.hidden_ring(np.random.default_rng(0), 4, 3_000)
    names = np.array(["G1", "S", "G2", "M"], object)[walk]
    names[5] = None
    cycle = find_cycle(list(names))
    first = cycle.marks.index("G1")
    assert cycle.marks[first:] + cycle.marks[:first] == ["G1", "S", "G2", "M"]
    assert np.flatnonzero(cycle.stages == -1).tolist() == [5]


def test_no_cycle_is_found_in_noise_or_in_reversible_chains():
    cycle = find_cycle(np.random.default_rng(0).standard_normal((500, 2)).cumsum(axis=0))
    assert not cycle.found
    assert cycle.summary().startswith("No cycle found")
    assert "marked by" not in cycle.summary()
    assert sum(find_cycle(reversible_chain(seed), kind="trajectory", **QUICK).found for seed in range(40)) <= 4


def test_an_ordering_is_no_cycle():
    cycle = find_cycle([list("aabbbccdddee")] * 60, kind="sequences")
    assert (cycle.p_value, cycle.found, "open" in cycle.result.caveats) == (1, False, True)
    assert "none of it comes round" in cycle.choices["test"]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (wave(11)[0], {}, "too short: .* 11 frames.* needs 12"),
        (np.full((100, 2), 1.5), {}, "constant or empty"),
        (np.c_[np.linspace(0, 1, 100) ** 2 + 0.5], {"time": False, "columns": [0]}, "smooth trend"),
        (["on"] * 100, {}, "constant"),
        (list("abababab" * 9), {}, "three states or more"),
        (wave()[0], {"period": 400}, "period .* from 3 frames to 300 frames, so that it fits twice"),
        (wave()[0], {"period": "24h"}, "no time, so period .* must be a number of frames"),
        (wave()[0], {"period": "a day"}, "one of the units s, min, h, d, y .* It is 'a day'"),
        (wave()[0], {"period": "-3h"}, "must be a number above 0"),
        (pd.DataFrame({"t": np.arange(600) / 2, "x": wave()[0][:, 0]}), {"period": "15h"}, "needs dates.*'15 units'"),
        (wave()[0], {"lag": 600}, "No transition at lag 600"),
        (wave()[0], {"n_clusters": 2}, 'n_clusters must be an integer of at least 3, or "auto"'),
        (wave()[0], {"n_clusters": 101}, "limit of 100"),
        (wave()[0], {"colour": 1}, "Unknown option 'colour'"),
    ],
)
def test_what_cannot_be_answered_says_what_is_needed(data, options, message):
    with pytest.raises(ValueError, match=message):
        find_cycle(data, **options)


def test_the_seed_alone_decides():
    values = signals.ring_as_channels(np.random.default_rng(1), 4, 2_000)[0]
    assert np.array_equal(find_cycle(values, threads=1).phase, find_cycle(values, threads=2).phase)


@given(st.integers(0, 10**6))
@example(seed=289292)  # an outlier that looks like a code for a missing value
def test_any_small_recording_gets_a_whole_answer_or_a_value_error(tmp_path_factory, seed):
    rng = np.random.default_rng(seed)
    runs = [rng.standard_normal((rng.integers(1, 90), 1 + seed % 3)) ** rng.choice([1, 7]) for _ in range(1 + seed % 4)]
    for run in runs:
        run[rng.random(run.shape) < rng.choice([0, 0.2, 0.7])] = np.nan
    try:
        cycle = find_cycle([run.round(seed % 2) for run in runs], kind="recording", missing=False, **QUICK)
    except ValueError as error:
        assert any(cause in str(error) for cause in ("too short", "constant", "trend"))  # noqa: PT017
        return
    cycle.save(path := tmp_path_factory.mktemp("cycle") / "cycle.json")
    assert ccclust.Cycle.load(path).summary() == cycle.summary()
    assert all(
        np.array_equal(stages == -1, np.isnan(phase)) for stages, phase in zip(cycle.stages, cycle.phase, strict=True)
    )


@pytest.mark.parametrize("data", [wave()[0], [wave(200)[0][:, :1], wave(100)[0][:, :1]], [list("aabbbc" * 30)] * 3])
def test_a_saved_cycle_loads_whole_and_can_be_drawn(data, tmp_path):
    cycle = find_cycle(data)
    cycle.save(tmp_path / "cycle.json")
    for copy in (ccclust.Cycle.load(tmp_path / "cycle.json"), pickle.loads(pickle.dumps(cycle))):
        copy.save(tmp_path / "again.json")
        assert (tmp_path / "again.json").read_text() == (tmp_path / "cycle.json").read_text()
        assert type(copy.stages) is type(cycle.stages)
    for plot in PLOTS if isinstance(data[0][0], str) else (*PLOTS, plotting.plot_spectrum):
        ax = plot(copy, Figure().subplots())
        assert ax.has_data()
        ax.figure.draw_without_rendering()


def test_format_1_still_opens():
    path = Path(__file__).parent / "saved" / "cycle-1.json"
    cycle, stored = ccclust.Cycle.load(path), json.loads(path.read_text())
    assert (cycle.found, cycle.period, cycle.stages.tolist()) == (True, stored["period"], stored["stages"])
    assert all(plot(cycle, Figure().subplots()).has_data() for plot in PLOTS)
    with pytest.raises(ValueError, match="an earlier release saved it"):
        plotting.plot_spectrum(cycle)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "Upgrade"),
        ({"phase": [0.0]}, "differ in length"),
        ({"stages": [9] * 600}, "out of range"),
        ({"turn_starts": [600]}, "a row that is not there"),
        ({"marks": []}, "an entry for each stage"),
        ({"picture": {}}, "damaged"),
        ({"period": float("nan")}, "NaN or infinite"),
    ],
)
def test_a_damaged_cycle_is_refused(cycle, change, message, tmp_path):
    cycle.save(path := tmp_path / "cycle.json")
    with pytest.raises(ValueError, match=r"Cycle\.load"):
        ccclust.Result.load(path)
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(ValueError, match=message):
        ccclust.Cycle.load(path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"times": [0.0]}, "differ in length"),
        ({"loop": []}, "differ in length"),
        ({"stages": [5] * 600}, "range"),
        ({"spreads": [[1.0]]}, "differ in length"),
        ({"spectrum": {"periods": [3], "power": [], "sizes": [1], "channel": "x"}}, "differ in length"),
        ({"spectrum": {"periods": [3], "power": [-1], "sizes": [1], "channel": "x"}}, "not above 0"),
    ],
)
def test_a_picture_that_could_not_be_drawn_is_refused(cycle, change, message, tmp_path):
    cycle.save(path := tmp_path / "cycle.json")
    stored = json.loads(path.read_text())
    stored["picture"] |= change
    path.write_text(json.dumps(stored))
    with pytest.raises(ValueError, match=message):
        ccclust.Cycle.load(path)


def test_the_pictures_keep_the_users_names_and_have_a_colour_for_each_stage(cycle):
    ax = plotting.plot_stages(cycle, Figure().subplots())
    assert {label.get_text() for label in ax.get_yticklabels()} == {"_x", "$y$"}
    assert len(np.unique(ax.collections[0].get_colors(), axis=0)) == 5
    legend = plotting.plot_mean_cycle(cycle, Figure().subplots()).get_legend()
    assert {(text.get_text(), text.get_parse_math()) for text in legend.get_texts()} == {("_x", False), ("$y$", False)}
    with pytest.raises(ValueError, match="Expected a Cycle"):
        plotting.plot_stages(cycle.result)


@pytest.mark.parametrize("seed", range(4))
def test_clean_levels_are_not_blurred_by_a_trend_that_is_none(seed):
    rng = np.random.default_rng(seed)
    hidden = signals.hidden_ring(rng, 4, 3_000)
    cycle = find_cycle(np.array([[0, 0], [1, 3], [2, 1], [3, 2]])[hidden] + rng.normal(0, 0.03, (3_000, 2)))
    assert (cycle.found, cycle.n_clusters, cycle.result.labels.size) == (True, 4, 4)


def test_a_brief_stage_is_not_merged_with_its_neighbour():
    rng = np.random.default_rng(0)
    stages = np.tile(np.arange(7), 60)
    hidden = stages.repeat(rng.geometric(np.where(stages == 3, 1 / 4, 1 / 25)))
    cycle = find_cycle(hidden * 3 + rng.integers(3, size=hidden.size), kind="trajectory")
    assert (cycle.found, cycle.n_clusters) == (True, 7)
