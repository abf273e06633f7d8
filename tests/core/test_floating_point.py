"""A program that has set np.seterr(all="raise") gets the same answers as any other."""

import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure

import ccclust
from tests import samples

FAINT = samples.planted(9, 3) * np.where(np.arange(9) == 8, 1e-308, 1.0)[:, None]
FAINT[:, 8] *= 1e-308
CHAIN = samples.planted(9, 3)
CHAIN[0, 1:3] = 1e-308, 0
CHAIN /= CHAIN.sum(axis=1, keepdims=True)
ANGLES = 2 * np.pi * np.arange(600) / 30
WAVE = np.c_[np.cos(ANGLES), np.sin(ANGLES)] + 0.2 * np.random.default_rng(0).standard_normal((600, 2))
PROBLEM = ccclust.Problem(FAINT, 3)


def drawn(result):
    ccclust.plotting.plot_cycle(result, Figure().subplots())
    return ccclust.plotting.plot_matrix(PROBLEM, result, Figure().subplots()).get_title(), result.summary()[:40]


CALLS = {
    "recording": lambda: ccclust.find_cycle(WAVE).period,
    "model": lambda: ccclust.find_cycle(CHAIN, kind="transition").stages.tolist(),
    "weights": lambda: ccclust.Problem(FAINT, 3).Q.sum(),
    "lag": lambda: ccclust.Problem.from_transition_matrix(CHAIN, 3, lag=500).Q.sum(),
    "counts": lambda: ccclust.Problem.from_counts(FAINT, 3).Q.sum(),
    "rates": lambda: ccclust.read(CHAIN - np.eye(9), 3, kind="rates").Q.sum(),
    "pickle": lambda: pickle.loads(pickle.dumps(PROBLEM)).Q.sum(),
    "sdp": lambda: drawn(ccclust.solve(PROBLEM)),
    "mip": lambda: ccclust.solve(PROBLEM, "mip").objective,
    "sweep": lambda: ccclust.sweep(PROBLEM, [3, 4])[4].objective,
    "significance": lambda: ccclust.significance(CHAIN, 3, kind="transition").p_value,
    "sparsify": lambda: ccclust.heuristics.sparsify(PROBLEM, 1.0).tolist(),
}


@pytest.mark.filterwarnings("ignore::ccclust.InputWarning")
@pytest.mark.parametrize("name", CALLS)
def test_the_answer_does_not_depend_on_numpys_error_state(name):
    usual = CALLS[name]()
    with np.errstate(all="raise"):
        assert CALLS[name]() == usual
        assert set(np.geterr().values()) == {"raise"}


def test_a_warning_still_points_at_the_users_line():
    with pytest.warns(ccclust.InputWarning) as shown:
        ccclust.Problem(np.ones((3, 3)), 3)
    assert shown[0].filename == __file__
