import numpy as np
import pytest
from scipy import signal

from bench.data import signals
from ccclust.recordings.grid import on_grid
from ccclust.recordings.spectrum import bands
from ccclust.recordings.spikes import spike_channels


def p_value(values, period=None):
    recording = on_grid(values, [np.arange(len(values))], None)
    return bands(recording, spike_channels(recording), period)[0].p_value


@pytest.mark.parametrize("kind", signals.NOISES)
def test_noise_seldom_passes_for_a_cycle(kind):
    # At a true rate of 5%, more than 5 of 40 has a chance of 1.4%.
    assert sum(p_value(signals.noise(kind, seed)) <= 0.05 for seed in range(40)) <= 5


@pytest.mark.parametrize("memory", [0.0, 0.7])
def test_nor_do_the_differences_of_noise(memory):
    noise = signal.lfilter([1, -1], [1, -memory], np.random.default_rng(0).standard_normal((40, 1_000, 2)), axis=1)
    assert sum(p_value(values) <= 0.05 for values in noise) <= 5


def test_a_rotation_without_a_peak_shows_in_the_lead_of_one_channel():
    kicks = np.random.default_rng(0).standard_normal(4_000).view(complex)
    z = signal.lfilter([1], [1, -np.exp(-0.12 + 0.08j)], kicks)
    assert p_value(z.real[:, None]) > 0.05
    assert p_value(np.c_[z.real, z.imag]) < 0.01


def test_a_known_period_makes_the_test_more_sensitive():
    values = np.random.default_rng(3).standard_normal((600, 1)) + 0.3 * np.sin(np.arange(600) * 2 * np.pi / 12)[:, None]
    assert p_value(values, 12) < p_value(values) / 5 < 0.05 < p_value(values, 40)
