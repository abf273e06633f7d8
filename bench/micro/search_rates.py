"""The kernels of the search on large graphs, on one core, beside a plain loop over the same memory."""

import argparse
import time
from collections.abc import Callable

import numba
import numpy as np
from scipy.sparse import load_npz

import ccclust
from ccclust.engines.search.shared.graph import PackedSearchGraph, packed_graph
from ccclust.engines.search.shared.runner import SweepRunner
from ccclust.problem import instance_of
from ccclust.run.deadline import Deadline
from ccclust.run.threads import Team
from ccclust_kernels.arrays import Groups
from ccclust_kernels.core.packed import measure_rows, pack_pairs
from ccclust_kernels.search.groups import choose_mates, merge_groups, shift_groups
from ccclust_kernels.search.heat_bath import heat_bath
from ccclust_kernels.search.power_step import advance_phases

from ..harness.rows import print_table
from ..reports.search_scale import M, stored

NEIGHBOUR = 2**23 - 1


@numba.njit
def add_entries(entries):
    total = 0
    for entry in entries:
        total += entry["low"] + entry["high"]
    return total


@numba.njit
def add_neighbours(graph, rows, values):
    """For these rows, each entry's weight times a value of its neighbour."""
    total = values[0] * 0
    for u in rows:
        for entry in graph.entries[graph.starts[u] : graph.starts[u + 1]]:
            total += entry["high"] * values[np.uint64(entry["low"] & NEIGHBOUR)]
    return total


@numba.njit
def scatter_pairs(pairs, entries, cursors):
    for pair in range(pairs.first.size):
        for u in (pairs.first[pair], pairs.second[pair]):
            entries[cursors[u]]["low"] = pairs.forward[pair] + pairs.backward[pair]
            cursors[u] += 1


@numba.njit
def scatter_vertices(of_vertex, mates, members):
    for u in range(of_vertex.size):
        members[mates[of_vertex[u]]] = u


def cpu_seconds(call: Callable[[], object]) -> float:
    """The least of three calls, which leaves out compiling."""
    clock = [time.process_time()]
    for _ in range(3):
        call()
        clock.append(time.process_time())
    return float(np.diff(clock).min())


def rates(family: str, size: int) -> dict[str, list[float]]:
    """Nanoseconds for each entry of the graph: the kernel's, and the plain loop's."""
    path, crew = stored(family, size), SweepRunner(0, Deadline(), Team(1))
    instance = instance_of(ccclust.Problem(load_npz(path), M))
    graph, n, pairs = packed_graph(instance, crew), instance.n_vertices, instance.pairs
    terrain, labels = (
        PackedSearchGraph(instance, graph, crew),
        np.tile(np.load(path.with_suffix(".npy")).astype(np.uint8), 2),
    )
    rows, ones, spare = np.arange(n, dtype=np.int32), np.ones(n, np.float32), np.empty((2, n), np.float32)
    phases, previous = np.exp(1j * labels).astype(np.complex64).reshape(2, n)
    mates, single = np.empty(n, np.int32), Groups(rows, np.arange(n + 1, dtype=np.int32), rows)
    choose_mates(graph, labels, M, single, ones, mates, 0, n)
    groups = merge_groups(single, mates)
    count, other = groups.starts.size - 1, graph._replace(entries=graph.entries.copy())
    calls = {
        "pack_pairs": (
            lambda: pack_pairs(pairs, instance.alpha, 1.0, other, graph.starts[:-1].copy(), 0, pairs.first.size, 1),
            lambda: scatter_pairs(pairs, other.entries, graph.starts[:-1].copy()),
        ),
        "measure_rows": (lambda: measure_rows(graph, *spare, 0, n), lambda: add_entries(graph.entries)),
        "advance_phases": (
            lambda: advance_phases(graph, 1.0, terrain.strengths, ones, phases, previous, 0.5, 0j, 1.0, 0, n),
            lambda: add_neighbours(graph, rows, phases),
        ),
        "heat_bath": (
            lambda: (
                heat_bath(graph, labels, M, terrain.scales, 0.2, 0, 0, n // 2)
                + heat_bath(graph, labels, M, terrain.scales, 0.2, 0, n // 2, n)
            ),
            lambda: add_neighbours(graph, rows, labels),
        ),
        "choose_mates": (
            lambda: choose_mates(graph, labels, M, groups, ones, np.empty(count, np.int32), 0, count),
            lambda: add_neighbours(graph, groups.members, groups.of_vertex),
        ),
        "shift_groups": (
            lambda: shift_groups(graph, labels, M, groups, 0, count),
            lambda: add_neighbours(graph, groups.members, groups.of_vertex),
        ),
        "merge_groups": (lambda: merge_groups(single, mates), lambda: scatter_vertices(rows, mates, rows.copy())),
    }
    return {name: [1e9 * cpu_seconds(call) / graph.entries.size for call in both] for name, both in calls.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--family", default="limit_cycle", choices=["buried_ring", "limit_cycle"])
    parser.add_argument("--sizes", type=int, nargs="+", default=[100_000, 1_000_000])
    arguments = parser.parse_args()
    found = [rates(arguments.family, size) for size in arguments.sizes]
    header = [cell for size in arguments.sizes for cell in (f"n = {size:,}", "the plain loop")]
    print_table(
        ["ns an entry", *header], [[name, *(cell for each in found for cell in each[name])] for name in found[0]]
    )


if __name__ == "__main__":
    main()
