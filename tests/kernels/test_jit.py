import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from ccclust_kernels import cache, jit, processor

ROOT = Path(__file__).parents[2]
CALLER = "from .callee import value\nfrom .jit import kernel\n\n@kernel\ndef doubled():\n    return 2 * value()\n"
CALLEE = "from .jit import inner_kernel\n\n@inner_kernel\ndef value():\n    return {}\n"


@pytest.fixture
def package(tmp_path):
    (tmp_path / "copied").mkdir()
    for module in (jit, cache, processor):
        shutil.copy(module.__file__, tmp_path / "copied")
    (tmp_path / "copied" / "caller.py").write_text(CALLER)
    (tmp_path / "copied" / "callee.py").write_text(CALLEE.format(1))
    return tmp_path / "copied"


def value_and_cache_hits(package, first="", **settings):
    program = f"{first}\nfrom copied.caller import doubled\nprint(doubled(), sum(doubled.stats.cache_hits.values()))"
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"} | settings
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=package.parent, env=environment)
    return tuple(map(int, printed.split()))


def test_a_changed_callee_is_not_served_from_the_cache(package):
    assert [value_and_cache_hits(package) for _ in range(2)] == [(2, 0), (2, 1)]
    (package / "callee.py").write_text(CALLEE.format(21))
    assert value_and_cache_hits(package) == (42, 0)
    assert len(list(Path(package).rglob("caller.*.nbi"))) == 1


@pytest.mark.parametrize("setting", ["NUMBA_CPU_FEATURES", "CCCLUST_VECTOR_BYTES"])
def test_another_processor_shares_no_file_of_the_cache(package, setting):
    one, other = ({setting: value} for value in (("", "+sse2") if "NUMBA" in setting else ("16", "64")))
    found = [value_and_cache_hits(package, **settings) for settings in (one, other, one, other)]
    assert found == [(2, 0), (2, 0), (2, 1), (2, 1)]
    assert len(list(package.rglob("caller.*.nbi"))) == 2


@pytest.mark.parametrize(
    ("features", "width"), [("+avx,+avx2,+avx512f,+avx512bw", 64), ("+avx,+avx2,-avx512bw", 32), ("-avx,+sse2", 16)]
)
def test_a_wide_vector_is_as_wide_as_the_processors(features, width, monkeypatch):
    monkeypatch.delenv("CCCLUST_VECTOR_BYTES", raising=False)
    monkeypatch.setattr(processor, "_FEATURES", features)
    assert processor._vector_bytes() == width
    monkeypatch.setenv("CCCLUST_VECTOR_BYTES", "48")
    with pytest.raises(ValueError, match="must be 16, 32 or 64"):
        processor._vector_bytes()


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 0.5], ids=["empty", "cut off"])
def test_a_cache_file_that_a_crash_has_damaged_is_made_again(package, ending, kept):
    value_and_cache_hits(package)
    for path in package.rglob(f"*.{ending}"):
        path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    assert [value_and_cache_hits(package) for _ in range(2)] == [(2, 0), (2, 1)]


# Permissions do not bind root, so the two ways of asking for them are replaced.
READ_ONLY = """
import logging, os, sys, tempfile
logging.basicConfig(level=logging.INFO, filename="log.txt")
is_locked = lambda path: str(path).startswith({!r})
access, temporary_file = os.access, tempfile.TemporaryFile
os.access = lambda path, mode: access(path, mode) and not (mode & os.W_OK and is_locked(path))
tempfile.TemporaryFile = lambda dir: open(dir, "w") if is_locked(dir) else temporary_file(dir=dir)
"""


@pytest.mark.parametrize("home_too", [False, True])
@pytest.mark.parametrize("named", [False, True], ids=["beside the sources", "in NUMBA_CACHE_DIR"])
def test_a_filled_cache_is_used_although_it_is_read_only(package, named, home_too):
    home = package.with_name("copied-home" if home_too else "home")
    settings = {"HOME": str(home), "XDG_CACHE_HOME": str(home)}
    settings |= {"NUMBA_CACHE_DIR": str(package / "cache")} if named else {}
    assert value_and_cache_hits(package, **settings) == (2, 0)
    assert value_and_cache_hits(package, READ_ONLY.format(str(package)), **settings) == (2, 1)


@pytest.mark.parametrize(("locked", "promises_once"), [("nothing", True), ("/", False)])
def test_compiling_is_announced_and_said_to_be_once_only_if_it_is(package, locked, promises_once):
    assert value_and_cache_hits(package, READ_ONLY.format(locked)) == (2, 0)
    (line,) = package.with_name("log.txt").read_text().splitlines()
    assert "Compiling" in line
    assert ("once" in line) == promises_once


# Numba's own modules have taken what they need by then, so only ours miss the names.
RENAMED = """
import sys
import numba
numba.njit(lambda x: x + 1)(1)
for name in ("cgutils", "codegen", "compiler", "event", "registry", "caching"):
    delattr(numba.core, name)
    sys.modules["numba.core." + name] = None
"""


def test_every_kernel_can_be_imported_from_a_numba_that_has_renamed_its_internals():
    program = f"""{RENAMED}
import importlib, pkgutil
import ccclust_kernels
modules = pkgutil.walk_packages(ccclust_kernels.__path__, "ccclust_kernels.")
print(*(importlib.import_module(module.name).__name__ for module in modules))
"""
    assert "ccclust_kernels.core.lanes" in subprocess.check_output([sys.executable, "-c", program], text=True).split()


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


SEPARATORS_WITHOUT_JIT = """
import numpy as np
from ccclust import separation
from tests import samples

y, z, _ = samples.fractional_point(6)
for routine in (separation.triangle, separation.partition, separation.subtour):
    cuts = routine(y, z, 5)
    print(len(cuts) > 0 and np.allclose(cuts.A @ np.r_[y.ravel(), z.ravel()] - cuts.rhs, cuts.violation))
"""


def test_the_separators_run_as_plain_python():
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    printed = subprocess.check_output([sys.executable, "-c", SEPARATORS_WITHOUT_JIT], cwd=ROOT, env=environment)
    assert printed.split() == [b"True"] * 3


def test_two_signatures_that_are_saved_unaware_of_each_other_get_two_files(package):
    (package / "caller.py").write_text("from .jit import kernel\n\n@kernel\ndef doubled(x=1):\n    return 2 * x\n")
    value_and_cache_hits(package)
    for index in package.rglob("*.nbi"):
        index.unlink()
    value_and_cache_hits(package, "from copied.caller import doubled; doubled(0.5)")
    for index in package.rglob("*.nbi"):
        index.unlink()
    value_and_cache_hits(package, "from copied.caller import doubled; doubled(1j)")
    assert len({path.name.split(".")[-2] for path in package.rglob("*.nbc")}) == 3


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
