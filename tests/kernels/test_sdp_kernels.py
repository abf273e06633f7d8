import itertools

import numpy as np
import pytest

from ccclust.engines.cuts import functions
from ccclust.engines.sdp import cone, separator, tables, triangles
from ccclust.engines.sdp.subproblem import pair_ends
from ccclust.run.deadline import Deadline
from ccclust.run.threads import Team
from ccclust_kernels.arrays import OffsetCuts, Pairs, Simplices
from ccclust_kernels.sdp import ascent, certificate, modes, simplex, ties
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
    return matrix.view(matrix.real.dtype).reshape(*matrix.shape, 2)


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


def hermitian(n, is_complex, seed=0):
    half = np.random.default_rng(seed).normal(size=(n, 2 * n)).view(complex)
    half = half if is_complex else half.real + 0j
    return half + half.conj().T


def positive_part(split, matrix, anew=True):
    out = np.full_like(matrix, np.nan)
    split.project(in_parts(matrix), anew, in_parts(out))
    return out


def naive_positive_part(matrix):
    values, vectors = np.linalg.eigh(matrix.astype(complex))
    return (vectors * values.clip(0)) @ vectors.conj().T


SHAPES_OF_MATRICES = {
    "dense": lambda matrix: matrix,
    "zero": lambda matrix: 0 * matrix,
    "diagonal": lambda matrix: np.diag(matrix.diagonal()),
    "no diagonal": lambda matrix: matrix - np.diag(matrix.diagonal()),
    "rank one": lambda matrix: np.outer(matrix[0], matrix[0].conj()),
    "constant": lambda matrix: np.ones_like(matrix),
    "negative": lambda matrix: -matrix @ matrix,
    "two eigenvalues": lambda matrix: np.eye(len(matrix)) - np.outer(matrix[0], matrix[0].conj()),
    "equal blocks": lambda matrix: np.kron(np.eye(len(matrix)), matrix[:3, :3])[: len(matrix), : len(matrix)],
    "graded": lambda matrix: matrix * np.outer(*[np.logspace(0, -20, len(matrix))] * 2),
    "graded upwards": lambda matrix: matrix * np.outer(*[np.logspace(0, -20, len(matrix))[::-1]] * 2),
    "tiny": lambda matrix: 1e-12 * matrix,
    "huge": lambda matrix: 1e12 * matrix,
}


@pytest.mark.parametrize("shape", SHAPES_OF_MATRICES)
@pytest.mark.parametrize("real", [np.float32, np.float64])
@pytest.mark.parametrize("is_complex", [False, True])
def test_a_mode_splits_into_two_semidefinite_parts(shape, real, is_complex, monkeypatch):
    monkeypatch.setattr(cone, "_eigenpairs", None)  # the kernel needs no help
    for n in (1, 2, 3, 8, 16, 17, 48, 70):
        matrix = SHAPES_OF_MATRICES[shape](hermitian(n, is_complex))
        matrix = np.ascontiguousarray(matrix, np.result_type(real, np.complex64))
        error = 30 * np.finfo(real).eps * np.linalg.norm(matrix, 2)
        split = cone.Split(n, real, is_complex)
        positive_part(split, hermitian(n, is_complex, seed=1).astype(matrix.dtype))  # it leaves no trace
        positive, factor = positive_part(split, matrix), split.negative_factor()
        assert np.abs(positive - naive_positive_part(matrix)).max() <= error
        assert np.abs(positive - factor @ factor.conj().T - matrix).max() <= error
        assert np.abs(positive_part(split, matrix, anew=False) - positive).max() <= error


@pytest.mark.parametrize("is_complex", [False, True])
def test_old_eigenvectors_give_the_positive_part_to_first_order(is_complex):
    matrix, change = (hermitian(20, is_complex, seed) for seed in (0, 1))
    split = cone.Split(20, np.float64, is_complex)
    positive_part(split, matrix)
    for size in (0.0, 1e-3, 1e-5):
        nearby = matrix + size * change
        error = positive_part(split, nearby, anew=False) - naive_positive_part(nearby)
        assert np.abs(error).max() < 10 * size**2 + 1e-13


@pytest.mark.parametrize("is_complex", [False, True])
def test_lapack_stands_in_with_the_same_parts(is_complex, monkeypatch):
    monkeypatch.setattr(cone, "find_eigenpairs", lambda *_: False)
    matrix, split = hermitian(20, is_complex), cone.Split(20, np.float64, is_complex)
    positive, factor = positive_part(split, matrix), split.negative_factor()
    assert positive == pytest.approx(naive_positive_part(matrix))
    assert positive - factor @ factor.conj().T == pytest.approx(matrix)


@pytest.mark.parametrize("n", [1, 2, 20])
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_matrix_that_is_not_finite_has_no_split(n, bad):
    matrix = hermitian(n, is_complex=True)
    matrix[-1, 0] = matrix[0, -1] = bad
    with pytest.raises(np.linalg.LinAlgError):
        positive_part(cone.Split(n, np.float64, is_complex=True), matrix)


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


def test_weights_strengths_and_mobility_match_their_definitions():
    rng, (first, second) = np.random.default_rng(0), pair_ends(N)
    kept = np.array([0, 3, 4, 9, 14])
    pairs = Pairs(first[kept].astype(np.int32), second[kept].astype(np.int32), *rng.random((2, 5)))
    weights, strengths, mobility, scales = np.zeros((15, 4)), np.zeros(N), np.empty(15), rng.uniform(1, 2, N)
    ties.weigh_offsets(pairs, N, 0.25, 0.75, weights)
    traffic, flow = pairs.forward + pairs.backward, pairs.forward - pairs.backward
    assert weights[kept] == pytest.approx(np.column_stack([traffic, 3 * flow, 0 * flow, -3 * flow]) / 4)
    assert not np.delete(weights, kept, axis=0).any()
    ties.add_spans(weights, strengths)
    assert strengths == pytest.approx([np.ptp(weights[(first == v) | (second == v)], axis=1).sum() for v in range(N)])
    ratio = simplex.set_mobility(weights, scales, mobility)
    assert mobility == pytest.approx((scales[first] * scales[second]) ** -2)
    assert ratio**2 == pytest.approx(4 * weights.var(axis=1) @ mobility / (1 / mobility).sum())


@pytest.mark.parametrize("seed", range(20))
def test_the_forced_ties_are_those_of_the_surest_pairs_in_turn(seed):
    m = 3 + seed % 3
    regrets = np.random.default_rng(seed).random((len(PAIRS), m))
    regrets -= regrets.min(axis=1, keepdims=True)
    bounds, cutoff = 1 - np.sort(regrets)[:, 1], seed / 20
    groups, taken = np.arange(N), []
    for pair in bounds.argsort():
        i, j = PAIRS[pair]
        if bounds[pair] <= cutoff and groups[i] != groups[j]:
            groups[groups == groups[j]] = groups[i]
            taken.append(pair)
    leaders, shifts, pairs = np.empty((3, N), np.int64)
    count, given_up = ties.tie_forced_pairs(regrets, 1.0, cutoff, leaders, shifts, pairs)
    assert sorted(pairs[:count]) == sorted(taken)
    assert given_up == bounds[taken].max(initial=-np.inf)
    assert np.array_equal(leaders[:, None] == leaders, groups[:, None] == groups)
    assert np.array_equal(leaders[leaders], leaders)
    assert not shifts[leaders].any()
    assert [(shifts[PAIRS[pair][1]] - shifts[PAIRS[pair][0]]) % m for pair in taken] == [*regrets[taken].argmin(axis=1)]


@pytest.mark.parametrize("m", [4, 62, 64])
def test_enumeration_takes_only_a_labelling_that_fills_every_cluster(m):
    counts, best = np.zeros((2, m), np.int64), np.zeros(2, np.int64)
    counts[:, : m // 2] = 1
    weights = np.arange(float(m))[None]
    no_loads = np.empty((0, 2, m)), np.empty(0)
    assert (ties.best_labelling(weights, counts, *no_loads, best), *best) == (m // 2, 0, m // 2)
    counts[1, 1] = 0
    assert ties.best_labelling(weights, counts, *no_loads, best) == -np.inf
