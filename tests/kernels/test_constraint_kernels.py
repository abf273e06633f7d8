import itertools

import numpy as np
import pytest

from ccclust.engines.search.constrained.graph import ConstrainedGraph
from ccclust.engines.search.local import random_stream
from ccclust.problem import instance_of
from ccclust_kernels.arrays import Prices
from ccclust_kernels.constraints.backtracking import FOUND, IMPOSSIBLE, UNDECIDED, backtrack
from ccclust_kernels.constraints.penalties import book_labels, cool_within
from ccclust_kernels.core.gains import clustering_of
from ccclust_kernels.sdp.ties import best_labelling
from tests import naive, samples


@pytest.mark.parametrize("seed", range(60))
def test_backtracking_finds_a_labelling_just_if_enumeration_does(seed):
    rng = np.random.default_rng(seed)
    n, m = 7, int(rng.integers(3, 5))
    pins = np.r_[rng.integers(m, size=2), np.full(n - 2, -1)]
    in_sets = rng.random((n, 4)) < 0.3
    sizes = rng.integers(1, 4, n).astype(float)
    loads, least = np.array([sizes, -sizes]), np.array([rng.integers(1, 4), -rng.integers(4, 8)], float)

    def holds(labels):
        members = np.eye(m)[labels]
        is_loaded = (np.einsum("fv,kvc->kfc", loads, members) >= least[:, None]).all(axis=(1, 2))
        are_apart = (np.einsum("vs,kvc->ksc", in_sets, members) <= 1).all(axis=(1, 2))
        return is_loaded & are_apart & (labels[:, :2] == pins[:2]).all(axis=1)

    given = pins, np.r_[0, in_sets.sum(axis=1).cumsum()], in_sets.nonzero()[1].copy(), loads, least, m
    labels = np.zeros(n, np.int64)
    exists = holds(np.indices((m,) * n).reshape(n, -1).T).any()
    assert backtrack(*given, 10**6, labels) == (FOUND if exists else IMPOSSIBLE)
    assert holds(labels[None])[0] or not exists
    assert backtrack(*given, 1, labels) == UNDECIDED or not exists


@pytest.mark.parametrize("kind", ["dense", "sparse"])
@pytest.mark.parametrize("heat", [0.0, 0.5])
def test_an_anneal_keeps_its_books_and_a_descent_ends_where_no_move_pays(kind, heat):
    n, m = 30, 4
    problem = samples.problem(n, m, kind, alpha=0.6)
    graph = ConstrainedGraph(
        instance_of(problem.constrained(fixed={0: 0}, apart=[(1, 2, 3)], min_size=7, min_share=0.2))
    )
    rows, search = graph.rows, graph.search_graph
    A, rhs = graph.constraints.cluster_rows()
    flow, coherence = naive.matrices(search.rows)
    state = clustering_of(search.rows, np.arange(n) // 8, m)
    prices = Prices(np.empty(rhs.size), graph.usual_prices.copy(), graph.usual_prices)

    def excess(labels):
        return A @ np.eye(m)[labels].ravel() - rhs

    def priced(labels):
        return naive.value(flow, coherence, labels, m) - prices.current @ np.maximum(excess(labels), 0)

    book_labels(rows, state.labels, m, prices.excess)
    random = random_stream((0,))
    for _ in range(12):
        before = priced(state.labels)
        _, n_moves, n_violated = cool_within(
            search.rows, state, rows, prices, search.scales, np.array([heat]), 1.0, 1.0, random
        )
        assert heat or priced(state.labels) > before or not n_moves
        assert np.array_equal(prices.excess, excess(state.labels))
        assert (n_violated, state.labels[0]) == ((prices.excess > 0).sum(), 0)
    assert np.array_equal(state.gains[:, :n], clustering_of(search.rows, state.labels, m).gains[:, :n])
    assert bool(n_moves) == bool(heat)
    for u, cluster in itertools.product(range(1, n if not heat else 0), range(m)):
        assert priced(np.where(np.arange(n) == u, cluster, state.labels)) <= priced(state.labels) + 1


def test_two_vertices_change_places_where_neither_may_move_alone():
    problem = samples.quiet_problem(samples.planted(12, 3), 3).constrained(min_size=4)
    graph = ConstrainedGraph(instance_of(problem))
    search = graph.search_graph
    state = clustering_of(search.rows, np.r_[0, 2, 1, np.arange(3, 12) % 3], 3)
    prices = Prices(np.zeros(3), np.full(3, 1e15), np.full(3, 1e15))
    cool_within(search.rows, state, graph.rows, prices, search.scales, np.zeros(3), 1.0, 1.0, random_stream((0,)))
    assert state.labels.tolist() == [0, 1, 2] * 4


@pytest.mark.parametrize("seed", range(10))
def test_enumeration_keeps_to_the_loads_and_the_barred_offsets(seed):
    rng = np.random.default_rng(seed)
    n, m = 6, 3
    weights = np.where(rng.random((15, m)) < 0.1, -np.inf, rng.normal(size=(15, m)))
    counts = np.eye(m, dtype=np.int64)[np.zeros(n, int)]
    loads = rng.integers(0, 3, (1, n, m)).astype(float)
    least = np.array([loads.sum() // m])
    best = -np.inf
    for labels in naive.clusterings(n, m):
        if sum(np.roll(loads[0, group], labels[group]) for group in range(n)).min() >= least[0]:
            best = max(best, weights[naive.offsets(labels, m) > 0].sum())
    assert best_labelling(weights, counts, loads, least, np.zeros(n, np.int64)) == pytest.approx(best)
