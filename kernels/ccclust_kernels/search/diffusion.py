"""Diffusion on the graph, which ranks the vertices by their nearness to a source."""

import numpy as np

from ..arrays import Floats, Graph
from ..core.lanes import larger, load, short_lanes, total, zeros_for
from ..jit import inner_kernel


@inner_kernel
def diffuse(graph: Graph, heat: Floats) -> None:
    """Fill each row of heat with 0.3 of the last, plus its weighted mean over the neighbours, in O(entries) each.

    The rows are whole vectors, padded with 0.
    """
    starts, neighbours, flow, coherence, strengths, _ = graph
    n = strengths.size
    for step in range(heat.shape[0] - 1):
        for u in range(n):
            start = starts[u]
            pulled = 0.0
            if starts[u + 1] - start == n:
                sums = zeros_for(heat)
                for v in range(0, n, short_lanes(heat)):
                    net = load(flow, start, v)
                    sums += (larger(net, 0.0 - net) + load(coherence, start, v)) * load(heat, step, v)
                pulled = total(sums)
            else:
                for entry in range(np.uint64(start), np.uint64(starts[u + 1])):
                    pulled += (abs(flow[entry]) + coherence[entry]) * heat[step, np.uint32(neighbours[entry])]
            heat[step + 1, u] = 0.3 * heat[step, u] + pulled / larger(strengths[u], 1.0)
