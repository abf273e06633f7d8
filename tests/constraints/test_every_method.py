"""Any mix of constraints against enumeration."""

import functools

import numpy as np
import pyscipopt
import pytest

import ccclust
from ccclust.core import feasibility
from ccclust.engines.sdp import tree
from ccclust.engines.search.constrained import enumeration
from tests import naive, samples

case = functools.cache(samples.constrained_case)


def feasible_cases(seeds):
    for free, constraints, optimum in map(case, seeds):
        if optimum > -np.inf:
            yield free.constrained(**constraints), free, constraints, optimum


@pytest.mark.parametrize("first", range(0, 120, 30))
def test_constraints_are_refused_just_if_no_clustering_meets_them(first):
    refused = 0
    for free, constraints, optimum in map(case, range(first, first + 30)):
        if optimum == -np.inf:
            refused += 1
            with pytest.raises(ValueError, match="|".join(constraints)):
                free.constrained(**constraints)
        else:
            assert naive.meets(free, ccclust.solve(free.constrained(**constraints), time_limit=0).labels, **constraints)
    assert 3 < refused < 20


@pytest.mark.parametrize(
    ("method", "options", "seeds"),
    [
        ("heuristic", {}, [*range(120), 2096, 6723, 8648]),  # in the last three, next to weightless vertices decide
        ("auto", {}, range(40)),
        ("lowrank", {}, range(15)),
        ("mip", {}, range(30)),
        ("mip", {"formulation": "rlt"}, range(30, 45)),
        ("mip", {"heuristics": ()}, range(45, 70)),
    ],
)
def test_each_method_gives_the_optimum(method, options, seeds):
    for problem, *truth in feasible_cases(seeds):
        result = ccclust.solve(problem, method, **options)
        samples.assert_best_within(*truth, result, is_proved=method not in ("heuristic", "lowrank"))


@pytest.fixture
def without_enumeration(monkeypatch):
    monkeypatch.setattr(tree, "_ENUMERATION_LIMIT", 100)
    monkeypatch.setattr(enumeration, "_MOST_LABELLINGS", 0)


@pytest.mark.usefixtures("without_enumeration")
def test_the_walks_find_the_optimum():
    for problem, *truth in feasible_cases(range(120)):
        samples.assert_best_within(*truth, ccclust.solve(problem, "heuristic"), is_proved=False)


@pytest.mark.usefixtures("without_enumeration")
@pytest.mark.parametrize("seeds", [range(30), range(30, 60), range(60, 90), [3080]])  # the last has an empty node
def test_the_relaxation_itself_keeps_to_them_and_its_certificate_checks(seeds, tmp_path):
    for problem, free, constraints, optimum in feasible_cases(seeds):
        result = ccclust.solve(problem, "sdp", effort=1e-3, certificate=tmp_path / "proof.npz")
        samples.assert_best_within(free, constraints, optimum, result)
        checked = ccclust.check(problem, tmp_path / "proof.npz")
        assert checked.bound >= optimum - 1e-14 * free.Q.sum()
        assert checked.optimal or abs(optimum) < 1e-6 * free.Q.sum()


@pytest.mark.usefixtures("without_enumeration")
@pytest.mark.parametrize("polls", [3, 10, 30, 100, 300])
def test_a_stop_at_any_moment_meets_them_and_has_a_certificate(polls, monkeypatch, tmp_path):
    free, constraints = samples.problem(9, 3), {"apart": [(0, 1), (1, 2)], "min_share": 0.3, "fixed": {4: 2}}
    samples.interrupt_after(monkeypatch, polls)
    result = ccclust.solve(free.constrained(**constraints), "sdp", effort=1e-3, certificate=tmp_path / "proof.npz")
    assert naive.meets(free, result.labels, **constraints)
    checked = ccclust.check(free.constrained(**constraints), tmp_path / "proof.npz")
    assert min(result.bound, checked.bound) >= naive.optimum_within(free, **constraints) - 1e-12


@pytest.mark.parametrize(("formulation", "name"), [("cc", "model.lp"), ("rlt", "model.mps")])
def test_an_exported_model_has_the_optimum(formulation, name, tmp_path):
    free = samples.problem(6, 3)
    for constraints in (
        {"fixed": {0: 2, 1: 2}, "min_share": 0.2718281828},
        {"together": [(0, 3)], "apart": [(1, 2, 3)], "max_size": 2},
    ):
        ccclust.write_model(free.constrained(**constraints), tmp_path / name, formulation)
        scip = pyscipopt.Model()
        scip.hideOutput()
        scip.readProblem(str(tmp_path / name))
        scip.optimize()
        assert scip.getObjVal() == pytest.approx(naive.optimum_within(free, **constraints))
        assert scip.getObjVal() < naive.optimum(free) - 1e-3


def test_the_open_model_has_them_too():
    for problem, free, constraints, optimum in feasible_cases(range(70, 90)):
        result = ccclust.build_model(problem, symmetric="fixed" not in constraints).solve()
        samples.assert_best_within(free, constraints, optimum, result)


def test_the_heuristics_of_the_paper_keep_to_them():
    for problem, free, constraints, optimum in feasible_cases(range(20)):
        start = ccclust.heuristics.greedy(problem)
        better = ccclust.heuristics.exchange(problem, start)
        assert naive.meets(free, np.array([start, better, ccclust.heuristics.sparsify(problem)]), **constraints).all()
        assert problem.objective(start) <= problem.objective(better) <= optimum + 1e-12 * free.Q.sum()
        for labels in (better, np.arange(free.n_vertices) % free.n_clusters):
            rounded = ccclust.heuristics.rounding(problem, np.eye(free.n_clusters)[labels])
            assert (rounded is not None) == naive.meets(free, labels, **constraints)[0]


@pytest.mark.parametrize("method", ["heuristic", "sdp", "mip"])
def test_a_share_that_is_missed_by_less_than_scips_tolerance_is_missed(method):
    Q = samples.planted(6, 3) / 1000
    Q += np.diag([1 - 3e-7, 1 + 3e-7, 1, 1, 1, 1] - Q.sum(axis=1))
    free = samples.quiet_problem(Q, 3)
    result = ccclust.solve(free.constrained(min_share=1 / 3), method)
    assert result.labels[0] == result.labels[1]
    samples.assert_best_within(
        free, {"min_share": 1 / 3}, naive.optimum_within(free, min_share=1 / 3), result, method != "heuristic"
    )


@pytest.fixture
def without_backtracking(monkeypatch):
    monkeypatch.setattr(feasibility, "backtrack", lambda *_: -1)


@pytest.mark.usefixtures("without_backtracking", "without_enumeration")
@pytest.mark.parametrize("method", ["heuristic", "sdp", "mip"])
def test_an_engine_finds_its_own_first_clustering(method):
    for problem, *truth in feasible_cases(range(12)):
        samples.assert_best_within(*truth, ccclust.solve(problem, method), is_proved=method != "heuristic")


def test_where_none_is_found_the_error_says_whether_that_is_proved(tmp_path):
    """Pairs cannot fill clusters of 11, which is too much for backtracking to see."""
    problem = samples.problem(66, 6, "sparse").constrained(together=np.arange(66).reshape(33, 2), min_size=11)
    for options in (
        {"method": "heuristic", "effort": 0.01},
        {"method": "sdp", "certificate": tmp_path / "proof.npz", "time_limit": 0.1},
    ):
        with pytest.raises(ValueError, match=r"together.*min_size=11.*not proved"):
            ccclust.solve(problem, **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.usefixtures("without_backtracking")
def test_scip_proves_that_there_is_none():
    problem = samples.problem(6, 3).constrained(apart=[(0, 1, 2), (3, 0), (3, 1), (3, 2)])
    with pytest.raises(ValueError, match=r"apart.*has proved"):
        ccclust.solve(problem, "mip")
