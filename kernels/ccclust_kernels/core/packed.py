"""A large graph at six bytes an entry, where a Graph takes twenty.

From its top bit down, an entry holds its weight |flow| + coherence as a float with 6 bits of exponent and 8 of
fraction, the flow's signed share of that in 11 bits, and the neighbour in 23.
"""

import numpy as np

from ..arrays import Entries, Indices, PackedGraph, Pairs, Singles
from ..jit import inner_kernel
from .prefetch import prefetch

ENTRY = np.dtype([("low", np.uint32), ("high", np.uint16)])
# A weight must be below 2**24. One below this is stored as this.
LEAST_WEIGHT = 2.0**-40
_LEAST_BITS = int(np.float32(LEAST_WEIGHT).view(np.uint32))
_NEIGHBOUR = np.uint64(2**23 - 1)
_WHOLE_SHARE = 1023
_ENTRIES_AHEAD = 48


@inner_kernel
def _write(entries: Entries, entry: int, neighbour: int, weight: float, share: float) -> None:
    weight_bits = (np.int64(np.float32(weight).view(np.uint32)) - _LEAST_BITS + 2**14) >> 15
    word = weight_bits << 34 | (np.int64(np.rint(share * _WHOLE_SHARE)) & 2047) << 23 | neighbour
    record = entries[np.uint64(entry)]
    record["low"] = word & 0xFFFFFFFF
    record["high"] = word >> 32


@inner_kernel
def unpacked(graph: PackedGraph, entry: int) -> tuple[np.uint64, np.float32, np.float32]:
    """The neighbour, flow and coherence of an entry."""
    record = graph.entries[np.uint64(entry)]
    word = np.int64(record["high"]) << 32 | np.int64(record["low"])
    weight = np.uint32((word >> 34 << 15) + _LEAST_BITS).view(np.float32)
    flow = weight * (np.float32(np.int32(word << 30 >> 53)) * np.float32(1 / _WHOLE_SHARE))
    return np.uint64(word) & _NEIGHBOUR, flow, weight - abs(flow)


@inner_kernel
def neighbour_ahead(graph: PackedGraph, entry: int) -> np.uint64:
    """The neighbour that a pass in row order will reach by the time that its data can be fetched."""
    return unpacked(graph, min(entry + _ENTRIES_AHEAD, graph.entries.size - 1))[0]


@inner_kernel
def row(graph: PackedGraph, u: int | np.uint64) -> range:
    """The entries of a vertex."""
    return range(np.int64(graph.starts[np.uint64(u)]), np.int64(graph.starts[np.uint64(u) + np.uint64(1)]))


@inner_kernel
def pack_pairs(
    pairs: Pairs, alpha: float, unit: float, graph: PackedGraph, cursors: Indices, start: int, stop: int, step: int
) -> None:
    """Write both entries of the pairs in range(start, stop, step) at their rows' cursors, which move by step.

    One thread can so fill the rows from their fronts while another fills them from their backs.
    """
    for pair in range(start, stop, step):
        if 0 <= pair + 32 * step < pairs.second.size:
            prefetch(cursors, pairs.second[pair + 32 * step])
            prefetch(graph.entries, cursors[pairs.second[pair + 16 * step]])
        u = pairs.first[pair]
        v = pairs.second[pair]
        flow = alpha * (pairs.forward[pair] - pairs.backward[pair]) * unit
        weight = max(abs(flow) + (1 - alpha) * (pairs.forward[pair] + pairs.backward[pair]) * unit, LEAST_WEIGHT)
        _write(graph.entries, cursors[np.uint64(u)], v, weight, flow / weight)
        _write(graph.entries, cursors[np.uint64(v)], u, weight, -flow / weight)
        cursors[np.uint64(u)] += step
        cursors[np.uint64(v)] += step


@inner_kernel
def measure_rows(graph: PackedGraph, strengths: Singles, norms: Singles, first: int, last: int) -> None:
    """Write the sum and the Euclidean norm of each row's absolute weights, for the vertices first..last-1."""
    for u in range(first, last):
        total = squares = 0.0
        for entry in row(graph, u):
            _, flow, coherence = unpacked(graph, entry)
            weight = np.float64(abs(flow) + coherence)
            total += weight
            squares += weight * weight
        strengths[u], norms[u] = total, np.sqrt(squares)
