"""A numerical failure or a fickle clock may cost the proof, but never the answer or the truth of the bound."""

import itertools

import numpy as np
import pytest
import scipy.linalg

import ccclust
from ccclust.engines.sdp import certificate, cone, rounding, tree
from ccclust.engines.search.engine import Search
from ccclust.run.deadline import Deadline
from tests import naive, samples

PROBLEM = samples.problem(10, 4, seed=3)


@pytest.fixture(scope="module")
def optimum():
    return naive.optimum(PROBLEM)


@pytest.fixture
def tree_alone(monkeypatch):
    """Without a heuristic, a lost node loses the optimum."""
    monkeypatch.setattr(tree, "_ENUMERATION_LIMIT", 1)
    monkeypatch.setattr(Search, "run", lambda *_, **__: None)
    monkeypatch.setattr(rounding.Rounder, "labels", lambda *_: np.arange(10) % 4)


def raises(*_, **__):
    raise np.linalg.LinAlgError("Eigenvalues did not converge")


def returns_nan(matrix, **_):
    return np.zeros(len(matrix)), np.full_like(matrix, np.nan)


@pytest.fixture
def failing_kernel(monkeypatch):
    """It meets a NaN, and leaves its workspace full of them."""
    find = cone.find_eigenpairs

    def spoiled(precision, bands, values, space):
        space[2] = np.nan
        return find(precision, bands, values, space)

    monkeypatch.setattr(cone, "find_eigenpairs", spoiled)


@pytest.mark.usefixtures("failing_kernel")
@pytest.mark.parametrize("second", [np.linalg.eigh, raises, returns_nan])
def test_the_next_eigensolver_takes_over(second, monkeypatch):
    monkeypatch.setattr(np.linalg, "eigh", second)
    samples.assert_optimal(PROBLEM, ccclust.solve(PROBLEM))


@pytest.mark.usefixtures("failing_kernel")
@pytest.mark.parametrize("failure", [raises, returns_nan])
def test_without_any_eigensolver_the_answer_stands(failure, optimum, monkeypatch):
    for place in ((np.linalg, "eigh"), (scipy.linalg, "eigh")):
        monkeypatch.setattr(*place, failure)
    with pytest.warns(UserWarning, match="no eigensolver converged"):
        result = ccclust.solve(PROBLEM)
    samples.assert_sound(PROBLEM, result, optimum)
    assert (result.status, result.objective) == ("heuristic", pytest.approx(optimum))


@pytest.mark.usefixtures("tree_alone")
@pytest.mark.parametrize("first_bad", [0, 1, 3, 6])
@pytest.mark.parametrize("part", ["bound", "regret"])
def test_a_certificate_of_nan_leaves_the_last_valid_bound(part, first_bad, optimum, monkeypatch):
    subtract, calls = certificate.subtract_best_cases, itertools.count()

    def spoiled(totals):
        best_cases, magnitude = subtract(totals)
        if next(calls) >= first_bad:
            if part == "bound":
                return np.nan, magnitude
            totals[3, 1] = np.nan
        return best_cases, magnitude

    monkeypatch.setattr(certificate, "subtract_best_cases", spoiled)
    with pytest.warns(UserWarning, match="not finite"):
        result = ccclust.solve(PROBLEM, "sdp")
    samples.assert_sound(PROBLEM, result, optimum)
    assert (result.bound < result.history[0][2]) == (first_bad > 0)


@pytest.mark.usefixtures("tree_alone")
@pytest.mark.parametrize("poll", range(3, 400, 37))
def test_a_node_that_was_cut_short_stays_open(poll, optimum, monkeypatch):
    polls = itertools.count()
    monkeypatch.setattr(Deadline, "passed", lambda _: next(polls) == poll)
    samples.assert_sound(PROBLEM, ccclust.solve(PROBLEM, "sdp"), optimum)
