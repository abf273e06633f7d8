"""One step of the power iteration for phases that advance by one cluster along each arc."""

import numpy as np

from ..arrays import PackedGraph, SingleComplexes, Singles
from ..core.packed import neighbour_ahead, row, unpacked
from ..core.prefetch import prefetch
from ..jit import inner_kernel


@inner_kernel
def advance_phases(
    graph: PackedGraph,
    angle: float,
    strengths: Singles,
    echoes: Singles,
    phases: SingleComplexes,
    previous: SingleComplexes,
    scale: float,
    mean: complex,
    cap: float,
    first: int,
    last: int,
) -> tuple[float, complex]:
    """Overwrite previous[first:last] with scale * (H (phases - mean) / strengths - echoes * previous), in O(entries).

    H is |flow| cos(angle) + coherence - i flow sin(angle). A new value that is larger than cap is cut back to it.
    Returns the sums over the new values z of strengths * |z|² and of strengths * z.
    """
    cos = np.float32(np.cos(angle))
    sin = np.float32(np.sin(angle))
    offset = np.complex64(mean)
    squares = 0.0
    total = 0j
    for u in range(np.uint64(first), np.uint64(last)):
        real = imag = np.float32(0)
        for entry in row(graph, u):
            prefetch(phases, neighbour_ahead(graph, entry))
            v, flow, coherence = unpacked(graph, entry)
            along = cos * abs(flow) + coherence
            across = sin * flow
            phase = phases[v] - offset
            real += along * phase.real + across * phase.imag
            imag += along * phase.imag - across * phase.real
        strength = np.float64(strengths[u])
        value = scale * (complex(real, imag) * (1 / strength) - echoes[u] * previous[u])
        size = np.sqrt(value.real**2 + value.imag**2)
        if size > cap:
            value = value * (cap / size)
            size = cap
        previous[u] = value
        squares = squares + strength * size * size
        total = total + strength * value
    return squares, total
