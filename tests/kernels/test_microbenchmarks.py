import importlib
import pkgutil
import sys

import numpy as np
import pytest
from numba.extending import is_jitted

import ccclust
from bench.micro.search import Heuristics
from bench.micro.separation import Separation
from bench.micro.suite import FAMILIES


def kernels_in(package):
    """Each module of the package that has imported a kernel, with that kernel's name there."""
    modules = [module for name, module in sys.modules.items() if name.startswith(f"{package}.")]
    return [
        (module, name, thing)
        for module in modules
        for name, thing in vars(module).items()
        if is_jitted(thing) and thing.__module__.startswith("ccclust_kernels")
    ]


def test_every_kernel_that_the_library_calls_is_timed(monkeypatch):
    for module in pkgutil.walk_packages(ccclust.__path__, "ccclust."):
        if module.name != "ccclust.__main__":
            importlib.import_module(module.name)
    families = [family(40, 6) for family in FAMILIES]
    cases = [getattr(family, name)() for family in families for name in family.names()]
    used, timed = {kernel for _, _, kernel in kernels_in("ccclust")}, set()
    for module, name, kernel in kernels_in("ccclust") + kernels_in("bench"):
        monkeypatch.setattr(module, name, lambda *given, kernel=kernel: timed.add(kernel) or kernel(*given))
    for case in cases:
        case.kernel()
    assert used
    assert {kernel.__name__ for kernel in used - timed} == set()


@pytest.mark.parametrize("name", ["triangle", "subtour"])
def test_a_plain_separator_does_the_same_work(name):
    case = getattr(Separation(30, 5), name)()
    assert case.kernel().violation[0] == pytest.approx(case.plain().max())


def test_the_plain_greedy_does_the_same_work():
    case = Heuristics(30, 5).greedy()
    assert np.array_equal(case.kernel(), case.plain())
