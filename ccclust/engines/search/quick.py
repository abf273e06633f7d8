"""A search of a few milliseconds, for a caller that compares many clusterings, and improves the one it keeps."""

from ccclust_kernels.arrays import Ints

from ...core.instance import Instance
from ...run.deadline import Deadline
from .graph import integer_graph
from .independent.spectral import spectral_labels
from .independent.steps import fresh_start
from .local import COLD, WARM, LocalSearch, SearchGraph

_SWEEPS = 16
# Random starts cost little on a few states, which is where a spectral one is least sure.
_VERTICES_IN_ALL_STARTS = 200
_MOST_STARTS = 8


def quick_labels(instance: Instance, seed: int, start: Ints | None = None, margin: float = 0.0) -> Ints:
    """The best of a spectral start, some random ones, and the one that is given, which wins a near tie."""
    graph = SearchGraph(integer_graph(instance), instance.n_clusters)
    search = LocalSearch((seed,), Deadline())
    found = [search.anneal(graph, spectral_labels(search, graph, _SWEEPS), _SWEEPS, WARM, COLD)]
    n_random = min(max(_VERTICES_IN_ALL_STARTS // graph.n, 1), _MOST_STARTS)
    found += [fresh_start(search, graph, _SWEEPS) for _ in range(n_random)]
    best = max(found, key=lambda candidate: candidate.value)
    if start is None:
        return best.labels
    own = search.anneal(graph, start, _SWEEPS, WARM, COLD)
    return own.labels if own.value >= best.value - margin * abs(best.value) else best.labels
