import collections
import itertools

import numpy as np
import pytest

import ccclust_kernels as ck
from ccclust.engines.search.graph import TOTAL_WEIGHT, SearchGraph, integer_graph
from ccclust.engines.search.local import LocalSearch
from ccclust.problem import flow_matrix, instance_of
from ccclust.run.deadline import Deadline
from ccclust_kernels.core import gains, graph
from ccclust_kernels.paper.exchange_pass import exchange_pass
from ccclust_kernels.search import anneal, diffusion, ejection_chains, rng, steps, walk
from tests import naive, samples

CASES = [(9, 3, "dense"), (11, 5, "uneven"), (40, 4, "sparse"), (6, 6, "dense"), (30, 7, "sparse")]


@pytest.fixture(params=CASES, ids=str)
def case(request):
    problem = samples.problem(*request.param, alpha=0.7)
    network, m = integer_graph(instance_of(problem)), problem.n_clusters
    labels = np.random.default_rng(1).permutation(problem.n_vertices) % m
    return problem, network, naive.matrices(network), gains.clustering_of(network, labels, m), m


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


def test_the_temperatures_follow_the_norms_and_the_duties_the_mean_weights(case):
    problem, network, (flow, coherence), _, _ = case
    weights = (np.abs(flow) + coherence).astype(float)
    strengths, norms = weights.sum(axis=1), np.linalg.norm(weights, axis=1)
    means = strengths / np.maximum(np.diff(network.starts), 1)
    scales, duties = anneal.temperature_scales(network, 12)[:, : problem.n_vertices]
    assert np.array_equal(network.strengths, strengths)
    assert scales == pytest.approx(np.minimum(np.average(norms, weights=strengths), 2 * norms))
    norms *= np.clip(2 * norms / np.maximum(strengths, 1), 1 / 2, 1)
    among_many = anneal.temperature_scales(network, 48)[anneal.SCALE, : problem.n_vertices]
    assert among_many == pytest.approx(np.minimum(np.average(norms, weights=strengths), 2 * norms))
    assert duties == pytest.approx(4 * means / np.average(means, weights=strengths))


def test_the_gain_table_follows_moves_by_every_shift(case):
    problem, network, matrices, state, m = case
    for shift in range(1, m):
        gains.move_vertex(network, state, shift % 4, (state.labels[shift % 4] + shift) % m)
    assert_table_is_right(matrices, state, m)
    gains.relabel(network, state, np.arange(problem.n_vertices) % m)
    assert list(state.labels) == [u % m for u in range(problem.n_vertices)]
    assert_table_is_right(matrices, state, m)


def test_an_exchange_pass_makes_the_naive_moves(case):
    problem, network, matrices, state, m = case
    before = gains.total_value(state)
    expected_moves, expected_labels = naive.exchange_pass(*matrices, state.labels, m)
    gain, count = exchange_pass(network, state, problem.n_vertices)
    assert (list(state.labels), count) == (expected_labels, len(expected_moves))
    assert gain == gains.total_value(state) - before
    assert_table_is_right(matrices, state, m)


@pytest.mark.parametrize("seed", range(20))
def test_an_exchange_pass_breaks_ties_as_the_naive_one(seed):
    random, m = np.random.default_rng(seed), 3 + seed % 4
    network = ck.build_graph(2 * (random.random((10, 10)) < 0.2), 0.5)  # whole weights
    state = gains.clustering_of(network, random.permutation(10) % m, m)
    expected_moves, expected_labels = naive.exchange_pass(*naive.matrices(network), state.labels, m)
    assert exchange_pass(network, state, 10)[1] == len(expected_moves)
    assert list(state.labels) == expected_labels


def test_random_numbers_follow_splitmix():
    state, expected = np.array([7], np.uint64), naive.splitmix(7)
    assert [rng.random_bits(state) for _ in range(5)] == [next(expected) for _ in range(5)]
    assert [rng.random_below(state, 9) for _ in range(50)] == [(next(expected) >> 32) * 9 >> 32 for _ in range(50)]
    numbers = np.empty(9)
    rng.fill_uniform(state, numbers)
    assert list(numbers) == [(next(expected) >> 11) / 2**53 for _ in range(9)]


def naive_sweep(network, matrices, labels, m, temperatures, duties, stream):
    n = len(labels)

    def below(limit):
        return (next(stream) >> 32) * limit >> 32

    def best_move(u):
        options = [naive.with_label(labels, u, cluster) for cluster in range(m) if cluster != labels[u]]
        moved = max(options, key=lambda option: naive.value(*matrices, option, m))
        loss = naive.value(*matrices, labels, m) - naive.value(*matrices, moved, m)
        return moved if loss < temperatures[u] * anneal.EXPONENTIAL[(offset + u) % 1024] else None

    offset, least_duty = below(1024), (next(stream) >> 11) / 2**53
    alone = {u for u in range(n) if labels.count(labels[u]) == 1}
    members = dict(zip(labels, range(n), strict=True))
    for first in range(0, n, 64):
        for u in [
            u for u in range(first, min(first + 64, n)) if u not in alone and duties[u] > least_duty and best_move(u)
        ]:
            labels = (labels.count(labels[u]) > 1 and best_move(u)) or labels
    for u in range(n if alone else 0):
        if labels.count(labels[u]) == 1:
            row = network.neighbours[network.starts[u] : network.starts[u + 1]]
            w = [*row, None][below(row.size + 1)]
            v = below(n) if w is None else members[(labels[w] + (-1 if matrices[0][u, w] > 0 else 1)) % m]
            luck = anneal.EXPONENTIAL[below(1024)]
            swapped = naive.with_label(naive.with_label(labels, u, labels[v]), v, labels[u])
            if naive.value(*matrices, labels, m) - naive.value(*matrices, swapped, m) < temperatures[u] * luck:
                labels = swapped
                members |= {labels[u]: u, labels[v]: v}
    return labels


@pytest.mark.parametrize("case", [*CASES, (70, 3, "sparse")], indirect=True, ids=str)
def test_annealing_makes_the_naive_metropolis_moves(case):
    _, network, matrices, state, m = case
    labels, stream, scales = list(state.labels), naive.splitmix(3), anneal.temperature_scales(network, m)
    scales[anneal.DUTY, ::3] = 0.5
    for heat in (1.0, 0.5, 0.25, 0.125):
        labels = naive_sweep(network, matrices, labels, m, heat * scales[anneal.SCALE], scales[anneal.DUTY], stream)
    assert anneal.cool(network, state, scales, 1.0, 0.5, 4, np.array([3], np.uint64))[1] > 0
    assert list(state.labels) == labels
    assert_table_is_right(matrices, state, m)


def assert_no_move_gains(matrices, labels, m):
    labels = list(labels)
    assert sorted(set(labels)) == list(range(m))
    value = naive.value(*matrices, labels, m)
    for u, cluster in itertools.product(range(len(labels)), range(m)):
        if labels.count(labels[u]) > 1:
            assert naive.value(*matrices, naive.with_label(labels, u, cluster), m) <= value


def test_without_heat_it_ends_where_no_move_gains(case):
    _, network, matrices, state, m = case
    scales, random = anneal.temperature_scales(network, m), np.zeros(1, np.uint64)
    scales[anneal.DUTY] = 0
    while anneal.cool(network, state, scales, 0.0, 1.0, 1, random)[1]:
        pass
    assert_no_move_gains(matrices, state.labels, m)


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
        ejection_chains.shift_chain(network, state, seed, shift, loss, 4)
        assert list(state.labels) == labels
    assert_table_is_right(matrices, state, m)


def test_contraction_sums_the_weights_between_groups(case):
    problem, network, matrices, _, _ = case
    count = problem.n_vertices * 2 // 3
    groups = np.random.default_rng(2).permutation(problem.n_vertices) % count
    members = np.eye(count, dtype=np.int64)[groups]
    contracted = graph.contract(network, groups, count)
    for coarse, fine in zip(naive.matrices(contracted), matrices, strict=True):
        assert np.array_equal(coarse, (members.T @ fine @ members) * (1 - np.eye(count, dtype=np.int64)))
    flow, coherence = naive.matrices(contracted)
    assert np.array_equal(contracted.strengths, (np.abs(flow) + coherence).sum(axis=1))


def test_diffusion_is_a_matrix_power(case):
    problem, network, (flow, coherence), _, _ = case
    weights, heat = np.abs(flow) + coherence, np.zeros((4, 48))
    strengths, heat[0, 2] = weights.sum(axis=1).astype(float), 1
    diffusion.diffuse(network, heat)
    step = 0.3 * np.eye(problem.n_vertices) + weights / np.maximum(strengths, 1)[:, None]
    assert heat[3, : problem.n_vertices] == pytest.approx(np.linalg.matrix_power(step, 3)[:, 2])


def test_cells_number_the_pairs_of_labels():
    labels, other = np.random.default_rng(0).integers(5, size=(2, 30))
    cell_of, cell_labels = steps.cells(labels, other, 5)
    assert np.array_equal(cell_of == cell_of[:, None], (labels == labels[:, None]) & (other == other[:, None]))
    assert np.array_equal(cell_labels[cell_of], labels)
    assert cell_labels.size == len(set(cell_of))


def test_empty_clusters_get_the_lightest_vertices_that_can_be_spared():
    labels = np.array([0, 0, 0, 1, 4, 4])
    steps.fill_empty_clusters(labels, 5, np.array([9.0, 8, 7, 1, 2, 3]))
    assert list(labels) == [0, 0, 3, 1, 2, 4]


def test_a_shuffle_gives_each_order_of_equal_clusters_about_as_often():
    labels, random, seen = np.empty(4, np.int64), np.zeros(1, np.uint64), collections.Counter()
    for _ in range(2400):
        steps.shuffle_labels(labels, 3, random)
        seen[tuple(labels)] += 1
    assert set(seen) == set(itertools.permutations([0, 0, 1, 2]))
    assert all(150 < count < 250 for count in seen.values())


@pytest.mark.parametrize("seed", range(10))
def test_resplitting_keeps_the_order_of_the_clusters_that_it_leaves_whole(seed):
    before = np.repeat(np.arange(7), 40)
    after = before.copy()
    steps.resplit(after, 7, np.array([seed], np.uint64))
    parts = [set(after[before == cluster]) for cluster in range(7)]
    whole = [min(part) for part in parts if len(part) == 1]
    assert (set(after), len(whole), whole) == (set(range(7)), 5, sorted(set(whole)))


@pytest.mark.parametrize("seed", range(10))
def test_a_region_of_a_ring_is_an_arc_or_every_other_vertex_of_one(seed):
    network = ck.build_graph(1e9 * np.roll(np.eye(40), 1, axis=1))
    inside = np.flatnonzero(steps.random_region(network, np.array([seed], np.uint64))[:40] > 0)
    assert 0 < inside.size <= 11
    assert np.count_nonzero(np.diff(inside, append=inside[0] + 40) > 2) == 1


@pytest.mark.parametrize("kind", range(walk.REFINE, walk.ANY + 1))
def test_every_kind_of_step_keeps_a_local_optimum_with_its_true_value(case, kind):
    problem, _, matrices, state, m = case
    search = LocalSearch(SearchGraph(instance_of(problem)), state.labels, 2, np.ones(1, np.uint64), Deadline())
    search.take_steps(walk.START, 1, 2)
    best_start = search.found[0].value
    search.take_steps(kind, 4, 12)
    best, *partners = search.found
    assert best.value == naive.value(*matrices, best.labels, m) >= best_start == max(each.value for each in partners)
    assert_no_move_gains(matrices, best.labels, m)
