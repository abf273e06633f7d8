import errno
import os
import signal
import zipfile

import pytest
from hypothesis import HealthCheck, settings

import ccclust
from tests import samples

os.environ["MPLBACKEND"] = "Agg"
settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=25, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def press_ctrl_c():
    """A process that a script starts in the background ignores the signal, so Python's handler is put in place."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda *_, **__: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, inherited)


@pytest.fixture(scope="session")
def wells():
    return ccclust.datasets.wells()


@pytest.fixture(scope="session")
def solved():
    problem = ccclust.Problem(samples.planted(12, 3), 3, states=[f"s{vertex}" for vertex in range(12)])
    return problem, ccclust.solve(problem)


@pytest.fixture
def full_disk(monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(zipfile.ZipFile, "writestr", refuse)
