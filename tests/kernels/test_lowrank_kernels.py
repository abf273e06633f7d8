"""Each low-rank kernel against dense complex arithmetic in double precision."""

import itertools

import numpy as np
import pytest

from ccclust.engines.cuts.functions import subadditive_functions
from ccclust.engines.lowrank.cuts import Pool, shape_table
from ccclust.engines.lowrank.tables import grouped, padded, padded_width, rows_of, transforms
from ccclust_kernels.core.aligned import aligned_zeros
from ccclust_kernels.lowrank.cycles import SHIFTS, Point, best_cuts, pick_cycles, rank_offsets, scan_cycles
from ccclust_kernels.lowrank.pairs import cut_forces, pair_couplings, pair_offsets
from ccclust_kernels.lowrank.records import PairWeights, Pencil
from ccclust_kernels.lowrank.rows import align_rows, lanczos_deflate, lanczos_product, step_factors
from tests import naive, samples

CLUSTERS = [3, 4, 8, 9, 18]


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def singles(array):
    return np.ascontiguousarray(array, np.float32)


def random_factors(rng, n, m, width):
    factors = rng.normal(size=(m // 2, n, width))
    return singles(factors / np.linalg.norm(factors, axis=2, keepdims=True))


def unit_rows(matrix):
    return matrix / np.linalg.norm(matrix, axis=1, keepdims=True)


def random_pool(network, rng, count=50):
    pairs = rng.integers(network.n_pairs, size=(count, 4), dtype=np.int32)
    shapes = rng.integers(1, len(shape_table(network.m)), size=(count, 4), dtype=np.int32)
    shapes[::2, 3] = 0
    return Pool(network, pairs, shapes, *singles(rng.random((2, count))))


def test_grouping_is_a_stable_sort(rng):
    keys = rng.integers(1, 20, size=100, dtype=np.int32)
    starts, order = grouped(keys, 22)
    assert np.array_equal(order, np.argsort(keys, kind="stable"))
    assert np.array_equal(np.diff(starts), np.bincount(keys, minlength=22))


@pytest.mark.parametrize("width", [32, 64])
@pytest.mark.parametrize("m", CLUSTERS)
def test_offsets_are_the_inverse_transform_of_the_rows_products(m, width, rng):
    network = samples.network(samples.problem(20, m))
    factors = random_factors(rng, 20, m, width)
    modes, offsets = aligned_zeros((2, network.n_pairs, padded_width(m)))
    for start, stop in ((0, 7), (7, network.n_pairs)):
        pair_offsets(start, stop, network.ends, factors, transforms(m)[0], modes, offsets)
    first, second = network.ends.T
    products = [(V[first].conj() * V[second]).sum(axis=1) for V in map(naive.complex_rows, factors)]
    spectrum = np.column_stack([np.ones(network.n_pairs), *products]).conj()
    assert offsets[:, :m] == pytest.approx(np.fft.irfft(spectrum, m), abs=1e-6)
    assert not offsets[:, m:].any()


@pytest.mark.parametrize("m", CLUSTERS)
def test_a_cut_pushes_by_its_shortfall(m, rng):
    network = samples.network(samples.problem(20, m))
    cuts, offsets = random_pool(network, rng).cuts, rng.dirichlet(np.ones(m), network.n_pairs)
    sides = (offsets[cuts.pairs] * shape_table(m)[cuts.shapes]).sum(axis=(1, 2))
    old = cuts.multipliers.copy()
    expected = np.maximum(old + cuts.penalties * (1 - sides), 0)
    cut_forces(0, len(old), cuts, padded(offsets), 0.25)
    assert expected.any()
    assert cuts.forces == pytest.approx(expected, abs=1e-5)
    assert cuts.multipliers == pytest.approx(0.75 * old + 0.25 * expected, abs=1e-5)


@pytest.mark.parametrize("m", CLUSTERS)
def test_couplings_stand_for_the_weights_and_all_forces_up_to_a_constant(m, rng):
    network = samples.network(samples.problem(20, m, alpha=0.7))
    pool, (old, offsets) = random_pool(network, rng), rng.random((2, network.n_pairs, m))
    weights = PairWeights(*map(singles, (network.flow, network.coherence, padded(network.patterns), old[:, 0])))
    forces = np.maximum(old - old[:, :1] * offsets, 0)
    expected = forces + np.column_stack([network.flow, network.coherence]) @ network.patterns
    np.add.at(expected, pool.cuts.pairs, pool.cuts.forces[:, None, None] * shape_table(m)[pool.cuts.shapes])
    multipliers, couplings = padded(old), padded(old)
    given = (weights, pool.terms, pool.cuts.table, pool.cuts.forces, transforms(m)[1], 0.25)
    pair_couplings(0, network.n_pairs, *given, multipliers, padded(offsets), couplings)
    modes = couplings[:, : m // 2 * 2].astype(np.float64).view(complex)
    earned = (modes.conj() @ np.exp(2j * np.pi / m * np.outer(np.arange(1, m // 2 + 1), np.arange(m)))).real
    assert earned == pytest.approx(expected - expected.mean(axis=1, keepdims=True), abs=1e-5)
    assert multipliers[:, :m] == pytest.approx(0.75 * old + 0.25 * forces, abs=1e-6)


@pytest.mark.parametrize("width", [32, 64])
def test_a_step_follows_the_gradient_along_the_sphere(width, rng):
    network = samples.network(samples.problem(20, 7, "sparse"))
    couplings, damping = padded(rng.normal(size=(network.n_pairs, 6))), singles(1 + rng.random(20))
    factors, old = random_factors(rng, 20, 7, width), random_factors(rng, 20, 7, width)
    velocities, moved = old.copy(), np.zeros_like(old)
    step_factors(0, 20, network.rows, couplings, damping, 1.5, 0.8, factors, velocities, moved)
    for mode in range(3):
        V = naive.complex_rows(factors[mode])
        pulls = naive.hermitian(network, couplings[:, 2 * mode :]) @ V
        along_sphere = pulls - (pulls * V.conj()).real.sum(axis=1, keepdims=True) * V
        sizes = 1.5 / (np.linalg.norm(pulls, axis=1) + damping)
        step = 0.8 * naive.complex_rows(old[mode]) + sizes[:, None] * along_sphere
        assert naive.complex_rows(velocities[mode]) == pytest.approx(step, abs=1e-5)
        assert naive.complex_rows(moved[mode]) == pytest.approx(unit_rows(V + step), abs=1e-5)


def test_a_sweep_moves_each_row_past_its_pull(rng):
    network = samples.network(samples.problem(12, 3))
    couplings, factor = singles(rng.normal(size=(network.n_pairs, 2))), random_factors(rng, 12, 3, 32)[0]
    V, H, pulls = naive.complex_rows(factor), naive.hermitian(network, couplings), np.zeros(12)
    align_rows(network.rows, couplings, 0.7, factor, pulls)
    for row in range(12):
        pull = H[row] @ V
        assert pulls[row] == pytest.approx(np.linalg.norm(pull), rel=1e-4)
        V[row] = unit_rows(1.7 * unit_rows(pull[None]) - 0.7 * V[row])
    assert naive.complex_rows(factor) == pytest.approx(V, abs=1e-4)


def test_the_two_halves_of_a_lanczos_step_are_in_double_precision(rng):
    network = samples.network(samples.problem(12, 3))
    couplings, (shifts, masses, shares) = singles(rng.normal(size=(network.n_pairs, 2))), 1 + rng.random((3, 12))
    current, other = rng.normal(size=(2, 12, 16))
    x, before = naive.complex_rows(current), naive.complex_rows(other)
    new = 1.3 * (naive.hermitian(network, couplings) - np.diag(shifts)) @ x / masses[:, None] - 0.3 * before
    lanczos_product(0, 12, Pencil(network.rows, couplings, shifts, masses), 1.3, 0.3, current, other, shares)
    assert shares == pytest.approx(masses * (x.conj() * new).real.sum(axis=1), abs=1e-12)
    lanczos_deflate(0, 12, masses, 0.7, current, other, shares)
    assert shares == pytest.approx(masses * (abs(new - 0.7 * x) ** 2).sum(axis=1), rel=1e-13)
    assert naive.complex_rows(other) == pytest.approx(new - 0.7 * x, abs=1e-13)


def test_the_likeliest_offsets_come_first(rng):
    offsets = rng.random((30, 7))
    point = Point(padded(offsets), np.empty((30, SHIFTS), np.int32), aligned_zeros((8 * 7, 8)))
    rank_offsets(point)
    assert np.array_equal(point.likeliest, np.argsort(-offsets)[:, :SHIFTS])


def test_a_cycle_is_picked_only_while_its_pairs_have_room():
    cycles, picked = (
        np.array([[0, 2, 5, -1], [1, 6, 8, 10], [6, 8, 11, -1], [3, 12, 14, -1]], np.int32),
        np.ones(4, bool),
    )
    pick_cycles(cycles, np.array([1, 2, 1, 1, 1, 1, 1, 1], np.int32), picked)
    assert picked.tolist() == [True, False, True, True]


@pytest.mark.parametrize("length", [3, 4])
@pytest.mark.parametrize("m", CLUSTERS)
def test_the_scan_finds_the_best_cut_of_a_lone_cycle_and_moves_one_shift(m, length, rng):
    """Against every function and every choice among each arc's two likeliest offsets."""
    ring, functions = rng.permutation(length), subadditive_functions(m, few=True)
    ends = np.sort(np.column_stack([ring, np.roll(ring, -1)]), axis=1).astype(np.int32)
    table, violated = padded(np.tile(functions.T, (8, 1))), 0
    for _ in range(10):
        offsets = rng.dirichlet(np.full(m, 1 / m), length) * 0.99 + rng.dirichlet(np.ones(m), length) * 0.01
        point, each = Point(padded(offsets), np.empty((length, SHIFTS), np.int32), table), padded(table[:16])
        rank_offsets(point)
        scores, cycles = np.zeros(length, np.float32), np.empty((length, 4), np.int32)
        graph = (rows_of(ends, length), np.arange(length, dtype=np.int32), point, np.ones(length, np.float32))
        scan_cycles(0, length, *graph, 0.005, 64, 16, np.full((length, 4), -1, np.int32), each, scores, cycles)
        cycle = cycles[scores.argmax()] if scores.any() else 2 * np.arange(length) + (ends[:, 0] != ring)
        along = [offsets[arc >> 1, -np.arange(m) if arc & 1 else np.arange(m)] for arc in cycle[:length]]
        cuts = itertools.product(range(len(functions)), itertools.product(*np.argsort(along)[:, -2:]))
        most = max(naive.cut_violation(functions[function], shifts, along) for function, shifts in cuts)
        assert scores.max() * length**0.5 == pytest.approx(most * (most > 0.005), abs=1e-5)
        if scores.any():
            column, shifts, side = np.zeros(1, np.int32), np.zeros((1, 4), np.int32), np.ones(1, np.float32)
            best_cuts(0, 1, cycle[None], point, each, column, shifts, side)
            if side[0] < 1:
                violated, function, own = violated + 1, functions[column[0]], shifts[0, :length]
                assert function[-own.sum() % m] == 1
                assert 1 - side[0] == pytest.approx(naive.cut_violation(function, own, along), abs=1e-5)
                assert (own % m != np.argsort(along)[:, -2:].T).all(axis=0).sum() <= 1
    assert violated
