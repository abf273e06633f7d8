import itertools

import numpy as np
import pytest

import ccclust
from ccclust.core.weights import MAX_SPARSE_VERTICES
from ccclust.engines.search.shared import graph as packing
from ccclust.engines.search.shared.runner import SweepRunner
from ccclust.problem import instance_of
from ccclust.run.deadline import Deadline
from ccclust.run.threads import Team
from ccclust_kernels.arrays import Groups, PackedGraph, Pairs
from ccclust_kernels.core import packed
from ccclust_kernels.search import groups, heat_bath, power_step
from tests import naive, samples


@pytest.fixture(params=[(9, 3, "dense"), (11, 5, "uneven"), (40, 4, "sparse"), (14, 9, "dense")], ids=str)
def case(request):
    """An instance, its graph, that graph's flow and coherence as matrices, and labels."""
    instance = instance_of(samples.problem(*request.param, alpha=0.7))
    graph, n = packing.packed_graph(instance, SweepRunner(0, Deadline(), Team(1))), instance.n_vertices
    flow, coherence = np.zeros((2, n, n))
    for u in range(n):
        for entry in range(graph.starts[u], graph.starts[u + 1]):
            v, *weights = packed.unpacked(graph, entry)
            flow[u, v], coherence[u, v] = weights
    return instance, graph, (flow, coherence), np.random.default_rng(1).integers(instance.n_clusters, size=n)


def value(matrices, labels, m):
    steps = (labels - labels[:, None]) % m
    return matrices[0][steps == 1].sum() + matrices[1][steps == 0].sum() / 2


def twice(labels):
    return np.tile(labels.astype(np.uint8), 2)


def grouped(of_vertex):
    starts = np.concatenate([[0], np.cumsum(np.bincount(of_vertex))])
    return Groups(*(part.astype(np.int32) for part in (of_vertex, starts, np.argsort(of_vertex, kind="stable"))))


def some_groups(n):
    return grouped(np.random.default_rng(2).permutation(n) % (n // 2))


def test_the_packed_graph_holds_the_weights_to_its_precision(case):
    instance, _, (flow, coherence), _ = case
    first, second, forward, backward = instance.pairs
    Q = np.zeros_like(flow)
    Q[first, second], Q[second, first] = forward, backward
    Q *= packing.weight_unit(instance)
    exact = 0.7 * (Q - Q.T), 0.3 * (Q + Q.T)
    room = 0.0025 * (np.abs(exact[0]) + exact[1]) + packed.LEAST_WEIGHT * (Q + Q.T > 0)
    assert (np.abs(np.subtract((flow, coherence), exact)) <= room).all()
    assert np.array_equal(flow, -flow.T)


@pytest.mark.parametrize(("weight", "stored"), [(MAX_SPARSE_VERTICES, MAX_SPARSE_VERTICES), (1e-99, 2.0**-40)])
def test_an_entry_has_room_for_any_vertex_and_weight(weight, stored):
    last, graph = MAX_SPARSE_VERTICES - 1, PackedGraph(np.zeros(1, np.int32), np.zeros(2, packed.ENTRY))
    cursors = np.zeros(last + 1, np.int32)
    cursors[last] = 1
    pair = Pairs(np.int32([0]), np.int32([last]), np.array([float(weight)]), np.zeros(1))
    packed.pack_pairs(pair, 0.75, 1.0, graph, cursors, 0, 1, 1)
    neighbour, flow, coherence = packed.unpacked(graph, 0)
    assert neighbour == last
    assert flow + coherence == pytest.approx(stored, rel=2.0**-9, abs=0)


def test_counts_are_stored_exactly():
    counts = np.triu(np.random.default_rng(0).integers(1, 500, (30, 30)), 1)
    counts[0, 1] = 1
    instance = instance_of(ccclust.Problem(counts / 7, 4))
    graph = packing.packed_graph(instance, SweepRunner(0, Deadline(), Team(1)))
    weights = [np.abs(packed.unpacked(graph, entry)[1:]).sum() for entry in range(graph.entries.size)]
    assert np.divide(weights, weights[0]) == pytest.approx((counts + counts.T)[~np.eye(30, dtype=bool)], rel=1e-6)


def test_rows_are_the_same_wherever_the_two_ends_of_packing_meet(case):
    instance, graph, _, _ = case
    count, weights = instance.pairs.first.size, (instance.pairs, 0.7, packing.weight_unit(instance))
    for meeting in (0, count // 3, count):
        other = PackedGraph(graph.starts, np.zeros_like(graph.entries))
        packed.pack_pairs(*weights, other, graph.starts[1:] - 1, count - 1, meeting - 1, -1)
        packed.pack_pairs(*weights, other, graph.starts[:-1].copy(), 0, meeting, 1)
        assert np.array_equal(other.entries, graph.entries)


def test_rows_are_measured_by_sum_and_norm(case):
    _, graph, (flow, coherence), labels = case
    strengths, norms = np.zeros((2, labels.size), np.float32)
    packed.measure_rows(graph, strengths, norms, 0, labels.size)
    assert strengths == pytest.approx((np.abs(flow) + coherence).sum(axis=1), rel=1e-6)
    assert norms == pytest.approx(np.linalg.norm(np.abs(flow) + coherence, axis=1), rel=1e-6)


@pytest.mark.parametrize("heat", [0.0, 0.3])
def test_the_heat_bath_makes_the_naive_choices_and_ignores_other_threads(case, heat):
    instance, graph, matrices, labels = case
    n, m = labels.size, instance.n_clusters
    expected, stream, scales = labels.copy(), naive.splitmix(5 + 2), np.linspace(1, 2, n, dtype=np.float32)
    for u in range(2, n - 2):
        bits = next(stream)
        noise = heat_bath.GUMBEL[[bits * int(heat_bath.MULTIPLIER) ** (c + 1) % 2**64 >> 54 for c in range(m)]]
        values = [value(matrices, np.array(naive.with_label(list(expected), u, c)), m) for c in range(m)]
        expected[u] = np.argmax(np.round(values - np.max(values), 13) + heat * scales[u] * noise)
    both, others = twice(labels), [0, 1, n - 2, n - 1]
    both[n:][others] = (labels[others] + 1) % m
    assert heat_bath.heat_bath(graph, both, m, scales, heat, 5, 2, n - 2) == (expected != labels).sum()
    assert np.array_equal(both[:n], labels)
    assert np.array_equal(both[n + 2 : -2], expected[2:-2])


def test_the_choice_of_a_cluster_follows_boltzmanns_law():
    gains, words = np.float32([0, 1, 2, 0.5]), np.random.default_rng(0).integers(2**64, size=8000, dtype=np.uint64)
    chosen = [heat_bath.take_best(np.zeros(4, np.float32), gains.copy(), np.float32(2), bits) for bits in words]
    assert np.bincount(chosen) / words.size == pytest.approx(np.exp(gains / 2) / np.exp(gains / 2).sum(), abs=0.02)


def test_each_group_takes_its_best_turn_and_ignores_other_threads(case):
    instance, graph, matrices, labels = case
    n, m, chosen = labels.size, instance.n_clusters, some_groups(labels.size)
    expected, turns = labels, 0
    for group in range(1, n // 2):
        turned = [(expected + turn * (chosen.of_vertex == group)) % m for turn in range(m)]
        turn = np.argmax(np.round([value(matrices, each, m) for each in turned], 13))
        expected, turns = turned[turn], turns + (turn > 0)
    both, own = twice(labels), chosen.of_vertex > 0
    both[n:][~own] = (labels[~own] + 1) % m
    assert groups.shift_groups(graph, both, m, chosen, 1, n // 2) == turns
    assert np.array_equal(both[:n], labels)
    assert np.array_equal(both[n:][own], expected[own])


def test_a_mate_is_the_neighbour_that_earns_most(case):
    instance, graph, (flow, coherence), labels = case
    m, chosen, count = instance.n_clusters, some_groups(labels.size), labels.size // 2
    steps, members = (labels - labels[:, None]) % m, np.eye(count)[chosen.of_vertex]
    earned = flow * (steps == 1) - flow * (steps == m - 1) + coherence * (steps == 0)
    between = members.T @ (earned - groups.LEAST_SHARE * (np.abs(flow) + coherence)) @ members * (1 - np.eye(count))
    appeal, mates = np.linspace(1, 3, count, dtype=np.float32), np.empty(count, np.int32)
    groups.choose_mates(graph, twice(labels), m, chosen, appeal, mates, 0, count)
    assert np.array_equal(mates, np.where(between.max(axis=1) > 0, (between * appeal).argmax(axis=1), range(count)))


@pytest.mark.parametrize("seed", range(5))
def test_merging_joins_all_groups_that_mates_link(seed):
    before, mates = some_groups(60), np.random.default_rng(seed).integers(30, size=30, dtype=np.int32)
    mates[::3] = np.arange(0, 30, 3)
    lowest = np.arange(30)
    for _, group in itertools.product(range(30), repeat=2):
        lowest[[group, mates[group]]] = lowest[[group, mates[group]]].min()
    expected = grouped(np.unique(lowest, return_inverse=True)[1][before.of_vertex])
    assert all(map(np.array_equal, groups.merge_groups(before, mates), expected))


def test_a_step_of_the_phases_is_a_capped_matrix_product(case):
    _, graph, (flow, coherence), labels = case
    n, matrix = labels.size, np.abs(flow) * np.cos(0.9) + coherence - 1j * flow * np.sin(0.9)
    strengths, echoes = np.linspace(1, 2, n, dtype=np.float32), np.linspace(0, 0.2, n, dtype=np.float32)
    vector, previous = np.random.default_rng(3).standard_normal((2, 2 * n), np.float32).view(np.complex64)
    expected = 1.5 * (matrix @ (vector - 0.1j) / strengths - echoes * previous)
    cap = float(np.median(np.abs(expected)))
    expected *= cap / np.maximum(np.abs(expected), cap)
    sums = power_step.advance_phases(graph, 0.9, strengths, echoes, vector, previous, 1.5, 0.1j, cap, 0, n)
    assert previous == pytest.approx(expected, abs=1e-5)
    assert sums == pytest.approx((strengths @ np.abs(expected) ** 2, strengths @ expected), abs=1e-4)
