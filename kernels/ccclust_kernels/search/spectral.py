"""One step of the power iteration for the phases that best fit the flow."""

from ..arrays import Complexes, Floats, Graph
from ..jit import inner_kernel


@inner_kernel
def pull_phases(graph: Graph, flow_weight: float, scales: Floats, phases: Complexes, pulled: Complexes) -> None:
    """pulled = diag(scales) H phases for the Hermitian matrix H = coherence - i flow_weight flow, in O(entries)."""
    for u in range(phases.size):
        total = 0j
        for entry in range(graph.starts[u], graph.starts[u + 1]):
            total += complex(graph.coherence[entry], -flow_weight * graph.flow[entry]) * phases[graph.neighbours[entry]]
        pulled[u] = scales[u] * total
