import time

import joblib
import pytest

import ccclust
from ccclust import sweeps
from ccclust.run import backend, deadline, threads
from ccclust.run.deadline import Deadline
from tests import samples


def test_a_deadline_that_has_passed_stays_passed_when_the_clock_steps_back(monkeypatch):
    limit, start = Deadline(5), deadline._now()
    monkeypatch.setattr(deadline, "_now", lambda: start + 6)
    assert limit.passed()
    monkeypatch.setattr(deadline, "_now", lambda: start + 1)
    assert (limit.passed(), limit.remaining()) == (True, 0)


def test_a_workers_compile_time_is_charged_neither_there_nor_here(monkeypatch):
    """Each job takes 100 s by the clocks, all of it compiling in another process."""
    spent, now, wall = [0.0], deadline._now(), time.time()
    monkeypatch.setattr(deadline, "_now", lambda: now + spent[0])
    monkeypatch.setattr(time, "time", lambda: wall + spent[0])
    monkeypatch.setattr(backend, "compile_seconds_since", lambda _: spent[0])

    def job(own):
        left = own.remaining()
        spent[0] += 100
        return left

    limit = Deadline(10)
    with joblib.parallel_config(n_jobs=1):
        assert list(backend.run_on_backend_until(limit, job, [()] * 3)) == pytest.approx([10] * 3)
    assert limit.remaining() == pytest.approx(10)


@pytest.mark.parametrize(("jobs", "expected"), [(None, 8), (1, 1), (3, 3), (-1, 8), (-2, 7), (100, 8)])
def test_parallel_config_sets_the_default_threads(jobs, expected, monkeypatch):
    monkeypatch.setattr(threads, "usable_cores", lambda: 8)
    monkeypatch.setattr(threads, "thread_limits", list)
    with joblib.parallel_config(n_jobs=jobs):
        assert threads.Team().size == expected


@pytest.mark.parametrize(
    ("config", "own", "expected"),
    [
        ({"n_jobs": 3}, None, [3]),
        ({"n_jobs": 3}, 2, [2]),
        ({"n_jobs": 1}, None, []),
        ({"backend": "loky", "n_jobs": 3}, None, [3]),
    ],
)
def test_parallel_config_sets_the_jobs_of_a_sweep(config, own, expected, monkeypatch):
    asked = []
    monkeypatch.setattr(
        sweeps,
        "run_on_backend",
        lambda function, jobs, n_jobs: asked.append(n_jobs) or (function(*job) for job in jobs),
    )
    with joblib.parallel_config(**config):
        ccclust.sweep(samples.problem(6, 3), [3, 4], n_jobs=own)
    assert asked == expected


def test_parallel_config_sets_the_jobs_of_a_search(monkeypatch):
    asked = set()
    monkeypatch.setattr(
        backend, "run_on_backend", lambda function, jobs, n_jobs: asked.add(n_jobs) or (function(*job) for job in jobs)
    )
    with joblib.parallel_config(backend="loky", n_jobs=3):
        ccclust.solve(samples.problem(12, 3), "heuristic")
    assert asked == {3}
