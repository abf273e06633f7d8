"""A tabu search of your own, compiled by Numba, on the gains and moves of ccclust_kernels."""

import numpy as np
from numba import njit

import ccclust_kernels as ck


@njit(nogil=True)
def tabu_search(graph, m, steps, tenure):
    """Always make the best move, even at a loss. A vertex then rests, unless moving it would set a record."""
    state = ck.build_clustering(graph, ck.greedy(graph, m), m)
    n = state.labels.size
    rests_until = np.zeros(n, np.int64)
    value = best_value = ck.objective(graph, state)
    best_labels = state.labels.copy()
    for step in range(steps):
        most, vertex, target = -np.inf, -1, -1
        for u in range(n):
            if state.sizes[state.labels[u]] == 1:
                continue  # no cluster may be empty
            for cluster in range(m):
                gain = ck.gain(graph, state, u, cluster)
                is_allowed = rests_until[u] <= step or value + gain > best_value
                if cluster != state.labels[u] and is_allowed and gain > most:
                    most, vertex, target = gain, u, cluster
        if vertex < 0:
            continue
        ck.move(graph, state, vertex, target)
        rests_until[vertex] = step + tenure + step % tenure  # a rest of fixed length would let it go in circles
        value += most
        if value > best_value:
            best_value = value
            best_labels[:] = state.labels
    return best_value, best_labels


if __name__ == "__main__":
    graph = ck.build_graph(np.random.default_rng(0).random((60, 60)))
    print("greedy", tabu_search(graph, 5, 0, 1)[0])
    print("tabu  ", tabu_search(graph, 5, 20_000, 8)[0])
