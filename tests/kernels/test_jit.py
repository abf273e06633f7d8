import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from ccclust_kernels import jit

ROOT = Path(__file__).parents[2]
CALLER = "from .callee import value\nfrom .jit import kernel\n\n@kernel\ndef doubled():\n    return 2 * value()\n"
CALLEE = "from .jit import inner_kernel\n\n@inner_kernel\ndef value():\n    return {}\n"


@pytest.fixture
def package(tmp_path):
    (tmp_path / "copied").mkdir()
    shutil.copy(jit.__file__, tmp_path / "copied")
    (tmp_path / "copied" / "caller.py").write_text(CALLER)
    (tmp_path / "copied" / "callee.py").write_text(CALLEE.format(1))
    return tmp_path / "copied"


def value_and_cache_hits(package, first=""):
    program = f"{first}\nfrom copied.caller import doubled\nprint(doubled(), sum(doubled.stats.cache_hits.values()))"
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=package.parent, env=environment)
    return tuple(map(int, printed.split()))


def test_a_changed_callee_is_not_served_from_the_cache(package):
    assert [value_and_cache_hits(package) for _ in range(2)] == [(2, 0), (2, 1)]
    (package / "callee.py").write_text(CALLEE.format(21))
    assert value_and_cache_hits(package) == (42, 0)
    assert len(list(Path(package).rglob("caller.*.nbi"))) == 1


@pytest.mark.skipif(sys.platform == "win32", reason="it has no limit on the size of a file")
@pytest.mark.parametrize("room", [0, 3_000], ids=["no room", "room for the index alone"])
def test_a_full_disk_costs_only_the_cache(package, room):
    limit = "import resource, sys; sys.dont_write_bytecode = True; "  # Python would leave cut-off .pyc files
    limit += f"resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))"
    assert value_and_cache_hits(package, limit) == (2, 0)
    assert not list(package.rglob("*.nb[ic]*"))


WITHOUT_JIT = """
import warnings
import ccclust
from ccclust.engines.search import engine
from tests import naive, samples

warnings.simplefilter("error")
problem = samples.problem(9, 4)
engine._VERTICES_FOR_ONE_RUN = {}
result = ccclust.solve(problem, "{}", effort=0.01, gap_tolerance={})
samples.assert_sound(problem, result, naive.optimum(problem))
print(result.method, result.status)
"""


@pytest.mark.parametrize(("method", "shared_from", "tolerance"), [("sdp", 99, 1e-6), ("lowrank", 0, 0.1)])
def test_the_engines_run_as_plain_python(method, shared_from, tolerance):
    program = WITHOUT_JIT.format(shared_from, method, tolerance)
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, env=environment, text=True)
    assert printed.split() == [method, "optimal"]


def test_a_numba_without_the_private_option_works(package):
    removal = """
from numba.core.cpu import CPUTargetOptions
for owner in CPUTargetOptions.__mro__:
    if "_nrt" in vars(owner):
        del owner._nrt
"""
    assert value_and_cache_hits(package, removal) == (2, 0)


def without_a_file(decorator):
    namespace = {}
    exec("def double(x): return 2 * x", namespace)  # Numba finds no cache folder for such a function
    return decorator(namespace["double"])


def test_this_numba_gets_the_private_option():
    assert without_a_file(jit.inner_kernel).targetoptions["_nrt"] is False


def test_kernels_compile_where_no_cache_can_be_written_and_the_time_is_noted():
    start, before = time.time(), jit.compile_seconds()
    assert without_a_file(jit.kernel)(21) == 42
    assert jit.compile_seconds() > before
    assert jit.compile_seconds_since(start) == pytest.approx(jit.compile_seconds() - before, abs=1e-3)
    assert jit.compile_seconds_since(time.time()) == 0
