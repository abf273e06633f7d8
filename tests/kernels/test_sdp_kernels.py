import ctypes
import itertools

import numpy as np
import pytest

from ccclust.engines.cuts import functions
from ccclust.engines.sdp import cone, lapack, separator, tables, triangles
from ccclust.engines.sdp.subproblem import pair_ends
from ccclust.run.deadline import Deadline
from ccclust.run.threads import Team
from ccclust_kernels.arrays import OffsetCuts, Simplices
from ccclust_kernels.sdp import ascent, certificate, modes, simplex
from tests import naive

N = 6
PAIRS = list(itertools.combinations(range(N), 2))


def settled(m, seed=0):
    rng = np.random.default_rng(seed)
    simplices = Simplices(tables.padded(rng.normal(size=(len(PAIRS), m)), -np.inf), rng.uniform(1, 3, len(PAIRS)))
    simplex.settle_rows(simplices.points, 0, len(PAIRS))
    return simplices


def projected(simplices, m):
    return np.maximum(simplices.points[:, :m], 0)


def in_parts(matrix):
    return matrix.view(float).reshape(N, N, 2)


def full_modes(p, m):
    matrices = np.ones((m // 2, N, N), complex)
    for pair, (i, j) in enumerate(PAIRS):
        matrices[:, i, j] = [
            sum(np.exp(2j * np.pi * k * d / m) * p[pair, d] for d in range(m)) for k in range(1, m // 2 + 1)
        ]
        matrices[:, j, i] = matrices[:, i, j].conj()
    return matrices


@pytest.mark.parametrize("m", [3, 4, 9, 15])
@pytest.mark.parametrize("start", [-1e3, 0.0, 1e3])
def test_settling_gives_the_simplex_projection_from_any_start(m, start):
    points = np.random.default_rng(m).normal(size=(60, m)) * np.repeat([0.01, 1, 100], 20)[:, None]
    points[0] = 0.25
    rows = tables.padded(points + start, -np.inf)
    simplex.settle_rows(rows, 0, 60)
    assert rows[:, :m].clip(0) == pytest.approx(np.array([*map(naive.simplex_projection, points)]), abs=1e-11)


@pytest.mark.parametrize("m", [3, 5, 8])
def test_moving_points_projects_them_again(m):
    simplices, old = settled(m), np.random.default_rng(1).normal(size=(len(PAIRS), m))
    near, far = (projected(settled(m, seed), m) for seed in (1, 2))
    new, targets = 2 * near - far - 1 / m, tables.padded(old)
    expected = [naive.simplex_projection(point) for point in simplices.points[:, :m] + new - old]
    matrices = full_modes(near, m), full_modes(far, m)
    for rows in ((0, 2), (2, N)):
        modes.move_points(*matrices, tables.transforms(m)[1], np.ones(N), targets, simplices.points, *rows)
    assert projected(simplices, m) == pytest.approx(np.array(expected))
    assert targets[:, :m] == pytest.approx(new)


@pytest.mark.parametrize("m", [3, 4, 7, 8])
def test_the_transforms_match_their_definition_and_undo_each_other(m):
    simplices, scales, (waves, inverse) = settled(m), np.linspace(0.5, 2, N), tables.transforms(m)
    p, start = projected(simplices, m), full_modes(projected(settled(m, seed=1), m), m)
    state = 3 * start
    for k in range(m // 2):
        modes.add_mismatch(simplices.points, waves, k, scales, in_parts(start[k]), 1.5, in_parts(state[k]))
    scaled = full_modes(p, m) * np.outer(scales, scales)
    assert state == pytest.approx(3 * start + 1.5 * (scaled - start))
    back = tables.padded(p)
    modes.offsets_of_modes(scaled, inverse, 1 / scales, back)
    assert back[:, :m] == pytest.approx(p - 1 / m)


@pytest.mark.parametrize("m", [4, 7, 11])
@pytest.mark.parametrize(("at_once", "real"), [(1, np.float64), (8, np.float64), (8, np.float32)])
def test_the_ascent_takes_the_naive_steps(m, at_once, real):
    rng, (points, mobility) = np.random.default_rng(0), settled(m)
    simplices = Simplices(tables.padded(points[:, :m], -np.inf, real), mobility.astype(real))
    pairs = np.array([rng.choice(len(PAIRS), 3, replace=False) for _ in range(30)], np.int32)
    shapes, table = rng.integers(8, size=(30, 3), dtype=np.int32), rng.random((8, m))
    cuts = OffsetCuts(pairs, shapes, tables.padded(table), np.full(30, 1.5), np.full(30, 0.3), rng.random(30) / 10)
    points, multipliers = points[:, :m].copy(), cuts.multipliers.copy()
    for cut in range(30):
        if cut % at_once == 0:
            p = points.clip(0)
        change = max(0.3 * (1.5 - np.sum(table[shapes[cut]] * p[pairs[cut]])), -multipliers[cut])
        multipliers[cut] += change
        for pair, shape in zip(pairs[cut], shapes[cut], strict=True) if change else ():
            points[pair] += change * mobility[pair] * table[shape]
            points[pair] -= (points[pair].clip(0).sum() - 1) / max(np.count_nonzero(points[pair] > 0), 1)
    ascent.ascend(cuts._replace(table=tables.padded(table, real=real)), simplices, at_once)
    error = 1e-5 if real is np.float32 else 1e-12
    assert cuts.multipliers == pytest.approx(multipliers, abs=error)
    assert simplices.points[:, :m] == pytest.approx(points, abs=error)

    expected = np.zeros((len(PAIRS), m))
    totals = tables.padded(expected)
    np.add.at(expected, pairs, 2 * cuts.multipliers[:, None, None] * table[shapes])
    ascent.add_pushes(cuts, 2.0, totals)
    assert totals[:, :m] == pytest.approx(expected)


def test_repeated_ascent_reaches_the_projection_on_a_cut():
    simplices, table = settled(5), tables.padded(np.eye(5))
    start, row = simplices.points[:, :5].copy(), np.arange(3, dtype=np.int32)[None]
    cuts = OffsetCuts(row, row, table, np.array([2.5]), np.array([0.1]), np.zeros(1))
    for _ in range(500):
        ascent.ascend(cuts, simplices, 1)
    start[:3, :3] += np.diag(cuts.multipliers * simplices.mobility[:3])
    assert projected(simplices, 5) == pytest.approx(np.array([*map(naive.simplex_projection, start)]))
    assert projected(simplices, 5)[:3].trace() == pytest.approx(2.5)


def test_best_cases_and_regrets():
    totals = np.random.default_rng(0).normal(size=(20, 5))
    regrets = totals.copy()
    sums = certificate.subtract_best_cases(regrets)
    assert sums == pytest.approx((totals.max(axis=1).sum(), np.abs(totals).max(axis=1).sum()))
    assert regrets == pytest.approx(totals.max(axis=1, keepdims=True) - totals)


@pytest.mark.parametrize(("real", "rough"), [(False, False), (False, True), (True, True)])
def test_a_mode_splits_into_two_semidefinite_parts(real, rough):
    matrix = np.random.default_rng(0).normal(size=(70, 140)).view(complex)
    matrix = (matrix + matrix.conj().T).real + 0j if real else matrix + matrix.conj().T
    split = cone.Split(matrix.astype(np.complex64) if rough else matrix, real)
    positive, factor = split.positive_part(), split.negative_factor()
    assert positive - factor @ factor.conj().T == pytest.approx(matrix, abs=1e-4)
    assert np.linalg.eigvalsh(positive) == pytest.approx(np.linalg.eigvalsh(matrix).clip(0), abs=1e-4)


@pytest.mark.parametrize("real", [False, True])
def test_old_eigenvectors_give_the_positive_part_to_first_order(real):
    both = np.random.default_rng(0).normal(size=(2, 20, 40)).view(complex)
    matrix, change = (half + half.conj().T for half in (both.real + 0j if real else both))
    for size in (0.0, 1e-3, 1e-5):
        nearby = matrix + size * change
        error = cone.Split(matrix, real).positive_part_of(nearby) - cone.Split(nearby, real).positive_part()
        assert np.abs(error).max() < 10 * size**2 + 1e-13


@pytest.mark.parametrize("kind", [np.float32, np.float64, np.complex64, np.complex128])
@pytest.mark.parametrize("n", [1, 2, 70])
def test_lapack_gives_the_eigenpairs_in_the_precision_of_the_matrix(kind, n):
    half = np.random.default_rng(n).normal(size=(n, 2 * n)).view(complex)
    matrix = half + half.conj().T
    matrix = (matrix if np.dtype(kind).kind == "c" else matrix.real).astype(kind)
    values, vectors = lapack.eigh(matrix)
    error = 2000 * float(np.finfo(kind).eps)
    assert vectors.dtype == kind
    assert values == pytest.approx(np.linalg.eigvalsh(matrix), abs=error)
    assert (vectors * values) @ vectors.conj().T == pytest.approx(matrix, abs=error)


def lowest_left_side(p, n, m):
    """Of all triangle cuts."""
    first, second = pair_ends(n)
    full = np.zeros((n, n, m))
    full[first, second], full[second, first] = p, p[:, -np.arange(m)]
    i, j, k = np.array(list(itertools.combinations(range(n), 3))).T
    lowest = np.inf
    for pi in functions.subadditive_functions(m):
        terms = full @ np.array([np.roll(pi, shift) for shift in range(m)]).T
        for a, b, c in np.ndindex(m, m, m):
            if pi[-(a + b + c) % m] == 1:
                lowest = min(lowest, (terms[i, j, a] + terms[j, k, b] + terms[k, i, c]).min())
    return lowest


@pytest.mark.parametrize(("n", "m"), [(6, 3), (6, 4), (6, 5), (6, 6), (16, 4), (37, 5)])
@pytest.mark.parametrize(("real", "error"), [(np.float64, 1e-5), (np.float32, 2e-4)])
def test_separation_finds_the_most_violated_triangle_cut(n, m, real, error, monkeypatch):
    monkeypatch.setattr(separator, "_BUDGET", np.inf)
    p = np.random.default_rng(m).dirichlet(np.full(m, 0.4 if n < 10 else 3), n * (n - 1) // 2)
    cuts = separator.Separator(m, Team(1), Deadline()).violated(p.astype(real), n)
    left = (functions.shapes(m).table[cuts.shapes] * p[cuts.pairs]).sum(axis=(1, 2))
    assert left.max() < 1
    assert left.min() == pytest.approx(lowest_left_side(p, n, m), abs=error)


def test_the_pool_drops_idle_cuts_and_adds_up_repeats():
    rng, n, m = np.random.default_rng(0), 5, 3

    def some_cuts(count):
        corners = rng.random((count, n)).argsort(axis=1)[:, :3].copy()
        cuts = triangles.around(corners, rng.integers(m, size=(count, 3)), n, m)
        cuts.multipliers[:] = rng.integers(3, size=count)
        return cuts

    def entries(pool):
        return [((*pairs, *shapes), multiplier) for pairs, shapes, _, multiplier, _ in zip(*pool, strict=True)]

    pool, new = triangles.joined(triangles.NO_TRIANGLES, some_cuts(400)), some_cuts(400)
    expected = {cut: multiplier for cut, multiplier in entries(pool) if multiplier}
    for cut, multiplier in entries(new):
        expected[cut] = expected.get(cut, 0) + multiplier
    both = triangles.joined(pool, new)
    assert sorted(entries(both)) == sorted(expected.items())
    assert (np.diff(both.keys) > 0).all()
    assert (np.diff(both.pairs) > 0).all()
    mobility = rng.uniform(1, 2, 10)
    norms = mobility[both.pairs].sum(axis=1) * m * functions.shapes(m).table[both.shapes[:, 0]].var(axis=1)
    assert triangles.as_cuts(both, mobility, m).steps == pytest.approx(1 / norms)


def test_an_ilp64_lapack_gets_integers_of_64_bits(monkeypatch):
    def routine(_job, _triangle, n, _vectors, _stride, _values, _work, _size, _integers, size, info):
        seen.extend(ctypes.sizeof(argument._obj) for argument in (n, size, info))

    seen = []
    built = {"Build Dependencies": {"blas": {"cython blas ilp64": True}}}
    monkeypatch.setattr(lapack.scipy, "show_config", lambda mode: built)
    monkeypatch.setattr(lapack, "_integer", lapack._integer.__wrapped__)
    monkeypatch.setattr(lapack, "_routine", lambda _: routine)
    lapack.eigh(np.eye(3))
    assert seen == [8, 8, 8]
