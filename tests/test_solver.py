import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ccclust
from ccclust.run.progress import Progress
from tests import samples

METHODS = ["auto", "heuristic", "sdp", "lowrank", "mip"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "exact"}, "method must be one of"),
        ({"time_limit": -1}, "time_limit"),
        ({"gap_tolerance": np.nan}, "gap_tolerance"),
        ({"effort": 0}, "effort"),
        ({"seed": 0.5}, "seed"),
        ({"threads": 0}, "threads"),
        ({"initial": [0, 1]}, "initial must have length"),
        ({"timelimit": 1}, "Unknown option 'timelimit'"),
        ({"formulation": "cc"}, 'needs method="mip"'),
        ({"method": "sdp", "node_limit": -1}, "node_limit"),
        ({"method": "mip", "formulation": "qp"}, "formulation"),
        ({"method": "mip", "separators": ["gomory"]}, "separators"),
        ({"method": "mip", "heuristics": None}, "heuristics"),
        ({"method": "mip", "scip_params": {"no/such": 1}}, "no/such"),
    ],
)
def test_a_bad_option_is_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        ccclust.solve(samples.problem(6, 3), **options)


@pytest.mark.parametrize("method", METHODS)
def test_no_time_at_all_still_gives_a_sound_result(method):
    problem = samples.problem(30, 5)
    result = ccclust.solve(problem, method, time_limit=0)
    samples.assert_sound(problem, result)
    assert result.status == "time_limit"


@pytest.mark.parametrize("method", METHODS)
def test_the_result_is_never_worse_than_the_initial_labels(method):
    problem = samples.problem(30, 5)
    best = ccclust.solve(problem, "heuristic")
    assert ccclust.solve(problem, method, time_limit=0, initial=(best.labels + 2) % 5).objective == best.objective


@pytest.mark.parametrize("method", METHODS)
def test_ctrl_c_returns_the_incumbent_and_restores_the_handler(method, monkeypatch):
    offer, sent = Progress.offer, []

    def offer_then_press(*arguments):
        kept = offer(*arguments)
        if not sent:
            sent.append(os.kill(os.getpid(), signal.SIGINT))
        return kept

    monkeypatch.setattr(Progress, "offer", offer_then_press)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background shell starts us with it ignored
    problem = samples.problem(70, 6)
    result = ccclust.solve(problem, method, effort=1e3)
    samples.assert_sound(problem, result)
    assert result.status == "interrupted"
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_solves_may_run_in_threads():
    problems = [samples.problem(12, 4, seed=seed) for seed in range(4)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(ccclust.solve, problems))
    assert [result.objective for result in together] == [ccclust.solve(problem).objective for problem in problems]


def test_verbose_prints_progress_to_standard_error(capsys):
    ccclust.solve(samples.problem(10, 3), "mip", verbose=True)
    printed = capsys.readouterr()
    assert not printed.out
    assert printed.err.split()[:5] == ["time", "objective", "bound", "gap", "nodes"]


def test_libraries_load_only_when_they_are_needed():
    program = """
import sys, ccclust
assert "numpy" not in sys.modules
problem = ccclust.Problem([[0, 5, 1, 2], [1, 0, 5, 0], [5, 1, 0, 3], [1, 1, 2, 0]], 3)
ccclust.solve(problem, "heuristic"), ccclust.solve(problem), ccclust.separation, ccclust.plotting
assert not {"pyscipopt", "matplotlib", "sklearn", "dask", "pandas", "deeptime"} & sys.modules.keys()
assert "ccclust_kernels.lowrank" not in sys.modules
sys.modules.update(dict.fromkeys(["sklearn", "sklearn.base", "matplotlib"]))
from ccclust import *
for use in (CycleClustering, lambda: plotting.plot_cycle(solve(problem))):
    try:
        use()
    except ImportError as error:
        print(str(error).split(": ")[-1])
"""
    finished = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert finished.stdout.splitlines() == ["pip install scikit-learn", "pip install matplotlib"]


@pytest.mark.parametrize("method", ["sdp", "mip"])
@pytest.mark.parametrize("noise", [1e-13, 2e-12, 1e-10, 1e-8])
@pytest.mark.parametrize(("n", "m", "alpha"), [(4, 4, 0.01), (5, 5, 0.999), (7, 3, 1 - 1e-9), (7, 4, 0.999)])
@pytest.mark.filterwarnings("ignore:The matrix is symmetric")
def test_a_nearly_symmetric_matrix_is_proved(method, noise, n, m, alpha):
    problem = ccclust.Problem(samples.weights(n, "symmetric") + noise * samples.weights(n, seed=1), m, alpha=alpha)
    samples.assert_optimal(problem, ccclust.solve(problem, method))


def test_a_cluster_for_each_vertex_of_a_symmetric_matrix_needs_no_tree():
    result = ccclust.solve(samples.problem(50, 50, "symmetric", alpha=0.5), "sdp")
    assert (result.status, result.nodes) == ("optimal", 0)
