"""What the solver writes, the checker accepts."""

import json
import shutil
import subprocess
import sys
from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import csr_array, csr_matrix

import ccclust
from bench.reports import certificate_trials as trials
from ccclust import verify
from ccclust.engines.sdp import admm
from tests import naive, samples

SAVED = Path(__file__).parent / "saved"


def test_no_checked_bound_is_below_the_optimum(path):
    held = sum((trials.trial(seed, path) for seed in range(300)), Counter())
    assert held.keys() >= {*trials.ACTIONS, "flowless", "loose vertices", "cover cuts", "interrupted", "node_limit"}


@pytest.mark.parametrize("seed", range(10))
def test_the_exact_optimum_is_that_of_plain_enumeration(seed):
    problem = samples.small_problem(seed, largest=6)
    expected = pytest.approx(naive.optimum(problem), abs=1e-13 * problem.Q.sum())
    assert float(trials.exact_optimum(problem)) == expected


@pytest.mark.parametrize(("n", "m", "tolerance"), [(70, 4, 1e-6), (40, 7, 1e-9), (30, 12, 1e-6)])
def test_a_certificate_changes_nothing_of_the_result(n, m, tolerance, path):
    problem = ccclust.datasets.hindmarsh_rose(n).problem(m)
    plain, proved = (ccclust.solve(problem, "sdp", gap_tolerance=tolerance, certificate=to) for to in (None, path))
    checked = ccclust.check(problem, path)
    assert (plain.bound, plain.labels.tolist()) == (proved.bound, checked.labels.tolist())
    assert checked.objective == trials.exact_objective(problem, proved.labels)
    assert checked.objective <= checked.bound <= checked.objective * (1 + Fraction(tolerance))


@pytest.mark.parametrize("polls", [0, 5, 40, 200, 900])
def test_an_early_stop_certifies_the_bound_reached(polls, path, monkeypatch):
    samples.interrupt_after(monkeypatch, polls)
    problem = samples.problem(30, 5)
    result = ccclust.solve(problem, certificate=path)
    assert result.status == "interrupted"
    assert float(ccclust.check(problem, path).bound) == pytest.approx(result.bound, rel=1e-8)


def test_a_numerical_failure_certifies_the_last_valid_bound(path, monkeypatch):
    iterate, calls = admm.Relaxation.iterate, iter(range(10**6))

    def failing(*arguments, **options):
        if next(calls) >= 2:
            raise np.linalg.LinAlgError("no eigensolver converged")
        return iterate(*arguments, **options)

    monkeypatch.setattr(admm.Relaxation, "iterate", failing)
    problem = samples.problem(30, 5)
    with pytest.warns(UserWarning, match="unfinished"):
        result = ccclust.solve(problem, certificate=path)
    assert float(ccclust.check(problem, path).bound) == pytest.approx(result.bound, rel=1e-8)


def test_a_million_states_without_weight_are_covered(path):
    Q = csr_array(samples.planted(14, 4))
    Q.resize((10**6, 10**6))
    problem = ccclust.Problem(Q, 4)
    assert ccclust.solve(problem, certificate=path).status == "optimal"
    assert ccclust.check(problem, path).gap <= 1e-6


def test_the_scale_of_the_matrix_plays_no_part(path):
    counts = np.random.default_rng(0).poisson(samples.planted(20, 4))
    ccclust.solve(ccclust.Problem.from_counts(counts, 4), certificate=path)
    assert verify.verify(counts, path).gap <= 1e-6


def test_what_cannot_write_one_says_so_first(path):
    problem = samples.problem(12, 3)
    for method in ("heuristic", "lowrank", "mip"):
        with pytest.raises(ValueError, match="cannot write a certificate"):
            ccclust.solve(problem, method, certificate=path)
    with pytest.raises(ValueError, match='"auto" would use an engine that cannot write a certificate'):
        ccclust.solve(samples.problem(1001, 3), certificate=path)
    with pytest.raises(ValueError, match="must be a path"):
        ccclust.solve(problem, certificate=True)
    with pytest.raises(ValueError, match="folder does not exist"):
        ccclust.solve(problem, certificate=path / "proof.npz")
    with pytest.raises(ValueError, match="sweep cannot write one"):
        ccclust.sweep(problem, certificate=path)
    with pytest.raises(ValueError, match="find_cycle cannot write one"):
        ccclust.find_cycle([0, 1, 2] * 50, certificate=path)
    assert not list(path.parent.iterdir())
    with pytest.warns(UserWarning, match="would use an engine that cannot write a certificate"):
        result = ccclust.solve(problem, time_limit=0, certificate=path)
    assert float(ccclust.check(problem, path).bound) == pytest.approx(result.bound)


@pytest.mark.usefixtures("full_disk")
def test_a_full_disk_loses_neither_the_result_nor_the_old_file(path):
    path.write_text("earlier")
    with pytest.warns(UserWarning, match="was not written: No space left"):
        assert ccclust.solve(samples.problem(12, 3), certificate=path).status == "optimal"
    assert [file.read_text() for file in path.parent.iterdir()] == ["earlier"]


@pytest.mark.parametrize("name", ["dense", "symmetric", "light"])
def test_a_certificate_of_format_1_keeps_its_exact_figures(name):
    """The release that introduced the format wrote saved/, so never edit it."""
    checked = verify.verify(np.load(SAVED / f"{name}.npy"), SAVED / f"{name}.npz")
    assert [str(checked.objective), str(checked.bound)] == json.loads((SAVED / "figures.json").read_text())[name]


def test_a_certificate_of_format_1_finds_the_lag_that_its_release_chose_for_a_matrix():
    problem = ccclust.Problem.from_transition_matrix(np.load(SAVED / "lagged.npy"), 4, lag="auto")
    with pytest.warns(UserWarning, match="lag=12"):
        assert ccclust.check(problem, SAVED / "lagged.npz").optimal


def test_a_copy_of_the_checker_runs_with_numpy_alone(path):
    folder, problem = path.parent, samples.problem(12, 3)
    ccclust.solve(problem, certificate=path)
    shutil.copy(verify.__file__, folder)
    for name in ("ccclust", "ccclust_kernels", "numba", "scipy"):
        (folder / f"{name}.py").write_text("raise ImportError")
    np.save(folder / "Q.npy", problem.Q)
    np.save(folder / "other.npy", problem.Q.T)
    np.save(folder / "row.npy", problem.Q[0])
    runs = [
        subprocess.run([sys.executable, "verify.py", matrix, path], cwd=folder, capture_output=True, text=True)
        for matrix in ("Q.npy", "other.npy", "row.npy", "absent.npy")
    ]
    assert [run.returncode for run in runs] == [0, 1, 2, 2]
    assert runs[0].stdout.strip() == ccclust.check(problem, path).summary()
    assert [len(run.stderr.splitlines()) for run in runs] == [0, 1, 1, 1]


def test_an_early_stop_still_checks_on_a_matrix_with_other_last_bits(path):
    Q = samples.weights(10, "symmetric")
    ccclust.solve(samples.quiet_problem(Q, 5, alpha=0.99999), "sdp", node_limit=1, certificate=path)
    nudged = np.tril(Q) + np.triu(np.nextafter(Q, 0), 1)
    assert verify.verify(nudged, path).gap == pytest.approx(verify.verify(Q, path).gap, rel=1e-6)
    assert verify.verify(csr_matrix(Q), path).bound == verify.verify(Q, path).bound
