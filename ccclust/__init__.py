"""Cycle clustering: split a directed graph into a cycle of clusters that carries as much net flow as possible.

Start with `find_cycle`, for a Markov model, sequences of states or a recording. `solve` proves a `Problem`'s optimum.
"""

import importlib
from typing import TYPE_CHECKING, Any

from . import _former

if TYPE_CHECKING:
    from . import datasets, heuristics, plotting, separation
    from .certificates import Checked, check
    from .core.checks import InputWarning, ResultWarning
    from .cycles.compare import Comparison
    from .cycles.find import find_cycle
    from .cycles.result import Cycle
    from .engines.mip.export import write_model
    from .estimator import CycleClustering
    from .evidence.significance import Significance, significance
    from .modelling import MipModel, build_model
    from .problem import Problem
    from .reading import read
    from .result import Result
    from .separation import Cuts
    from .solver import solve
    from .sweeps import Sweep, sweep
    from .writing import write

__version__ = "0.2.0"
__all__ = [
    "Checked",
    "Comparison",
    "Cuts",
    "Cycle",
    "CycleClustering",
    "InputWarning",
    "MipModel",
    "Problem",
    "Result",
    "ResultWarning",
    "Significance",
    "Sweep",
    "build_model",
    "check",
    "datasets",
    "find_cycle",
    "heuristics",
    "plotting",
    "read",
    "separation",
    "significance",
    "solve",
    "sweep",
    "write",
    "write_model",
]

# Names load on first use, so that `ccclust --help` waits for neither NumPy nor Numba.
_HOMES = {
    "Checked": "certificates",
    "Comparison": "cycles.compare",
    "Cuts": "separation",
    "Cycle": "cycles.result",
    "CycleClustering": "estimator",
    "InputWarning": "core.checks",
    "MipModel": "modelling",
    "Problem": "problem",
    "Result": "result",
    "ResultWarning": "core.checks",
    "Significance": "evidence.significance",
    "Sweep": "sweeps",
    "build_model": "modelling",
    "check": "certificates",
    "find_cycle": "cycles.find",
    "read": "reading",
    "significance": "evidence.significance",
    "solve": "solver",
    "sweep": "sweeps",
    "write": "writing",
    "write_model": "engines.mip.export",
}
_former.stand_in_for_moved_modules()


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        globals()[name] = getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
        return globals()[name]
    if name in __all__:
        return importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
