import math

import numpy as np
import pytest
from scipy import signal

from bench.data import signals
from ccclust.recordings.verdict import verdict_on
from ccclust.recordings.views import views_of


def verdict(values, period=None, times=None):
    runs = values if isinstance(values, list) else [values]
    rows = np.split(np.arange(sum(map(len, runs))), np.cumsum([len(run) for run in runs])[:-1])
    return verdict_on(views_of(np.concatenate(runs), rows, times), period)


def red(rng, memory, *shape):
    return signal.lfilter([1], [1, -memory], rng.standard_normal(shape), axis=0)


@pytest.mark.parametrize("kind", signals.NOISES)
def test_noise_seldom_passes_for_a_cycle(kind):
    # At a true rate of 5%, more than 5 of 40 has a chance of 1.4%.
    assert sum(verdict(signals.noise(kind, seed)).p_value <= 0.05 for seed in range(40)) <= 5


@pytest.mark.parametrize("memory", [0.0, 0.7])
def test_nor_do_the_differences_of_noise(memory):
    noise = signal.lfilter([1, -1], [1, -memory], np.random.default_rng(0).standard_normal((40, 1_000, 2)), axis=1)
    assert sum(verdict(values).p_value <= 0.05 for values in noise) <= 5


@pytest.mark.parametrize("memory", [0, 0.6, 1])
@pytest.mark.parametrize("channels", [1, 100])
def test_nor_do_two_turns_of_noise_at_a_given_period(memory, channels):
    rng = np.random.default_rng(0)
    assert sum(verdict(red(rng, memory, 12, channels), 6).p_value <= 0.05 for _ in range(40)) <= 5


def test_nor_does_noise_at_uneven_times():
    tables = map(signals.uneven_noise, range(5))
    assert min(verdict(table[["value"]].to_numpy(), times=table["time"].to_numpy()).p_value for table in tables) > 0.01


def test_a_rotation_without_a_peak_shows_in_a_lead_that_comes_round():
    kicks = np.random.default_rng(0).standard_normal(3_000).view(complex)
    z = signal.lfilter([1], [1, -np.exp(-0.06 + 0.14j)], kicks)
    assert verdict(z.real[:, None]).p_value > 0.05
    both = verdict(np.c_[z.real, z.imag])
    assert (both.p_value < 0.01, both.bands[0].kind, both.direction) == (True, "lead", None)


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
@pytest.mark.parametrize("memory", [0, 0.9])
def test_a_lead_that_does_not_is_a_direction(memory, order):
    rng = np.random.default_rng(0)
    source = red(rng, memory, 2_005)
    found = verdict((np.c_[source[5:], source[:-5]] + 0.3 * rng.standard_normal((2_000, 2)))[:, order])
    assert found.p_value > 0.05
    assert found.direction.band.p_value < 1e-6
    if memory:  # else the delay is several turns of the faster bands, and the sign of their lead is arbitrary
        assert found.direction.channels == order


def test_a_known_period_makes_the_test_more_sensitive():
    values = np.random.default_rng(3).standard_normal((600, 1)) + 0.3 * np.sin(np.arange(600) * 2 * np.pi / 12)[:, None]
    assert verdict(values, 12).p_value < verdict(values).p_value / 5 < 0.05 < verdict(values, 40).p_value


def test_runs_add_to_the_evidence_unless_they_share_their_noise():
    rng = np.random.default_rng(0)
    wave = 0.4 * np.sin(math.tau * np.arange(300) / 10)[:, None]
    runs = [np.roll(wave, shift) + rng.standard_normal(wave.shape) for shift in range(10)]
    assert verdict(runs).p_value < 1e-6 * verdict(runs[:1] * 10).p_value
    assert verdict(runs[:1] * 10).p_value == pytest.approx(verdict(runs[0]).p_value, rel=0.5)


def test_a_dropout_does_not_drown_a_cycle():
    values = np.sin(math.tau * np.arange(3_000) / 10) + 0.2 * np.random.default_rng(0).standard_normal(3_000)
    values[500:700] = values[1_800:1_900] = -300
    assert verdict(values[:, None]).p_value < 1e-6
