import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
import threadpoolctl

from ccclust.core import blas
from ccclust.run.threads import Team

ROOT = Path(__file__).parents[2]
SCRIPT = """
from threadpoolctl import threadpool_info
from ccclust.core.blas import serial_blas

with serial_blas():
    import scipy.linalg

    print({pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"} <= {1})
"""


def test_a_blas_that_is_loaded_late_is_kept_to_one_thread_too():
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    assert subprocess.check_output([sys.executable, "-c", SCRIPT], text=True, env=environment).strip() == "True"


def blas_threads():
    return {pool["num_threads"] for pool in threadpoolctl.threadpool_info() if pool["user_api"] == "blas"}


OVERLAPPING = """
from concurrent.futures import ThreadPoolExecutor
import threadpoolctl
from ccclust.core import blas
from tests.run.test_threads import blas_threads

blas._libraries()
before = blas_threads()
first, second = blas.serial_blas(), blas.serial_blas()
with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(1) as other:
    one.submit(first.__enter__).result()
    other.submit(second.__enter__).result()
    one.submit(first.__exit__, None, None, None).result()
    during = other.submit(blas_threads).result()
    other.submit(second.__exit__, None, None, None).result()
    after = blas_threads()
    with threadpoolctl.threadpool_limits(3):
        print(during == {1}, after == before, blas_threads() == {3})
"""


def test_overlapping_solves_give_blas_back_to_the_user():
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    printed = subprocess.check_output([sys.executable, "-c", OVERLAPPING], text=True, env=environment, cwd=ROOT)
    assert printed.split() == ["True"] * 3


class LikeMkl(threading.local):
    """Each thread has its own limit."""

    user_api = "blas"
    internal_api = prefix = filepath = "mkl"
    num_threads = 8

    def info(self, **_):
        return {name: getattr(self, name) for name in ("user_api", "internal_api", "prefix", "filepath", "num_threads")}

    def set_num_threads(self, count):
        self.num_threads = count


def test_a_limit_that_holds_for_one_thread_is_set_in_each_of_a_team(monkeypatch):
    mkl, together = LikeMkl(), threading.Barrier(2, timeout=60)
    controller = threadpoolctl.ThreadpoolController()
    controller.lib_controllers = [mkl]
    with monkeypatch.context() as patch:
        patch.setattr(threadpoolctl.ThreadpoolController, "__init__", lambda self: vars(self).update(vars(controller)))
        libraries = blas._libraries.__wrapped__()
    monkeypatch.setattr(blas, "_libraries", lambda: libraries)

    def job():
        together.wait()
        return mkl.num_threads

    with blas.serial_blas():
        assert list(Team(2).map(job, [(), ()])) == [1, 1]
    assert mkl.num_threads == 8


def test_each_job_runs_once():
    team = Team(4)
    for _ in range(100):
        done = []
        team.each(done.append, 500)
        assert sorted(done) == list(range(500))


def test_a_team_runs_jobs_side_by_side_and_gives_their_values_in_order():
    together = threading.Barrier(3, timeout=60)

    def job(number):
        together.wait()
        return number, threading.current_thread()

    numbers, workers = zip(*Team(3).map(job, [(number,) for number in range(9)]), strict=True)
    assert (numbers, len(set(workers))) == (tuple(range(9)), 3)


@pytest.mark.parametrize("failing", range(4))
def test_an_error_in_any_job_reaches_the_caller(failing):
    with pytest.raises(ZeroDivisionError):
        list(Team(2).map(lambda number: 1 / (number - failing), [(number,) for number in range(4)]))


def test_a_job_gets_the_thread_of_a_caller_that_waits_for_it():
    team, caller = Team(2), threading.current_thread()
    started, together = threading.Barrier(2, timeout=60), threading.Barrier(2, timeout=60)
    inner = set()

    def meet(_):
        inner.add(threading.current_thread())
        together.wait()

    def job(_):
        started.wait()
        if threading.current_thread() is not caller:
            while team._n_busy > 1:
                time.sleep(0.001)
            team.each(meet, 2)

    team.each(job, 2)
    assert len(inner - {caller}) == 2


def test_batches_within_batches_never_use_more_threads_than_the_team_has():
    team, running, counts = Team(3), [], []

    def leaf(_):
        running.append(None)
        counts.append(len(running))
        time.sleep(0.001)
        running.pop()

    team.each(lambda _: team.each(leaf, 6), 7)
    assert len(counts) == 42
    assert max(counts) <= 3
