import itertools

import numpy as np
import pytest

from ccclust.engines.search.graph import TOTAL_WEIGHT, blank_clustering, clustering, integer_graph
from ccclust.problem import flow_matrix, instance_of
from ccclust_kernels.core import gains, graph
from ccclust_kernels.paper import exchange, greedy
from ccclust_kernels.search import anneal, diffusion, ejection_chains, matching, polish, rng, spectral
from tests import naive, samples


@pytest.fixture(params=[(9, 3, "dense"), (11, 5, "uneven"), (40, 4, "sparse"), (6, 6, "dense")], ids=str)
def case(request):
    problem = samples.problem(*request.param, alpha=0.7)
    network, m = integer_graph(instance_of(problem)), problem.n_clusters
    labels = np.random.default_rng(1).permutation(problem.n_vertices) % m
    return problem, network, naive.matrices(network), clustering(network, labels, m), m


def exchange_room(state):
    return np.empty((len(state.gains) + 1, state.gains.shape[1]))


def assert_table_is_right(matrices, state, m):
    labels = list(state.labels)
    for u, cluster in itertools.product(range(len(labels)), range(m)):
        inside, outside = (naive.value(*matrices, naive.with_label(labels, u, c), m) for c in (cluster, -1))
        assert state.gains[cluster, u] == inside - outside
    assert list(state.sizes) == [labels.count(cluster) for cluster in range(m)]


def test_the_objective_and_flow_matrix_match_their_definitions(case):
    problem, _, _, state, m = case
    assert problem.objective(state.labels) == pytest.approx(naive.objective(problem.Q, state.labels, m, 0.7))
    members = np.eye(m)[state.labels]
    assert flow_matrix(problem, state.labels) == pytest.approx(members.T @ problem.Q @ members)


def test_the_integer_graph_holds_the_objective(case):
    problem, _, matrices, state, m = case
    assert gains.total_value(state) == naive.value(*matrices, state.labels, m)
    assert gains.total_value(state) / TOTAL_WEIGHT * instance_of(problem).scale == pytest.approx(
        problem.objective(state.labels)
    )


def test_strengths_sum_the_absolute_weights(case):
    _, network, (flow, coherence), _, _ = case
    strengths, scales = np.empty((2, len(flow)))
    graph.weigh_vertices(network, strengths, scales)
    assert scales == pytest.approx(np.minimum(np.average(strengths, weights=strengths), 3 * strengths))
    assert np.array_equal(strengths, (np.abs(flow) + coherence).sum(axis=1))


def test_the_gain_table_follows_moves(case):
    _, network, matrices, state, m = case
    for u in (0, 3, 5, 0):
        gains.move(network, state, u, (state.labels[u] + 1) % m)
    assert_table_is_right(matrices, state, m)


def test_swap_gain_is_the_change_in_value(case):
    _, network, matrices, state, m = case
    labels = list(state.labels)
    for u, v in itertools.permutations(range(6), 2):
        if labels[u] != labels[v]:
            swapped = naive.with_label(naive.with_label(labels, u, labels[v]), v, labels[u])
            change = naive.value(*matrices, swapped, m) - naive.value(*matrices, labels, m)
            assert gains.swap_gain(network, state, u, v) == change


def test_greedy_makes_the_naive_assignments(case):
    problem, network, matrices, _, m = case
    state = blank_clustering(np.zeros(problem.n_vertices, int), m)
    greedy.greedy(network, state)
    assert list(state.labels) == naive.greedy(*matrices, m)


def test_an_exchange_pass_makes_the_naive_moves(case):
    problem, network, matrices, state, m = case
    n, before = problem.n_vertices, gains.total_value(state)
    expected_moves, expected_labels = naive.exchange_pass(*matrices, state.labels, m)
    moves = np.empty((n, 3), np.int64)
    gain, count = exchange.exchange_pass(network, state, n, moves, exchange_room(state))
    assert list(map(tuple, moves[:count])) == expected_moves
    assert list(state.labels) == expected_labels
    assert gain == gains.total_value(state) - before


def test_random_numbers_follow_splitmix():
    state, expected = np.array([7], np.uint64), naive.splitmix(7)
    assert [rng.random_bits(state) for _ in range(5)] == [next(expected) for _ in range(5)]
    assert [rng.random_below(state, 9) for _ in range(50)] == [(next(expected) >> 32) * 9 >> 32 for _ in range(50)]
    numbers = np.empty(9)
    rng.fill_uniform(state, numbers)
    assert list(numbers) == [(next(expected) >> 11) / 2**53 for _ in range(9)]


def test_annealing_makes_the_naive_metropolis_moves(case):
    problem, network, matrices, state, m = case
    n, labels, stream, heat = problem.n_vertices, list(state.labels), naive.splitmix(3), 0.02
    for _ in range(6):
        for u in range(n):
            bits = next(stream)
            if labels.count(labels[u]) > 1:
                proposal = naive.with_label(
                    labels, u, [c for c in range(m) if c != labels[u]][(bits >> 32) * (m - 1) >> 32]
                )
            else:
                v = (next(stream) >> 32) * n >> 32
                proposal = naive.with_label(naive.with_label(labels, u, labels[v]), v, labels[u])
            loss = naive.value(*matrices, labels, m) - naive.value(*matrices, proposal, m)
            labels = proposal if loss < heat * TOTAL_WEIGHT * anneal.EXPONENTIAL[bits % 1024] else labels
        heat *= 0.5
    assert anneal.anneal(network, state, np.full(n, TOTAL_WEIGHT), 0.02, 0.5, 6, np.array([3], np.uint64)) > 0
    assert list(state.labels) == labels
    assert_table_is_right(matrices, state, m)


def test_descent_ends_where_no_move_gains(case):
    problem, network, matrices, state, m = case
    while anneal.descend(network, state):
        pass
    labels = list(state.labels)
    assert sorted(set(labels)) == list(range(m))
    for u, cluster in itertools.product(range(problem.n_vertices), range(m)):
        if labels.count(labels[u]) > 1:
            assert naive.value(*matrices, naive.with_label(labels, u, cluster), m) <= gains.total_value(state)


@pytest.mark.parametrize("loss", [0.0, float(TOTAL_WEIGHT)])
def test_ejection_chains_make_the_naive_shifts(case, loss):
    problem, network, matrices, state, m = case
    n, labels, seeds, shifts = problem.n_vertices, list(state.labels), np.arange(5), 1 + np.arange(5) % (m - 1)
    strengths = (np.abs(matrices[0]) + matrices[1]).sum(axis=1).astype(float)
    for seed, shift in zip(seeds, shifts, strict=True):
        shifted, chain, best = naive.with_label(labels, seed, (labels[seed] + shift) % m), [seed], -loss
        start, before = labels, naive.value(*matrices, labels, m)
        while len(chain) < 4:
            now = naive.value(*matrices, shifted, m)
            options = {v: naive.with_label(shifted, v, (start[v] + shift) % m) for v in range(n) if v not in chain}
            chain.append(max(options, key=lambda v: (naive.value(*matrices, options[v], m) - now) / (strengths[v] + 1)))
            shifted = options[chain[-1]]
            if (gain := naive.value(*matrices, shifted, m) - before) > best and len(set(shifted)) == m:
                best, labels = gain, shifted
    assert ejection_chains.shift_chains(network, state, strengths, seeds, shifts, np.full(5, loss), 4) == 20
    assert list(state.labels) == labels
    assert_table_is_right(matrices, state, m)


def test_contraction_sums_the_weights_between_groups(case):
    problem, network, matrices, _, _ = case
    count = problem.n_vertices * 2 // 3
    groups = np.random.default_rng(2).permutation(problem.n_vertices) % count
    members = np.eye(count, dtype=np.int64)[groups]
    contracted = graph.contract(network, groups, np.argsort(groups, kind="stable"), count)
    for coarse, fine in zip(naive.matrices(contracted), matrices, strict=True):
        assert np.array_equal(coarse, (members.T @ fine @ members) * (1 - np.eye(count, dtype=np.int64)))


def test_matching_takes_the_most_coherent_free_partner(case):
    problem, network, (_, coherence), state, _ = case
    order, expected = np.arange(problem.n_vertices)[::-1].copy(), np.full(problem.n_vertices, -1)
    for u in order:
        if expected[u] < 0:
            expected[u] = expected.max() + 1
            pull = coherence[u] * (expected < 0) * (state.labels == state.labels[u])
            expected[pull.argmax() if pull.any() else u] = expected[u]
    groups = np.full(problem.n_vertices, -1)
    assert matching.match_within_clusters(network, state.labels, order, groups) == expected.max() + 1
    assert np.array_equal(groups, expected)


def test_the_power_iteration_is_matrix_products_with_momentum(case):
    problem, network, (flow, coherence), _, _ = case
    n, strengths = problem.n_vertices, np.linspace(1, 2, problem.n_vertices)
    now, before = np.exp(1j * np.arange(n)), 0
    vectors = np.zeros((spectral.N_VECTORS, 2, 48))
    vectors[spectral.NOW, :, :n] = now.real, now.imag
    for _ in range(3):
        pulled = (coherence - 1.5j * flow) @ now / strengths
        eigenvalue = np.sqrt(strengths @ np.abs(pulled) ** 2)
        leading, following = pulled + eigenvalue * now, pulled - (eigenvalue / 2) ** 2 * before
        now, before = np.array([following, now]) / np.sqrt(strengths @ np.abs(following) ** 2)
    spectral.iterate_phases(network, 1.5, strengths, vectors, 3)
    assert [1, 1j] @ vectors[spectral.LEADING, :, :n] == pytest.approx(leading)


def test_diffusion_is_a_matrix_power(case):
    problem, network, (flow, coherence), _, _ = case
    weights, heat = np.abs(flow) + coherence, np.zeros((4, 48))
    strengths, heat[0, 2] = weights.sum(axis=1).astype(float), 1
    diffusion.diffuse(network, strengths, heat)
    step = 0.3 * np.eye(problem.n_vertices) + weights / np.maximum(strengths, 1)[:, None]
    assert heat[3, : problem.n_vertices] == pytest.approx(np.linalg.matrix_power(step, 3)[:, 2])


def test_polishing_is_annealing_then_descent_then_exchange(case):
    problem, network, matrices, state, m = case
    n, labels = problem.n_vertices, state.labels.copy()
    schedule = (np.full(n, TOTAL_WEIGHT), 0.02, 0.5, 4)
    value, _, _ = polish.polish(network, labels, m, *schedule, np.ones(1, np.uint64))
    anneal.anneal(network, state, *schedule, np.ones(1, np.uint64))
    while anneal.descend(network, state):
        pass
    while exchange.exchange_pass(network, state, polish.PATIENCE, np.empty((n, 3), int), exchange_room(state))[0]:
        pass
    assert np.array_equal(labels, state.labels)
    assert value == naive.value(*matrices, state.labels, m)
