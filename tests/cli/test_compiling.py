import subprocess

import pytest

from ccclust.cli import compiling
from ccclust_kernels import jit


@pytest.fixture
def helpers(monkeypatch):
    started, start = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *given, **more: started.append(start(*given, **more)) or started[-1]
    )
    return started


def new_kernel(folder):
    (folder / "new.py").write_text("def one():\n    return 1\n")
    namespace = {"__name__": __name__}
    exec(compile((folder / "new.py").read_text(), folder / "new.py", "exec"), namespace)
    return jit.kernel(namespace["one"])


def test_a_helper_starts_with_the_first_compilation_and_runs_every_part(helpers, tmp_path, monkeypatch):
    (tmp_path / "numpy.py").write_text("raise SystemExit(3)")  # a user's file is not imported
    monkeypatch.chdir(tmp_path)
    with compiling.compiling_ahead(list(compiling.PARTS), threads=2):
        assert not helpers
        new_kernel(tmp_path)()
        assert [helper.wait() for helper in helpers] == [0]


def test_a_helper_does_not_outlive_the_command(helpers, tmp_path):
    with compiling.compiling_ahead(["sdp"], threads=2):
        new_kernel(tmp_path)()
    assert helpers[0].returncode is not None


def test_one_thread_means_no_helper(helpers, tmp_path):
    with compiling.compiling_ahead(["sdp"], threads=1):
        assert new_kernel(tmp_path)() == 1
    assert not helpers
