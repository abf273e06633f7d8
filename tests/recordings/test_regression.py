"""The fast fits against dense ones."""

import math

import numpy as np
import pytest
from scipy import stats

from ccclust.recordings.dependence import independent_ordinates, series_worth_one
from ccclust.recordings.frames import Piece, without_trend
from ccclust.recordings.harmonics import design, refined, regression
from ccclust.recordings.red_noise import _Shape

TIMES = np.sort(np.random.default_rng(0).uniform(0, 50, 40))


def test_the_trend_is_the_best_parabola_at_any_times():
    values = np.random.default_rng(1).standard_normal(40)
    np.testing.assert_allclose(without_trend(values, TIMES), values - np.polyval(np.polyfit(TIMES, values, 2), TIMES))


@pytest.mark.parametrize(("memory", "white"), [(0.1, 0.5), (5, 1e-4), (50, 0.999)])
def test_red_noise_has_the_inverse_and_the_determinant_of_its_covariance(memory, white):
    covariance = (1 - white) * np.exp(-np.abs(TIMES - TIMES[:, None]) / memory) + white * np.eye(40)
    shape = _Shape(np.diff(TIMES), memory, white)
    np.testing.assert_allclose(shape.weighted(covariance), np.eye(40), atol=1e-7)
    assert shape.volume == pytest.approx(np.linalg.slogdet(covariance)[1], abs=1e-6)


def test_under_white_noise_the_chance_is_that_of_the_f_test():
    values = np.random.default_rng(1).standard_normal((40, 1)) + np.sin(TIMES)[:, None]
    columns = design(TIMES, 1 / math.tau, 2)
    fit = regression((columns.T @ columns)[None], (columns.T @ values)[None], values.T @ values, np.zeros(1), 40)
    trend, harmonic, whole = (np.linalg.lstsq(columns[:, :count], values)[1][0] for count in (3, 5, 7))
    assert fit.chance()[0] == pytest.approx(stats.f.sf((trend - whole) / 4 / (whole / 33), 4, 33))
    assert fit.of_fundamental().chance()[0] == pytest.approx(stats.f.sf((harmonic - whole) / 2 / (whole / 33), 2, 33))


@pytest.mark.parametrize("harmonics", [1, 3])
def test_a_period_is_refined_from_a_third_of_a_turn_off(harmonics):
    piece = Piece(TIMES, np.sin(math.tau * 0.1 * TIMES)[None])
    assert refined([piece], 0.1 + 0.3 / 50, harmonics, 0.4 / 50) == pytest.approx(0.1, rel=2e-3)


@pytest.mark.parametrize("loud", [2_000, 500, 100])
def test_the_independent_ordinates_are_as_many_as_the_scatter_of_their_sum_says(loud):
    noise = np.random.default_rng(0).standard_normal((400, 2_000)) * np.where(np.arange(2_000) < loud, 1, 1e-3)
    ordinates = np.fft.rfft(noise)[:, 1:-1]
    sums = np.sum(np.abs(ordinates[:, 300:360]) ** 2, axis=1)
    assert independent_ordinates(ordinates, np.array([60])).mean() == pytest.approx(
        sums.mean() ** 2 / sums.var(), rel=0.3
    )


@pytest.mark.parametrize(("shared", "delay"), [(0, 0), (0.5, 0), (1, 0), (1, 40)])
def test_series_are_worth_as_much_as_they_do_not_share(shared, delay):
    common, *own = np.random.default_rng(0).standard_normal((11, 2_000))
    series = [shared**0.5 * np.roll(common, delay * at) + (1 - shared) ** 0.5 * one for at, one in enumerate(own)]
    assert series_worth_one(np.fft.rfft(series)[:, 1:-1]) == pytest.approx(1 + 9 * shared**2, rel=0.1)
