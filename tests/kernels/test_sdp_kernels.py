import itertools

import numpy as np
import pytest

from ccclust.engines.cuts import functions
from ccclust.engines.sdp import cone, triangles
from ccclust.run.deadline import Deadline
from ccclust.run.threads import Team
from ccclust_kernels.arrays import OffsetCuts, Simplices
from ccclust_kernels.sdp import ascent, certificate, modes, simplex
from tests import naive

N = 6
PAIRS = list(itertools.combinations(range(N), 2))


def settled(m, seed=0):
    rng = np.random.default_rng(seed)
    simplices = Simplices(rng.normal(size=(len(PAIRS), m)), np.zeros(len(PAIRS)), rng.uniform(1, 3, len(PAIRS)))
    modes.move_points(simplices, np.zeros_like(simplices.points), np.zeros_like(simplices.points))
    return simplices


def projected(simplices):
    return np.maximum(simplices.points - simplices.levels[:, None], 0)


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
def test_levels_give_the_simplex_projection_from_any_start(m, start):
    points = np.random.default_rng(m).normal(size=(60, m)) * np.repeat([0.01, 1, 100], 20)[:, None]
    points[0] = 0.25
    levels = np.full(60, start)
    for pair, point in enumerate(points):
        simplex.settle_level(points, levels, pair)
        assert np.maximum(point - levels[pair], 0) == pytest.approx(naive.simplex_projection(point), abs=1e-11)


def test_moving_points_projects_them_again():
    simplices, (old, new) = settled(5), np.random.default_rng(1).normal(size=(2, len(PAIRS), 5))
    expected = [naive.simplex_projection(point) for point in simplices.points + new - old]
    modes.move_points(simplices, old, new)
    assert projected(simplices) == pytest.approx(np.array(expected))


@pytest.mark.parametrize("m", [3, 4, 7, 8])
def test_the_transforms_match_their_definition_and_undo_each_other(m):
    simplices, scales = settled(m), np.linspace(0.5, 2, N)
    p, start = projected(simplices), full_modes(projected(settled(m, seed=1)), m)
    state = 3 * start
    modes.add_mismatch(simplices, cone.waves(m), scales, start, 1.5, state)
    scaled = full_modes(p, m) * np.outer(scales, scales)
    assert state == pytest.approx(3 * start + 1.5 * (scaled - start))
    back = np.empty_like(p)
    modes.offsets_of_modes(scaled, cone.waves(m), 1 / scales, back)
    assert back == pytest.approx(p - 1 / m)


def test_the_ascent_takes_the_naive_steps():
    m, rng, simplices = 4, np.random.default_rng(0), settled(4)
    pairs = np.array([rng.choice(len(PAIRS), 3, replace=False) for _ in range(30)], np.int32)
    shapes, table = rng.integers(8, size=(30, 3), dtype=np.int32), rng.random((8, m))
    cuts = OffsetCuts(pairs, shapes, table, np.full(30, 1.5), np.full(30, 0.3), rng.random(30) / 10)
    points, multipliers = simplices.points.copy(), cuts.multipliers.copy()
    for cut in range(30):
        left = sum(
            table[s] @ naive.simplex_projection(points[pair]) for pair, s in zip(pairs[cut], shapes[cut], strict=True)
        )
        change = max(0.3 * (1.5 - left), -multipliers[cut])
        multipliers[cut] += change
        points[pairs[cut]] += change * simplices.mobility[pairs[cut], None] * table[shapes[cut]]
    ascent.ascend(cuts, simplices)
    assert cuts.multipliers == pytest.approx(multipliers)
    assert simplices.points == pytest.approx(points)

    totals, expected = np.zeros((2, len(PAIRS), m))
    np.add.at(expected, pairs, 2 * multipliers[:, None, None] * table[shapes])
    ascent.add_pushes(cuts, 2.0, totals)
    assert totals == pytest.approx(expected)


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
    positive = np.empty_like(matrix)
    factor = cone.split(matrix, positive, real, rough)
    assert positive - factor @ factor.conj().T == pytest.approx(matrix, abs=1e-4)
    assert np.linalg.eigvalsh(positive) == pytest.approx(np.linalg.eigvalsh(matrix).clip(0), abs=1e-4)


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
