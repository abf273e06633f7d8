"""The Numba kernels of ccclust, for a search or a solver of your own.

All but `build_graph` can be called from your own `@njit` code. They allocate what they need, release the GIL, and raise
a ValueError rather than leave their arrays. Values are on the scale of Q. The submodules are internal.

Examples
--------
>>> import ccclust_kernels as ck
>>> import numpy as np
>>> graph = ck.build_graph(np.roll(np.eye(6), 1, axis=1), 0.5)  # a ring of six vertices
>>> state = ck.build_clustering(graph, ck.greedy(graph, 3), 3)
>>> ck.exchange(graph, state), state.labels.tolist()
(3.0, [0, 1, 2, 0, 1, 2])
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .arrays import Clustering, Graph
    from .building import build_graph
    from .clustering import build_clustering, gain, move, objective, swap, swap_gain
    from .paper.exchange import exchange
    from .paper.greedy import greedy
    from .paper.rounding import rounding
    from .paper.rows import Cuts
    from .paper.separators import partition, subtour, triangle
    from .search.anneal import anneal

__all__ = [
    "Clustering",
    "Cuts",
    "Graph",
    "anneal",
    "build_clustering",
    "build_graph",
    "exchange",
    "gain",
    "greedy",
    "move",
    "objective",
    "partition",
    "rounding",
    "subtour",
    "swap",
    "swap_gain",
    "triangle",
]

# A module is loaded when one of its names is first used, so that a program waits for no kernel that it does not call.
_NAMES_BY_MODULE = {
    "arrays": ("Clustering", "Graph"),
    "building": ("build_graph",),
    "clustering": ("build_clustering", "gain", "move", "objective", "swap", "swap_gain"),
    "paper.exchange": ("exchange",),
    "paper.greedy": ("greedy",),
    "paper.rounding": ("rounding",),
    "paper.rows": ("Cuts",),
    "paper.separators": ("partition", "subtour", "triangle"),
    "search.anneal": ("anneal",),
}


def __getattr__(name: str) -> Any:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            globals()[name] = getattr(importlib.import_module(f".{module}", __name__), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
