import itertools

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

import ccclust_kernels as ck
from ccclust_kernels.search import heat_bath, levels
from tests import naive

N = 24


def entries(level):
    """(u, v, offset, flow, coherence) of each entry."""
    rows = np.repeat(np.arange(level.norms.size), np.diff(level.starts))
    return list(zip(rows, level.neighbours, level.offsets, level.flow, level.coherence, strict=False))


def earned(labels, m, u, v, offset, flow, coherence):
    return {0: coherence, 1: flow, m - 1: -flow}.get((labels[v] + offset - labels[u]) % m, 0)


def value(level, labels, m):
    return sum(earned(labels, m, *entry) for entry in entries(level)) / 2


@pytest.fixture(params=[3, 4, 7])
def case(request):
    """Whole weights, which single precision holds exactly, and a coarser level with its offsets."""
    m, rng = request.param, np.random.default_rng(request.param)
    Q = 2 * rng.integers(9, size=(N, N)) * (rng.random((N, N)) < 0.3)
    finest = levels.finest_level(ck.build_graph(Q, 0.5), 10**9, np.zeros(1, np.uint64))
    labels, groups = rng.integers(m, size=N, dtype=np.int32), (rng.permutation(N) % 10).astype(np.int32)
    coarse = levels.coarser_level(finest, labels, m, groups, 10)
    return Q, m, finest, labels, groups, coarse, rng.integers(m, size=10, dtype=np.int32)


def test_a_level_holds_the_objective(case):
    Q, m, finest, labels, _, coarse, shifts = case
    assert levels.level_value(finest, labels, m) == naive.objective(Q, labels, m, 0.5)
    assert levels.level_value(coarse, shifts, m) == value(coarse, shifts, m)


def test_shifting_groups_changes_both_levels_alike(case):
    Q, m, _, labels, groups, coarse, shifts = case
    change = naive.objective(Q, (labels + shifts[groups]) % m, m, 0.5) - naive.objective(Q, labels, m, 0.5)
    assert value(coarse, shifts, m) - value(coarse, 0 * shifts, m) == change
    assert len({entry[:3] for entry in entries(coarse)}) == len(entries(coarse))
    for u in range(10):
        weights = [abs(flow) + coherence for row, *_, flow, coherence in entries(coarse) if row == u]
        assert (coarse.strengths[u], coarse.norms[u]) == pytest.approx((sum(weights), np.linalg.norm(weights)))


def test_thinning_is_symmetric_and_keeps_each_weight_in_the_mean():
    Q = np.random.default_rng(0).random((N, N)) ** 4
    graph, random, drawn = ck.build_graph(Q, 0.5), np.zeros(1, np.uint64), []
    for _ in range(2000):
        level = levels.finest_level(graph, 4, random)
        end = level.starts[-1]
        drawn.append(csr_array((level.flow[:end], level.neighbours[:end], level.starts), (N, N)).toarray())
    assert all(np.array_equal(flow, -flow.T) for flow in drawn)
    assert np.count_nonzero(drawn) < 2000 * N * 2 * 4
    assert np.mean(drawn, axis=0) == pytest.approx((Q - Q.T) / 2, abs=0.1)


def test_each_vertex_is_joined_with_its_best_mate_of_its_kind(case):
    _, m, *_, coarse, shifts = case
    kinds, appeal = (np.arange(10) % 3 == 0).astype(np.int32), np.linspace(1, 1.37, 10, dtype=np.float32)
    worth = np.zeros((10, 10))
    for u, v, offset, flow, coherence in entries(coarse):
        worth[u, v] += earned(shifts, m, u, v, offset, flow, coherence) - (abs(flow) + coherence) / 8
    worth *= appeal * (kinds == kinds[:, None])
    count, expected = connected_components((worth == worth.max(axis=1)[:, None]) & (worth > 0), directed=False)
    groups, n_groups = levels.join_best_mates(coarse, shifts, m, kinds, appeal, 1 / 8)
    assert (list(groups), n_groups) == (list(expected), count)


def test_cooling_a_level_draws_each_label_by_its_noisy_gain(case):
    _, m, *_, coarse, shifts = case
    labels, stream, heats = list(shifts), naive.splitmix(5), np.array([0.5, 0.25])
    for heat, u in itertools.product(heats, range(10)):
        bits, noisy = next(stream), []
        for cluster in range(m):
            bits = bits * int(heat_bath.MULTIPLIER) % 2**64
            noise = heat * coarse.norms[u] * heat_bath.GUMBEL[bits >> 54]
            noisy.append(value(coarse, naive.with_label(labels, u, cluster), m) + noise)
        labels[u] = int(np.argmax(noisy))
    levels.cool_level(coarse, shifts, m, coarse.norms, heats, np.array([5], np.uint64))
    assert list(shifts) == labels
