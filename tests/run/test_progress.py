"""A bound that a clustering beats shows a broken engine. It must never become a proof."""

import itertools

import numpy as np
import pytest

import ccclust
from ccclust.engines.lowrank import cuts, relaxation
from ccclust.engines.lowrank.certificate import Certifier
from ccclust.engines.mip import watcher
from ccclust.engines.sdp import certificate
from ccclust.problem import instance_of
from ccclust.run.deadline import Deadline
from ccclust.run.progress import Progress
from tests import naive, samples

PROBLEM = samples.problem(10, 4, seed=3)


@pytest.fixture(scope="module")
def best():
    return ccclust.solve(PROBLEM)


@pytest.fixture
def progress():
    progress = Progress(instance_of(PROBLEM), Deadline())
    progress.method = "sdp"
    return progress


def test_a_bound_of_nan_is_not_taken(progress):
    before = progress.bound
    progress.tighten(float("nan"))
    assert (progress.bound, progress.proved, progress.failure) == (before, False, "A bound was not a number")


def test_a_bound_that_is_low_by_rounding_alone_is_a_proof(progress, best):
    progress.offer(best.labels)
    progress.tighten(best.objective * (1 - 1e-14))
    assert (progress.bound, progress.status, progress.failure) == (progress.objective, "optimal", None)


@pytest.mark.parametrize("factor", [1 - 1e-9, 0.5, -np.inf])
def test_a_lower_one_ends_the_trust_in_that_engine_alone(factor, progress, best):
    progress.offer(best.labels)
    for share in (1.2, factor, 1.0):
        progress.tighten(share * best.objective)
    assert (progress.bound, progress.status) == (1.2 * best.objective, "heuristic")
    assert '"sdp" failed' in progress.failure
    progress.method = "lowrank"
    progress.tighten(1.1 * best.objective)
    assert progress.bound == 1.1 * best.objective


def test_a_bound_that_a_later_clustering_beats_is_taken_back(progress, best):
    progress.tighten(1.2 * best.objective)
    progress.tighten(0.99 * best.objective, risk=1e-12)
    assert progress.failure is None
    progress.offer(best.labels)
    assert (progress.bound, progress.bound_risk, progress.status) == (1.2 * best.objective, 0, "heuristic")
    assert min(bound for _, _, bound in progress.history) == progress.bound
    assert '"sdp" failed' in progress.failure


def break_sdp(monkeypatch):
    subtract = certificate.subtract_best_cases

    def too_low(totals):
        best_cases, magnitude = subtract(totals)
        return best_cases - 1, magnitude

    monkeypatch.setattr(certificate, "subtract_best_cases", too_low)


BREAKAGES = {
    "sdp": break_sdp,
    "lowrank": lambda monkeypatch: monkeypatch.setattr(Certifier, "bound", lambda *_: 0.0),
    "mip": lambda monkeypatch: monkeypatch.setattr(watcher, "_MARGIN_PER_VARIABLE", -1e3),
}


@pytest.mark.parametrize("method", BREAKAGES)
def test_a_broken_engine_warns_and_proves_nothing(method, best, monkeypatch):
    BREAKAGES[method](monkeypatch)
    with pytest.warns(ccclust.ResultWarning, match=f'"{method}" failed: its bound .* is below a clustering'):
        result = ccclust.solve(PROBLEM, method)
    samples.assert_sound(PROBLEM, result, naive.optimum(PROBLEM))
    assert (result.status, result.objective) == ("heuristic", pytest.approx(best.objective))


def test_a_broken_separator_is_caught_by_the_low_rank_certificate(best, monkeypatch):
    calls = itertools.count()

    def shifted_by_one(*arguments):
        pairs, shapes = cuts.violated_cuts(*arguments)
        if next(calls) > 3:  # after the first certificate
            shapes[:, 0] += np.where(shapes[:, 0] % 4, 1, -3)
        return pairs, shapes

    monkeypatch.setattr(relaxation, "violated_cuts", shifted_by_one)
    problem = samples.problem(30, 4)
    with pytest.warns(ccclust.ResultWarning, match="a cut is not valid"):
        result = ccclust.solve(problem, "lowrank")
    assert result.objective < result.bound < result.history[0][2]
