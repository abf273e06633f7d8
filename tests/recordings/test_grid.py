import math
import tracemalloc

import numpy as np
import pytest
from scipy import signal

from ccclust.recordings.grid import on_grid
from ccclust.recordings.levels import levels_of
from ccclust.recordings.rhythm import rhythm_of
from ccclust.recordings.sectors import sector_counts
from ccclust.recordings.verdict import verdict_on
from ccclust.recordings.views import views_of


def in_bursts(rows, hole, count, jitter=0.0):
    holes = np.rint(hole * np.random.default_rng(0).uniform(1 - jitter, 1 + jitter, count))
    return (np.cumsum(rows + holes)[:, None] + np.arange(rows)).ravel()


def wave(times, period, channels=1, noise=0.3):
    values = np.sin(math.tau * times[:, None] / period + np.arange(channels))
    return values + noise * np.random.default_rng(1).standard_normal(values.shape)


def gridded(values, times, n_runs=1):
    return on_grid(values, np.array_split(np.arange(len(values)), n_runs), times)


def viewed(values, times, n_runs=1):
    return views_of(values, np.array_split(np.arange(len(values)), n_runs), times)


def p_value(views):
    return verdict_on(views, None).p_value


def found_period(views):
    verdict = verdict_on(views, None)
    assert verdict.p_value <= 0.05
    return rhythm_of(views, verdict, None).period * views.exact.step


@pytest.mark.parametrize("keeps_phase", [True, False])
@pytest.mark.parametrize(
    ("rows", "hole", "count", "jitter", "channels", "period"),
    [
        (200, 400, 10, 0, 1, 25),
        (200, 20, 10, 0, 2, 25),
        (200, 10_000, 10, 0.5, 1, 25),
        (2_000, 4_000, 3, 0, 1, 25),
        (30, 300, 30, 0, 1, 25),
        (30, 60, 30, 0.5, 3, 6),
    ],
)
def test_a_cycle_within_the_bursts_is_not_taken_for_theirs(rows, hole, count, jitter, channels, period, keeps_phase):
    times = in_bursts(rows, hole, count, jitter)
    slips = 0 if keeps_phase else np.repeat(np.random.default_rng(2).uniform(0, period, count), rows)
    assert found_period(viewed(wave(times + slips, period, channels), times)) == pytest.approx(period, rel=0.03)


@pytest.mark.parametrize("hole", [20, 4_000])
def test_nor_does_an_offset_for_each_burst_hide_it(hole):
    times = in_bursts(200, hole, 20)
    offsets = np.repeat(np.random.default_rng(2).normal(0, 3, (20, 1)), 200, axis=0)
    assert found_period(viewed(wave(times, 25) + offsets, times)) == pytest.approx(25, rel=0.03)


@pytest.mark.parametrize(
    ("rows", "hole", "count", "period"),
    [(5, 2, 60, 7), (8, 16, 40, 24), (96, 48, 15, 144), (5, 10, 200, 300), (200, 400, 60, 6_000), (5, 250, 60, 2_500)],
)
def test_a_cycle_that_outlasts_the_bursts_is_followed_across_the_holes(rows, hole, count, period):
    times = in_bursts(rows, hole, count)
    assert found_period(viewed(wave(times, period, noise=0.2), times)) == pytest.approx(period, rel=0.03)


@pytest.mark.parametrize("memory", [0.0, 0.9])
@pytest.mark.parametrize(("rows", "hole", "count"), [(5, 25, 25), (100, 200, 4)])
def test_noise_in_bursts_seldom_passes_for_a_cycle(rows, hole, count, memory):
    times = in_bursts(rows, hole, count)
    noises = signal.lfilter([1], [1, -memory], np.random.default_rng(0).standard_normal((20, times.size, 1)), axis=1)
    # At a true rate of 5%, more than 3 of 20 has a chance of 1.6%.
    assert sum(p_value(viewed(noise, times)) <= 0.05 for noise in noises) <= 3


@pytest.mark.parametrize("period", [25, 6_000])
def test_the_units_decide_nothing(period):
    times = in_bursts(200, 400, 20)
    values = wave(times, period, channels=2)
    plain = gridded(values, times)
    scaled = gridded(values * [1e-9, 1e6] + [0, 1e7], times * 1e-3 + 50)
    assert np.array_equal(scaled.starts, plain.starts)
    np.testing.assert_allclose(scaled.values, plain.values, atol=1e-4)


def test_a_lag_from_each_burst_into_a_hole_still_has_transitions():
    times = in_bursts(5, 10, 100)
    recording = gridded(wave(times, 300), times)
    angles = math.tau * np.arange(recording.seen.size) / 300
    assert sector_counts(recording, angles, 5, 67, 1.0).any(axis=1).all()


def test_a_stay_at_a_level_goes_on_through_brief_holes():
    times = in_bursts(5, 10, 100)
    values = times[:, None] // 90 % 3 + 0.05 * np.random.default_rng(0).standard_normal((times.size, 1))
    assert levels_of(gridded(values, times), seed=0)[0].codes.min() == 0


def test_memory_does_not_grow_with_the_number_of_holes():
    times = in_bursts(50, 100_000, 200)
    values = wave(times, 6)
    tracemalloc.start()
    try:
        gridded(values, times)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 40 * values.nbytes  # a copy of the rows for each hole would take 200


def test_nor_the_grid_with_their_length():
    times = in_bursts(5, 1_000_000, 100)
    recording = gridded(wave(times, 1e7), times)
    assert recording.seen.size <= 500_001
    assert recording.seen.size * recording.step == pytest.approx(np.ptp(times), rel=1e-3)


@pytest.mark.parametrize(("has_holes", "n_runs"), [(False, 1), (True, 1), (True, 3)])
@pytest.mark.parametrize(("rate", "jitter"), [(30, 0), (12.5, 0), (30, 0.3)])
def test_stamps_in_whole_seconds_give_the_true_period(rate, jitter, has_holes, n_runs):
    times = 0.7 + np.cumsum(np.random.default_rng(0).lognormal(0, jitter, int(40.5 * rate))) / rate
    times = times[times % 13 < 9.4] if has_holes else times
    assert found_period(viewed(wave(times, 1.2, 2), np.floor(times), n_runs)) == pytest.approx(1.2, rel=0.02)


def test_evenly_sampled_rows_stay_one_frame_each_under_coarse_stamps():
    times = 0.7 + np.arange(300) / 12.5
    assert np.array_equal(gridded(wave(times, 1.2), np.floor(times)).positions, np.arange(300))


@pytest.mark.parametrize("missing", [0, 0.2])
@pytest.mark.parametrize(("fewest", "most"), [(3, 3), (2, 4)])
def test_replicates_give_the_true_period(fewest, most, missing):
    rng = np.random.default_rng(0)
    times = 2.0 * np.flatnonzero(rng.random(72) >= missing)
    times = np.repeat(times, rng.integers(fewest, most + 1, times.size))
    assert found_period(viewed(wave(times, 24), times)) == pytest.approx(24, rel=0.02)


def test_rows_that_are_too_scattered_for_a_grid_keep_their_times():
    times = in_bursts(10, 1_000, 8, jitter=0.5)
    views = viewed(wave(times, 6, noise=0.1), times)
    assert views.grid is None
    assert found_period(views) == pytest.approx(6, rel=0.01)


def test_too_few_rows_are_refused():
    times = np.arange(500.0)
    values = np.where(times[:, None] % 100 < 11, wave(times, 6), np.nan)
    with pytest.raises(ValueError, match="too short: its longest run has 11 frames"):
        viewed(values, times, n_runs=5)
