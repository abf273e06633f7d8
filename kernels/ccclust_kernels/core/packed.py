"""A large graph at eight bytes an entry. Passes over it are bound by memory, so its size decides their speed.

From its top bit down, an entry holds the leading 24 bits of the flow as a float32, the leading 17 of the coherence
without its sign, and the neighbour in 23.
"""

import numpy as np

from ..arrays import Ints, PackedGraph, Pairs, Singles
from ..jit import inner_kernel
from .prefetch import prefetch

NEIGHBOUR_BITS = 23
_FLOW_SIGN = np.uint64(2**63)


@inner_kernel
def _packed_weights(flow: float, coherence: float) -> np.uint64:
    flow_bits = (np.uint64(np.float32(flow).view(np.uint32)) + np.uint64(2**7)) >> np.uint64(8)
    coherence_bits = (np.uint64(np.float32(coherence).view(np.uint32)) + np.uint64(2**13)) >> np.uint64(14)
    return flow_bits << np.uint64(40) | coherence_bits << np.uint64(NEIGHBOUR_BITS)


@inner_kernel
def unpacked(entry: np.uint64) -> tuple[np.uint64, np.float32, np.float32]:
    """The neighbour, flow and coherence of an entry."""
    flow = np.uint32(entry >> np.uint64(32) & np.uint64(0xFFFFFF00)).view(np.float32)
    coherence = np.uint32(entry >> np.uint64(9) & np.uint64(0x7FFFC000)).view(np.float32)
    return entry & np.uint64(2**NEIGHBOUR_BITS - 1), flow, coherence


@inner_kernel
def neighbour_ahead(graph: PackedGraph, entry: int) -> np.uint64:
    """The neighbour that a pass in row order will reach by the time that its data can be fetched."""
    return unpacked(graph.entries[np.uint64(min(np.int64(entry) + 48, np.int64(graph.entries.size - 1)))])[0]


@inner_kernel
def pack_pairs(
    pairs: Pairs, alpha: float, unit: float, graph: PackedGraph, cursors: Ints, start: int, stop: int, step: int
) -> None:
    """Write both entries of the pairs in range(start, stop, step) at their rows' cursors, which move by step.

    One thread can so fill the rows from their fronts while another fills them from their backs.
    """
    for pair in range(start, stop, step):
        if 0 <= pair + 32 * step < pairs.second.size:
            prefetch(cursors, pairs.second[pair + 32 * step])
            prefetch(graph.entries, cursors[pairs.second[pair + 16 * step]])
        u, v = np.uint64(pairs.first[pair]), np.uint64(pairs.second[pair])
        forward, backward = pairs.forward[pair], pairs.backward[pair]
        weights = _packed_weights(alpha * (forward - backward) * unit, (1 - alpha) * (forward + backward) * unit)
        graph.entries[np.uint64(cursors[u])] = weights | v
        graph.entries[np.uint64(cursors[v])] = weights ^ _FLOW_SIGN | u
        cursors[u] += step
        cursors[v] += step


@inner_kernel
def measure_rows(graph: PackedGraph, strengths: Singles, norms: Singles, first: int, last: int) -> None:
    """Write the sum and the Euclidean norm of each row's absolute weights, for the vertices first..last-1."""
    for u in range(first, last):
        total = squares = 0.0
        for entry in range(np.uint64(graph.starts[u]), np.uint64(graph.starts[u + 1])):
            _, flow, coherence = unpacked(graph.entries[entry])
            weight = np.float64(abs(flow) + coherence)
            total += weight
            squares += weight * weight
        strengths[u], norms[u] = total, np.sqrt(squares)
