"""Groups of vertices that shift along the cycle as one, which keeps all the weight that they earn within."""

import numpy as np

from ..arrays import Bytes, Groups, Indices, PackedGraph, Singles
from ..core.packed import row, unpacked
from ..core.prefetch import prefetch
from ..jit import inner_kernel, kernel
from .heat_bath import padded_zeros, take_best

# A group weighs at most this many of its neighbours as mates, so that their sums stay in the nearest cache.
SLOTS = 2048
# A mate must earn more than this share of the weight between the two.
LEAST_SHARE = np.float32(0.3)


@inner_kernel
def _reach(graph: PackedGraph, labels: Bytes, groups: Groups, member: int) -> np.uint64:
    """This member. Members lie all over memory, so it asks for the start, row and neighbours of those to come."""
    members = groups.members
    if member + 9 < members.size:
        prefetch(graph.starts, members[member + 9])
        u = members[member + 5]
        prefetch(labels, u)
        for entry in range(graph.starts[u], graph.starts[u + 1] + 9, 10):
            prefetch(graph.entries, entry)
        u = members[member + 2]
        for entry in row(graph, u):
            v = unpacked(graph, entry)[0]
            prefetch(groups.of_vertex, v)
            prefetch(labels, v)
    return np.uint64(members[member])


@kernel
def shift_groups(graph: PackedGraph, labels: Bytes, m: int, groups: Groups, first: int, last: int) -> int:
    """Give each of the groups first..last-1 its best shift, in O(entries). Returns how many moved.

    The labels come twice over, as for heat_bath.
    """
    n = np.uint64(groups.of_vertex.size)
    n_moved = 0
    flow_at = padded_zeros(m)
    coherence_at = padded_zeros(m)
    for group in range(first, last):
        for member in range(groups.starts[group], groups.starts[group + 1]):
            u = _reach(graph, labels, groups, member)
            own = np.int64(labels[u])
            for entry in row(graph, u):
                v, flow, coherence = unpacked(graph, entry)
                other = groups.of_vertex[v]
                if other != group:
                    offset = labels[v + n * np.uint64((first <= other) & (other < last))] - own
                    at = np.uint64(offset + m * (offset < 0))
                    flow_at[at] += flow
                    coherence_at[at] += coherence
        shift = take_best(flow_at, coherence_at, np.float32(0), np.uint64(0))
        if shift:
            n_moved += 1
            for member in range(groups.starts[group], groups.starts[group + 1]):
                u = np.uint64(groups.members[member])
                labels[u + n] = (labels[u] + shift) % np.uint64(m)
    return n_moved


@kernel
def choose_mates(
    graph: PackedGraph, labels: Bytes, m: int, groups: Groups, appeal: Singles, mates: Indices, first: int, last: int
) -> None:
    """For each of the groups first..last-1, write the neighbour that it earns most with, times that one's appeal.

    A group without a mate gets its own number. Of neighbours that share a slot, only the first counts. O(entries).
    """
    holders = np.full(SLOTS, -1, np.int32)
    earned = np.zeros(SLOTS, np.float32)
    used = np.zeros(SLOTS, np.uint32)
    # What a unit of flow and of coherence earns, by the difference of the labels plus m.
    flow_earns = np.zeros(2 * m, np.float32)
    coherence_earns = np.zeros(2 * m, np.float32)
    flow_earns[1] = flow_earns[m + 1] = coherence_earns[m] = 1
    flow_earns[m - 1] = flow_earns[2 * m - 1] = -1
    for group in range(first, last):
        n_used = 0
        for member in range(groups.starts[group], groups.starts[group + 1]):
            u = _reach(graph, labels, groups, member)
            back = np.uint64(m - labels[u])
            for entry in row(graph, u):
                v, flow, coherence = unpacked(graph, entry)
                other = groups.of_vertex[v]
                at = labels[v] + back
                slot = np.uint64(other & (SLOTS - 1))
                if holders[slot] < 0 and other != group:
                    holders[slot] = other
                    earned[slot] = 0
                    used[n_used] = slot
                    n_used += 1
                if holders[slot] == other:
                    earned[slot] += flow * flow_earns[at] + coherence * coherence_earns[at]
                    earned[slot] -= LEAST_SHARE * (abs(flow) + coherence)
        best = 0.0
        mates[group] = group
        for position in range(n_used):
            slot = np.uint64(used[position])
            other = holders[slot]
            holders[slot] = -1
            if earned[slot] > 0 and earned[slot] * appeal[other] > best:
                best = earned[slot] * appeal[other]
                mates[group] = other


@inner_kernel
def _root(parents: Indices, group: np.int32) -> np.int32:
    while parents[group] != group:
        parents[group] = parents[parents[group]]
        group = parents[group]
    return group


@kernel
def number_trees(mates: Indices) -> tuple[Indices, int]:
    """A number for each item that it shares with its mate, and how many numbers there are, by union and find."""
    parents = np.empty(mates.size, np.int32)
    for item in range(mates.size):
        parents[item] = item
    for item in range(mates.size):
        one = _root(parents, np.int32(item))
        other = _root(parents, mates[item])
        parents[max(one, other)] = min(one, other)
    count = 0
    for item in range(mates.size):  # a parent comes before its children, so it has its new number by then
        is_root = parents[item] == item
        parents[item] = count if is_root else parents[parents[item]]
        count += is_root
    return parents, count


@kernel
def merge_groups(groups: Groups, mates: Indices) -> Groups:
    """Each group joined with its mate, numbered in the order of their first vertices, in about O(n)."""
    parents, count = number_trees(mates)
    of_vertex = np.empty_like(groups.of_vertex)
    members = np.empty_like(groups.members)
    starts = np.zeros(count + 2, np.int32)
    for u in range(of_vertex.size):
        of_vertex[u] = parents[groups.of_vertex[u]]
        starts[of_vertex[u] + 2] += 1
    for group in range(count):
        starts[group + 2] += starts[group + 1]
    for u in range(of_vertex.size):
        members[starts[of_vertex[u] + 1]] = u
        starts[of_vertex[u] + 1] += 1
    return Groups(of_vertex, starts[:-1], members)
