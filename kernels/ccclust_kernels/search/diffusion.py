"""Diffusion on the graph, which ranks the vertices by their nearness to a source."""

import numpy as np

from ..arrays import Floats, Graph
from ..jit import inner_kernel


@inner_kernel
def diffuse(graph: Graph, strengths: Floats, heat: Floats, steps: int) -> None:
    """Each step fills heat[step + 1] with 0.3 heat[step] plus its weighted mean over the neighbours, in O(entries)."""
    for visit in range(steps * strengths.size):
        step = visit // strengths.size
        u = visit % strengths.size
        before = heat[step]
        start = graph.starts[u]
        end = graph.starts[u + 1]
        flow = graph.flow[start:end]
        coherence = graph.coherence[start:end]
        neighbours = graph.neighbours[start:end]
        total = 0.0
        for entry in range(end - start):
            total += (abs(flow[entry]) + coherence[entry]) * before[np.uint32(neighbours[entry])]
        heat[step + 1, u] = 0.3 * before[u] + total / max(strengths[u], 1.0)
