import os

import joblib
import numpy as np
import pytest
from dask.distributed import Client, LocalCluster, WorkerPlugin

import ccclust
from ccclust import solver
from ccclust.run import deadline
from tests import samples

PROBLEM = samples.problem(30, 3, seed=4)


def labels_of(results):
    return {m: result.labels.tolist() for m, result in results.items()}


def search_sweep(**options):
    return ccclust.sweep(PROBLEM, range(3, 9), method="heuristic", effort=0.3, **options)


@pytest.fixture(scope="module")
def client():
    settings = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster, Client(cluster) as client:
        yield client


def test_a_sweep_equals_single_solves_and_shows_the_true_m(capsys):
    problem = ccclust.Problem(samples.planted(10, 5), 3, alpha=0.9)
    results = ccclust.sweep(problem, range(3, 7), verbose=True)
    assert results[4].objective == ccclust.solve(ccclust.Problem(problem.Q, 4, alpha=0.9)).objective
    assert max(results, key=lambda m: results[m].objective) == 5
    assert len(results.summary().splitlines()) == 5
    assert "sweep" in capsys.readouterr().err
    assert problem.n_clusters == 3


def test_jobs_do_not_change_the_results():
    assert labels_of(search_sweep(n_jobs=2)) == labels_of(search_sweep())


def test_the_default_range_stops_at_the_number_of_states():
    assert list(ccclust.sweep(samples.problem(5, 3))) == [3, 4, 5]


def test_ctrl_c_ends_the_whole_sweep(monkeypatch):
    samples.interrupt_after(monkeypatch, 5)
    with pytest.warns(ccclust.ResultWarning, match="no result for m = 4, 5, 6, 7, 8"):
        assert [result.status for result in search_sweep().values()] == ["interrupted"]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"time_limit": 12}, [12] * 6),
        ({"total_time_limit": 12}, [2] * 6),
        ({"total_time_limit": 12, "time_limit": 1}, [1] * 6),
        ({"total_time_limit": 0}, [0] * 6),
    ],
)
def test_each_solve_gets_its_own_limit_or_its_share_of_the_total(options, expected, monkeypatch):
    given = []
    monkeypatch.setattr(deadline, "_now", lambda: sum(given))
    monkeypatch.setattr(solver, "run_search", lambda job: given.append(job.deadline.remaining()))
    assert list(search_sweep(**options)) == list(range(3, 9))
    assert given == pytest.approx(expected)


def test_jobs_side_by_side_share_the_total_by_rounds_and_take_one_thread_each(monkeypatch):
    given = {}
    monkeypatch.setattr(deadline, "_now", lambda: 0.0)

    def note(job):
        given[job.instance.n_clusters] = job.deadline.remaining(), job.team.size

    monkeypatch.setattr(solver, "run_search", note)
    search_sweep(total_time_limit=12, n_jobs=2)
    assert given == {3: (4, 1), 4: (4, 1), 5: (6, 1), 6: (6, 1), 7: (12, 1), 8: (12, 1)}


def test_the_solves_of_a_sweep_share_one_team(monkeypatch):
    teams = []
    monkeypatch.setattr(solver, "run_search", lambda job: teams.append(job.team))
    search_sweep(threads=3)
    assert (len(teams), len(set(teams)), teams[0].size) == (6, 1, 3)


@pytest.mark.parametrize(("counts", "cause"), [(5, "sequence"), ([], "empty"), ([3, 2], "at least 3")])
def test_bad_counts_are_named(counts, cause):
    with pytest.raises(ValueError, match=cause):
        ccclust.sweep(PROBLEM, counts)


def tasks_run(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


def test_dask_gives_the_local_results(client):
    before = tasks_run(client)
    with joblib.parallel_config(backend="dask"):
        swept = search_sweep()
        between = tasks_run(client)
        searched = ccclust.solve(PROBLEM, "heuristic", effort=0.3)
    assert before < between < tasks_run(client)
    assert labels_of(swept) == labels_of(search_sweep())
    assert np.array_equal(searched.labels, ccclust.solve(PROBLEM, "heuristic", effort=0.3).labels)


@pytest.mark.parametrize("job", [search_sweep, lambda: {3: ccclust.solve(PROBLEM, "heuristic", effort=0.3)}])
def test_a_worker_may_die_midway(job, client, tmp_path):
    class DieOnce(WorkerPlugin):
        started = 0

        def transition(self, key, start, finish, **_):
            self.started += finish == "executing"
            if self.started == 2:
                try:
                    os.mkdir(tmp_path / "died")
                except FileExistsError:
                    return
                os._exit(1)

    client.wait_for_workers(2)
    client.register_plugin(DieOnce(), name="die once")
    with joblib.parallel_config(backend="dask"):
        results = job()
    assert (tmp_path / "died").exists()
    assert labels_of(results) == labels_of(job())
