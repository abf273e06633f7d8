import itertools

import numpy as np
import pytest

from ccclust.engines.cuts import functions
from ccclust.engines.sdp import cone, tables, triangles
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
    simplex.settle_rows(simplices.points)
    return simplices


def projected(simplices, m):
    return np.maximum(simplices.points[:, :m], 0)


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
    simplex.settle_rows(rows)
    assert rows[:, :m].clip(0) == pytest.approx(np.array([*map(naive.simplex_projection, points)]), abs=1e-11)


@pytest.mark.parametrize("m", [3, 5, 8])
def test_moving_points_projects_them_again(m):
    simplices, old = settled(m), np.random.default_rng(1).normal(size=(len(PAIRS), m))
    near, far = (projected(settled(m, seed), m) for seed in (1, 2))
    new, targets = 2 * near - far - 1 / m, tables.padded(old)
    expected = [naive.simplex_projection(point) for point in simplices.points[:, :m] + new - old]
    matrices = full_modes(near, m), full_modes(far, m)
    modes.move_points(*matrices, tables.transforms(m)[1], np.ones(N), targets, simplices.points, np.arange(N))
    assert projected(simplices, m) == pytest.approx(np.array(expected))
    assert targets[:, :m] == pytest.approx(new)


@pytest.mark.parametrize("m", [3, 4, 7, 8])
def test_the_transforms_match_their_definition_and_undo_each_other(m):
    simplices, scales, (waves, inverse) = settled(m), np.linspace(0.5, 2, N), tables.transforms(m)
    p, start = projected(simplices, m), full_modes(projected(settled(m, seed=1), m), m)
    state = 3 * start
    for k in range(m // 2):
        modes.add_mismatch(simplices.points, waves, k, scales, start[k], 1.5, state[k])
    scaled = full_modes(p, m) * np.outer(scales, scales)
    assert state == pytest.approx(3 * start + 1.5 * (scaled - start))
    back = tables.padded(p)
    modes.offsets_of_modes(scaled, inverse, 1 / scales, back)
    assert back[:, :m] == pytest.approx(p - 1 / m)


@pytest.mark.parametrize("m", [4, 7])
def test_the_ascent_takes_the_naive_steps(m):
    rng, simplices = np.random.default_rng(0), settled(m)
    pairs = np.array([rng.choice(len(PAIRS), 3, replace=False) for _ in range(30)], np.int32)
    shapes, table = rng.integers(8, size=(30, 3), dtype=np.int32), rng.random((8, m))
    cuts = OffsetCuts(pairs, shapes, tables.padded(table), np.full(30, 1.5), np.full(30, 0.3), rng.random(30) / 10)
    points, multipliers = simplices.points[:, :m].copy(), cuts.multipliers.copy()
    for cut in range(30):
        change = max(0.3 * (1.5 - np.sum(table[shapes[cut]] * points[pairs[cut]].clip(0))), -multipliers[cut])
        multipliers[cut] += change
        for pair, shape in zip(pairs[cut], shapes[cut], strict=True) if change else ():
            points[pair] += change * simplices.mobility[pair] * table[shape]
            points[pair] -= (points[pair].clip(0).sum() - 1) / max(np.count_nonzero(points[pair] > 0), 1)
    ascent.ascend(cuts, simplices)
    assert cuts.multipliers == pytest.approx(multipliers)
    assert simplices.points[:, :m] == pytest.approx(points)

    expected = np.zeros((len(PAIRS), m))
    totals = tables.padded(expected)
    np.add.at(expected, pairs, 2 * multipliers[:, None, None] * table[shapes])
    ascent.add_pushes(cuts, 2.0, totals)
    assert totals[:, :m] == pytest.approx(expected)


def test_repeated_ascent_reaches_the_projection_on_a_cut():
    simplices, table = settled(5), tables.padded(np.eye(5))
    start, row = simplices.points[:, :5].copy(), np.arange(3, dtype=np.int32)[None]
    cuts = OffsetCuts(row, row, table, np.array([2.5]), np.array([0.1]), np.zeros(1))
    for _ in range(500):
        ascent.ascend(cuts, simplices)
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
    split = cone.Split(matrix, real, rough)
    positive, factor = split.positive_part(), split.negative_factor()
    assert positive - factor @ factor.conj().T == pytest.approx(matrix, abs=1e-4)
    assert np.linalg.eigvalsh(positive) == pytest.approx(np.linalg.eigvalsh(matrix).clip(0), abs=1e-4)


@pytest.mark.parametrize("real", [False, True])
def test_old_eigenvectors_give_the_positive_part_to_first_order(real):
    both = np.random.default_rng(0).normal(size=(2, 20, 40)).view(complex)
    matrix, change = (half + half.conj().T for half in (both.real + 0j if real else both))
    for size in (0.0, 1e-3, 1e-5):
        nearby = matrix + size * change
        error = (
            cone.Split(matrix, real, False).positive_part_of(nearby) - cone.Split(nearby, real, False).positive_part()
        )
        assert np.abs(error).max() < 10 * size**2 + 1e-13


@pytest.mark.parametrize("m", [3, 4, 5, 6])
def test_separation_finds_the_most_violated_triangle_cut(m):
    p = np.random.default_rng(m).dirichlet(np.full(m, 0.4), len(PAIRS))
    lowest = np.inf
    for i, j, k in itertools.combinations(range(N), 3):
        sides = p[PAIRS.index((i, j))], p[PAIRS.index((j, k))], p[PAIRS.index((i, k))][-np.arange(m)]
        for pi, shifts in itertools.product(functions.subadditive_functions(m), np.ndindex(m, m, m)):
            if pi[-sum(shifts) % m] == 1:
                lowest = min(lowest, sum(np.roll(pi, shift) @ side for shift, side in zip(shifts, sides, strict=True)))
    cuts = triangles.Separator(m, Team(1), Deadline()).violated(p, N)
    left = (functions.shapes(m).table[cuts.shapes] * p[cuts.pairs]).sum(axis=(1, 2))
    assert left.max() < 1
    assert left.min() == pytest.approx(lowest, abs=1e-5)
