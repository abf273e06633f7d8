import os
import subprocess
import sys
import threading
import time

import pytest

from ccclust.run.threads import Team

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
            while team._n_idle < 1:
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
