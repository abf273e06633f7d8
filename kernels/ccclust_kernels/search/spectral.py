"""The power iteration for the phases that best fit the flow. A complex vector is two rows, padded with 0."""

import numpy as np

from ..arrays import Floats, Graph
from ..core.lanes import larger, load, short_lanes, total, zeros_for
from ..jit import inner_kernel

N_VECTORS = 3
NOW, BEFORE, LEADING = range(N_VECTORS)


@inner_kernel
def pull_phases(graph: Graph, flow_weight: float, strengths: Floats, phases: Floats, pulled: Floats) -> float:
    """pulled = H phases / strengths for the Hermitian matrix H = coherence - i flow_weight flow, in O(entries).

    Returns its length in the norm that the strengths weigh.
    """
    starts, neighbours, flow, coherence = graph
    n = strengths.size
    square = 0.0
    for u in range(n):
        start = starts[u]
        real = imag = 0.0
        if starts[u + 1] - start == n:
            reals = imags = zeros_for(phases)
            for v in range(0, n, short_lanes(phases)):
                turning = flow_weight * load(flow, start, v)
                holding = load(coherence, start, v)
                reals += holding * load(phases, 0, v) + turning * load(phases, 1, v)
                imags += holding * load(phases, 1, v) - turning * load(phases, 0, v)
            real = total(reals)
            imag = total(imags)
        else:
            for entry in range(np.uint64(start), np.uint64(starts[u + 1])):
                other = np.uint32(neighbours[entry])
                real += coherence[entry] * phases[0, other] + flow_weight * flow[entry] * phases[1, other]
                imag += coherence[entry] * phases[1, other] - flow_weight * flow[entry] * phases[0, other]
        share = 1 / larger(strengths[u], 1.0)
        pulled[0, u] = share * real
        pulled[1, u] = share * imag
        square += share * (real * real + imag * imag)
    return square**0.5


@inner_kernel
def iterate_phases(graph: Graph, flow_weight: float, strengths: Floats, vectors: Floats, count: int) -> None:
    """So many steps with momentum. vectors[NOW] keeps its length of 1, and vectors[LEADING] receives the estimate."""
    for _ in range(count):
        eigenvalue = pull_phases(graph, flow_weight, strengths, vectors[NOW], vectors[LEADING])
        square = 0.0
        for part in range(2):
            for u in range(strengths.size):
                following = vectors[LEADING, part, u] - eigenvalue * eigenvalue / 4 * vectors[BEFORE, part, u]
                # The reversed cycle has the opposite eigenvalue, and has grown just as fast. This takes it out.
                vectors[LEADING, part, u] += eigenvalue * vectors[NOW, part, u]
                vectors[BEFORE, part, u] = vectors[NOW, part, u]
                vectors[NOW, part, u] = following
                square += larger(strengths[u], 1.0) * following * following
        scale = 1 / square**0.5 if square > 0 else 1.0
        for part in range(2):
            for u in range(strengths.size):
                vectors[NOW, part, u] *= scale
                vectors[BEFORE, part, u] *= scale
