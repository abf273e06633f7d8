"""The public kernels of the heuristics, as a user calls them."""

import copy
import itertools
import subprocess
import sys

import numpy as np
import pytest
from numba import njit
from scipy import sparse

import ccclust
import ccclust_kernels as ck
from ccclust_kernels.search.rng import random_state
from tests import naive, samples

ALPHA = 0.7


@pytest.fixture(params=[(9, 3, "dense"), (11, 5, "uneven"), (30, 4, "sparse"), (6, 6, "dense")], ids=str)
def case(request):
    n, m, kind = request.param
    Q = samples.weights(n, kind)
    graph = ck.build_graph(Q, ALPHA)
    return Q, m, graph, ck.build_clustering(graph, np.random.default_rng(1).permutation(n) % m, m)


def about(expected, Q):
    return pytest.approx(expected, rel=0, abs=1e-13 * Q.sum())


def change(Q, labels, other, m):
    return about(naive.objective(Q, other, m, ALPHA) - naive.objective(Q, labels, m, ALPHA), Q)


def assert_is_fresh(graph, state):
    fresh, n = ck.build_clustering(graph, state.labels, state.sizes.size), state.labels.size
    assert np.array_equal(state.sizes, np.bincount(state.labels))
    assert np.array_equal(state.gains[:, :n], fresh.gains[:, :n])


def test_the_objective_and_each_gain_are_on_the_scale_of_the_weights(case):
    Q, m, graph, state = case
    labels = list(state.labels)
    assert ck.objective(graph, state) == about(naive.objective(Q, labels, m, ALPHA), Q)
    for u, cluster in itertools.product(range(len(Q)), range(m)):
        expected = change(Q, labels, naive.with_label(labels, u, cluster), m)
        assert ck.gain(graph, state, u, cluster) == expected
        assert state.gains[cluster, u] - state.gains[labels[u], u] == expected


def test_a_swap_gains_what_swap_gain_says(case):
    Q, m, graph, state = case
    for u, v in itertools.product(range(6), repeat=2):
        labels = list(state.labels)
        swapped = naive.with_label(naive.with_label(labels, u, labels[v]), v, labels[u])
        assert ck.swap_gain(graph, state, u, v) == change(Q, labels, swapped, m)
        ck.swap(graph, state, u, v)
        assert list(state.labels) == swapped
    assert_is_fresh(graph, state)


@njit
def walk_at_random(graph, state, vertices, clusters):
    gained = 0.0
    for step in range(vertices.size):
        u = vertices[step]
        if state.sizes[state.labels[u]] > 1:
            gained += ck.gain(graph, state, u, clusters[step])
            ck.move(graph, state, u, clusters[step])
        else:
            gained += ck.swap_gain(graph, state, u, vertices[step - 1])
            ck.swap(graph, state, u, vertices[step - 1])
    return gained


def test_the_table_does_not_drift_in_compiled_code(case):
    Q, m, graph, state = case
    rng, before = np.random.default_rng(0), ck.objective(graph, state)
    gained = walk_at_random(graph, state, rng.integers(len(Q), size=10**5), rng.integers(m, size=10**5))
    assert ck.objective(graph, state) == before + gained
    assert_is_fresh(graph, state)


def test_greedy_and_exchange_are_the_naive_ones_and_those_of_the_checked_functions(case):
    Q, m, graph, state = case
    problem, start = ccclust.Problem(Q, m, alpha=ALPHA), state.labels.copy()
    whole = naive.matrices(graph._replace(flow=graph.flow * 2.0**42, coherence=graph.coherence * 2.0**42))
    assert list(ck.greedy(graph, m)) == naive.greedy(*whole, m) == list(ccclust.heuristics.greedy(problem))
    labels = list(start)
    while labels != (better := naive.exchange_pass(*whole, labels, m)[1]):
        labels = better
    first = ck.exchange(graph, state, 0, 0)
    assert list(state.labels) == labels
    state = ck.build_clustering(graph, start, m)
    assert ck.exchange(graph, state, 7, 3) == ck.objective(graph, state) >= first
    assert np.array_equal(state.labels, ccclust.heuristics.exchange(problem, start, perturbations=7, seed=3))
    assert_is_fresh(graph, state)


@pytest.mark.parametrize("scale", [1e-250, 1.0, 1e250])
@pytest.mark.parametrize("seed", range(5))
def test_repeated_anneals_find_the_optimum_at_any_scale_and_a_short_one_keeps_it(seed, scale):
    problem = samples.problem(8, 3 + seed, seed=seed)
    graph, m = ck.build_graph(problem.Q * scale), problem.n_clusters
    state = ck.build_clustering(graph, np.arange(8) % m, m)
    values = [ck.anneal(graph, state, sweeps, number) for number, sweeps in enumerate([0, *[100] * 60, 1, 2, 3])]
    assert values == sorted(values)
    assert values[-1] == ck.objective(graph, state) == pytest.approx(scale * naive.optimum(problem), rel=1e-12, abs=0)
    assert_is_fresh(graph, state)


@njit
def pipeline(graph, x, seed):
    m = x.shape[1]
    state = ck.build_clustering(graph, ck.rounding(x), m)
    ck.anneal(graph, state, 5, seed)
    ck.exchange(graph, state, 1, seed)
    return ck.objective(graph, state), state.labels, ck.greedy(graph, m)


def test_compiled_code_gets_what_python_gets_and_the_seed_decides():
    graph, x = ck.build_graph(samples.weights(60)), np.random.default_rng(0).random((60, 5))
    assert np.array_equal(ck.rounding(x), x.argmax(axis=1))
    for compiled, plain in zip(pipeline(graph, x, 1), pipeline.py_func(graph, x, 1), strict=True):
        assert np.array_equal(compiled, plain)
    assert not np.array_equal(pipeline(graph, x, 1)[1], pipeline(graph, x, 2)[1])


def test_a_generator_stands_for_the_number_that_is_drawn_from_it():
    given, twin = np.random.default_rng(5), np.random.default_rng(5)
    assert random_state(given) == twin.integers(2**31) != random_state(given)


@pytest.mark.parametrize(
    "kind", [sparse.csr_array, sparse.csc_matrix, sparse.coo_array, sparse.lil_array, np.ndarray.tolist]
)
def test_every_form_of_a_matrix_gives_the_same_graph(kind):
    Q = np.rint(100 * samples.weights(30, "sparse")).astype(np.uint8)
    for own, dense in zip(ck.build_graph(kind(Q)), ck.build_graph(Q), strict=True):
        assert np.array_equal(own, dense)


def test_repeated_and_unsorted_entries_add_up_and_stay_as_they_were():
    Q = sparse.csr_array((np.full(4, 200, np.uint8), [2, 1, 2, 0], [0, 3, 3, 4]), shape=(3, 3))
    assert np.array_equal(ck.build_graph(Q).flow, ck.build_graph([[0, 200, 400], [0, 0, 0], [200, 0, 0]]).flow)
    assert list(Q.indices) == [2, 1, 2, 0]


def test_a_graph_without_weight_works():
    graph = ck.build_graph(sparse.csr_array((5, 5)))
    state = ck.build_clustering(graph, ck.greedy(graph, 3), 3)
    assert (ck.anneal(graph, state, 10, 0), ck.exchange(graph, state, 2, 0)) == (0, 0)


RING = np.roll(np.eye(5), 1, axis=1)
GRAPH = ck.build_graph(RING)
LABELS = np.array([0, 0, 1, 1, 2])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda _: ck.build_graph(np.ones((3, 4))), "square"),
        (lambda _: ck.build_graph(np.ones(4)), "square"),
        (lambda _: ck.build_graph(-np.ones((3, 3))), "negative"),
        (lambda _: ck.build_graph(sparse.csr_array(np.full((3, 3), np.nan))), "NaN"),
        (lambda _: ck.build_graph(np.ma.masked_equal(np.eye(3), 1)), "masked"),
        (lambda _: ck.build_graph(sparse.csr_array(([1.0], [7], [0, 1, 1, 1]), shape=(3, 3))), "indices"),
        (lambda _: ck.build_graph(np.full((3, 3), 1e308)), "Rescale"),
        (lambda _: ck.build_graph(1j * np.ones((3, 3))), "real"),
        (lambda _: ck.build_graph(np.ones((3, 3)), 1.5), "alpha"),
        (lambda _: ck.greedy(GRAPH, 2), "m must"),
        (lambda _: ck.greedy(GRAPH, 6), "m must"),
        (lambda _: ck.build_clustering(GRAPH, LABELS[:4], 3), "each vertex"),
        (lambda _: ck.build_clustering(GRAPH, LABELS[None], 3), "each vertex"),
        (lambda _: ck.build_clustering(GRAPH, LABELS + 1, 3), "label"),
        (lambda _: ck.build_clustering(GRAPH, LABELS - 1, 3), "label"),
        (lambda _: ck.build_clustering(GRAPH, LABELS + 0.5, 3), "label"),
        (lambda _: ck.build_clustering(GRAPH, LABELS, 4), "empty"),
        (lambda state: ck.gain(GRAPH, state, 5, 0), "vertex"),
        (lambda state: ck.gain(GRAPH, state, 0, -1), "cluster"),
        (lambda state: ck.move(GRAPH, state, -1, 0), "vertex"),
        (lambda state: ck.move(GRAPH, state, 0, 3), "cluster"),
        (lambda state: ck.move(GRAPH, state, 0, 1.5), "cluster"),
        (lambda state: ck.move(GRAPH, state, 4, 0), "empty"),
        (lambda state: ck.swap_gain(GRAPH, state, 0, 5), "vertex"),
        (lambda state: ck.swap(GRAPH, state, 0, -1), "vertex"),
        (lambda state: walk_at_random(GRAPH, state, np.array([0]), np.array([9])), "cluster"),
        (lambda state: ck.exchange(GRAPH, state, -1, 0), "perturbations"),
        (lambda state: ck.anneal(GRAPH, state, -1, 0), "sweeps"),
        (lambda state: ck.anneal(GRAPH, state, 1, -1), "seed"),
        (lambda _: ck.rounding(np.ones(5)), "row"),
        (lambda _: ck.rounding(np.ones((5, 0))), "column"),
        (lambda _: ck.rounding(np.ones((5, 3))), "empty"),
        (lambda _: ck.rounding(np.full((5, 3), np.nan)), "NaN"),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(call, cause):
    state = ck.build_clustering(GRAPH, LABELS, 3)
    with pytest.raises(ValueError, match=cause):
        call(state)
    assert np.array_equal(state.labels, LABELS)
    assert_is_fresh(GRAPH, state)


@pytest.mark.parametrize(
    ("kernel", "arguments"),
    [("objective", ()), *((name, (0, 2)) for name in ("gain", "move", "swap_gain", "swap", "exchange", "anneal"))],
)
def test_a_state_of_another_graph_or_with_a_wild_label_is_refused(kernel, arguments):
    state = ck.build_clustering(GRAPH, LABELS, 3)
    for other in (ck.build_graph(np.ones((6, 6))), ck.build_graph(RING.T), ck.build_graph(RING, 0.5)):
        with pytest.raises(ValueError, match="another graph"):
            getattr(ck, kernel)(other, state, *arguments)
    getattr(ck, kernel)(ck.build_graph(RING), copy.deepcopy(state), *arguments)  # an equal graph will do
    state.labels[0] = 10**9
    with pytest.raises(ValueError, match="label"):
        getattr(ck, kernel)(GRAPH, state, *arguments)


@pytest.mark.parametrize("labels", [[1, 0, 1, 1, 2], [1, 0, 0, 1, 2]])
def test_labels_that_were_changed_by_hand_are_noticed(labels):
    state = ck.build_clustering(GRAPH, LABELS, 3)
    state.labels[:] = labels
    with pytest.raises(ValueError, match="no longer match"):
        ck.exchange(GRAPH, state, 0, 0)


def test_the_library_imports_neither_ccclust_nor_any_part_of_scipy_that_numba_does_not():
    program = """
import sys, numba
before = set(sys.modules)
from ccclust_kernels import *
print(*{name.partition(".")[0] for name in set(sys.modules) - before} - set(sys.stdlib_module_names))
"""
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "ccclust_kernels" in loaded
    assert set(loaded) <= {"ccclust_kernels", "numba", "numpy", "llvmlite"}
