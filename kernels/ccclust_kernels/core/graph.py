"""Building the graph that the heuristics work on, and contracting groups of its vertices."""

import numpy as np

from ..arrays import Graph, Indices, Ints, Pairs
from ..jit import inner_kernel, kernel
from .aligned import aligned_zeros, whole_lines

# A row with at least n / FULL_ROW entries is padded to length n, since a vectorised pass over it is then faster.
FULL_ROW = 6
# The weights after the last row, which the last vector of a full row reaches into.
SPARE_ENTRIES = 8


def graph_of(pairs: Pairs, n: int, alpha: float, unit: float, quantum: float) -> Graph:
    """Each weight is multiplied by unit, rounded to a whole number, and multiplied by quantum, a power of two."""
    starts = np.zeros(n + 1, np.int64)
    plan_rows(pairs, alpha, unit, starts)
    size = int(starts[-1])
    flow, coherence = aligned_zeros((2, whole_lines(size + SPARE_ENTRIES, np.float64)), np.float64)
    graph = Graph(starts, np.zeros(size, np.int32), flow, coherence, np.zeros(n), stamp=0)
    fill_rows(pairs, alpha, unit, quantum, graph, np.zeros(n, np.int64))
    return graph


@inner_kernel
def _integer_weights(pairs: Pairs, pair: int, alpha: float, unit: float) -> tuple[float, float]:
    forward = pairs.forward[pair]
    backward = pairs.backward[pair]
    return np.rint(alpha * (forward - backward) * unit), np.rint((1 - alpha) * (forward + backward) * unit)


@inner_kernel
def plan_rows(pairs: Pairs, alpha: float, unit: float, starts: Ints) -> None:
    """Turn starts, n + 1 zeros, into the row starts of the graph whose weights are multiplied by unit."""
    n = starts.size - 1
    for pair in range(pairs.first.size):
        flow, coherence = _integer_weights(pairs, pair, alpha, unit)
        if flow != 0 or coherence != 0:
            starts[pairs.first[pair] + 1] += 1
            starts[pairs.second[pair] + 1] += 1
    for u in range(n):
        starts[u + 1] = starts[u] + (n if starts[u + 1] * FULL_ROW >= n else starts[u + 1])


@inner_kernel
def fill_rows(pairs: Pairs, alpha: float, unit: float, quantum: float, graph: Graph, filled: Ints) -> None:
    """Write the entries of a zeroed graph whose starts come from plan_rows. filled is n zeros of workspace."""
    starts = graph.starts
    n = filled.size
    for u in range(n):
        if starts[u + 1] - starts[u] == n:
            for v in range(n):
                graph.neighbours[starts[u] + v] = v
    for pair in range(pairs.first.size):
        flow, coherence = _integer_weights(pairs, pair, alpha, unit)
        if flow != 0 or coherence != 0:
            u = pairs.first[pair]
            v = pairs.second[pair]
            for _ in range(2):
                entry = starts[u] + (v if starts[u + 1] - starts[u] == n else filled[u])
                filled[u] += 1
                graph.neighbours[entry] = v
                graph.flow[entry] = flow * quantum
                graph.coherence[entry] = coherence * quantum
                graph.strengths[u] += (abs(flow) + coherence) * quantum
                u, v, flow = v, u, -flow


@kernel
def member_lists(groups: Ints | Indices, n_groups: int) -> tuple[Ints, Ints]:
    """The vertices of each group as a linked list, in O(n): each group's first, and each vertex's next, or else -1."""
    first_member = np.empty(n_groups, np.int64)
    next_member = np.empty(groups.size, np.int64)
    for group in range(n_groups):
        first_member[group] = -1
    for u in range(groups.size):
        next_member[u] = first_member[groups[u]]
        first_member[groups[u]] = u
    return first_member, next_member


@kernel
def contract(graph: Graph, groups: Ints, n_groups: int) -> Graph:
    """The graph with one vertex for each group, in O(entries).

    A labelling of the groups has the objective of the same labelling of their vertices, less a constant.
    """
    room = min(n_groups * n_groups, FULL_ROW * graph.neighbours.size)
    starts = np.empty(n_groups + 1, np.int64)
    neighbours = np.empty(room, np.int32)
    flow = np.empty(room + SPARE_ENTRIES)
    coherence = np.empty(room + SPARE_ENTRIES)
    strengths = np.empty(n_groups)
    flow_to = np.empty(n_groups)
    coherence_to = np.empty(n_groups)
    seen_by = np.empty(n_groups, np.int64)
    touched = np.empty(n_groups, np.int64)
    first_member, next_member = member_lists(groups, n_groups)
    for group in range(n_groups):
        seen_by[group] = -1
    starts[0] = 0
    for group in range(n_groups):
        n_touched = 0
        u = first_member[group]
        while u >= 0:
            for entry in range(np.uint64(graph.starts[u]), np.uint64(graph.starts[u + 1])):
                other = np.uint32(groups[np.uint32(graph.neighbours[entry])])
                if other == group:
                    continue
                if seen_by[other] != group:
                    seen_by[other] = group
                    flow_to[other] = 0
                    coherence_to[other] = 0
                    touched[n_touched] = other
                    n_touched += 1
                flow_to[other] += graph.flow[entry]
                coherence_to[other] += graph.coherence[entry]
            u = next_member[u]
        strengths[group] = 0.0
        full = n_touched * FULL_ROW >= n_groups
        length = n_groups if full else n_touched
        for column in range(length):
            mate = column if full else touched[column]
            place = starts[group] + column
            neighbours[place] = mate
            flow[place] = flow_to[mate] if seen_by[mate] == group else 0.0
            coherence[place] = coherence_to[mate] if seen_by[mate] == group else 0.0
            strengths[group] += abs(flow[place]) + coherence[place]
        starts[group + 1] = starts[group] + length
    end = starts[n_groups]
    for place in range(end, end + SPARE_ENTRIES):
        flow[place] = coherence[place] = 0.0
    return Graph(
        starts, neighbours[:end], flow[: end + SPARE_ENTRIES], coherence[: end + SPARE_ENTRIES], strengths, graph.stamp
    )
