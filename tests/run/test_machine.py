import subprocess
import sys

import joblib
import psutil
import pytest

import ccclust
from ccclust.run import machine
from ccclust.run.threads import Team
from tests import samples


@pytest.fixture
def container(tmp_path, monkeypatch):
    """Takes the process's memberships and the files of the control groups, on a host of 64 cores."""
    monkeypatch.setattr(machine, "_GROUPS", tmp_path)
    monkeypatch.setattr(machine, "_MEMBERSHIPS", tmp_path / "memberships")
    monkeypatch.setattr(joblib, "cpu_count", lambda: 64)

    def make(memberships, files):
        for name, text in {"memberships": memberships, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text + "\n")

    machine._counted_cores.cache_clear()
    yield make
    machine._counted_cores.cache_clear()


@pytest.mark.parametrize(
    ("memberships", "files", "cores"),
    [
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/", {"cpu.max": "10000 100000"}, 1),
        ("0::/slurm/job/step", {"slurm/job/cpu.max": "400000 100000", "slurm/job/step/cpu.max": "max 100000"}, 4),
        ("3:cpu,cpuacct:/docker/a1", {"cpu/cpu.cfs_quota_us": "200000", "cpu/cpu.cfs_period_us": "100000"}, 2),
        ("3:cpu,cpuacct:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
    ],
)
def test_a_cpu_quota_limits_the_cores(memberships, files, cores, container):
    container(memberships, files)
    assert machine.usable_cores() == cores


@pytest.mark.parametrize("count", ["1", "2", "999"])
def test_the_cores_are_those_of_joblib(count, monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", count)
    assert machine.usable_cores() <= joblib.cpu_count() <= int(count)  # a group below the top one may allow fewer
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "many")
    with pytest.raises(ValueError, match="LOKY_MAX_CPU_COUNT must be a whole number"):
        machine.usable_cores()


@pytest.mark.parametrize(
    ("settings", "threads"),
    [
        ({"OMP_NUM_THREADS": "3"}, 3),
        ({"OMP_NUM_THREADS": "4,2"}, 4),
        ({"OMP_NUM_THREADS": "4", "NUMBA_NUM_THREADS": "2"}, 2),
        ({"OMP_NUM_THREADS": "100"}, 64),
        ({"OMP_NUM_THREADS": "0"}, 64),
        ({"OMP_NUM_THREADS": ""}, 64),
    ],
)
def test_the_environment_limits_the_default_threads_alone(settings, threads, container, monkeypatch):
    monkeypatch.setattr(machine.os, "environ", settings)
    assert (Team().size, Team(7).size) == (threads, 7)
    with joblib.parallel_config(n_jobs=5):
        assert Team().size == 5


def test_the_workers_of_a_users_parallel_share_the_cores():
    program = """
import joblib
from ccclust.run.threads import Team
print(*joblib.Parallel(2)(joblib.delayed(lambda: Team().size)() for _ in range(2)))
"""
    threads = subprocess.check_output([sys.executable, "-c", program]).split()
    assert max(map(int, threads)) <= max(joblib.cpu_count() // 2, 1)


def test_a_small_solve_loads_neither_joblib_nor_psutil():
    program = """
import sys, ccclust
ccclust.solve(ccclust.Problem([[0, 5, 1], [1, 0, 5], [5, 1, 0]], 3))
print(*sys.modules)
"""
    assert not {"joblib", "psutil"} & set(subprocess.check_output([sys.executable, "-c", program], text=True).split())


def test_the_memory_is_known_without_sysconf_or_control_groups(container, monkeypatch):
    monkeypatch.delattr(machine.os, "sysconf", raising=False)  # as on Windows
    assert machine.usable_bytes() == psutil.virtual_memory().total


@pytest.mark.parametrize(
    ("memberships", "files"),
    [
        ("0::/", {"memory.max": "30000"}),
        ("0::/job/step", {"job/memory.max": "30000", "job/step/memory.max": "max"}),
        (
            "4:memory:/job\n0::/",
            {"memory/job/memory.limit_in_bytes": "30000", "memory/memory.limit_in_bytes": "9" * 18},
        ),
    ],
)
def test_a_memory_limit_refuses_what_the_host_could_hold(memberships, files, container):
    assert machine.usable_bytes() > 10**8
    container(memberships, files)
    assert machine.usable_bytes() == 30_000
    with pytest.raises(ValueError, match="memory"):
        ccclust.solve(samples.problem(30, 4), "lowrank")
