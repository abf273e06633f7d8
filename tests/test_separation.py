import itertools

import numpy as np
import pytest

from bench.micro import numpy_versions
from ccclust import separation
from ccclust.engines.cuts.linking import linking_rows
from ccclust.engines.cuts.rows import with_matrix
from ccclust.engines.cuts.selection import selected
from ccclust_kernels.mip.linking import violated_links
from ccclust_kernels.paper.points import Point
from ccclust_kernels.paper.triangle import triangle_cuts
from tests import naive, samples

ROUTINES = [separation.triangle, separation.partition, separation.subtour]
ALL = 10**6


def flat(y, z):
    return np.concatenate([y.ravel(), z.ravel()])


@pytest.mark.parametrize("routine", ROUTINES)
@pytest.mark.parametrize("m", range(3, 8))
@pytest.mark.parametrize("missing", [0.0, 0.25])
def test_no_cut_removes_any_labelling(routine, m, missing):
    n, rng = 7, np.random.default_rng(m)
    y, z, pairs = samples.fractional_point(n, m, missing=missing)
    # Points outside the polytope violate far more, and so bring up far more inequalities.
    points = [(y, z), (y, rng.random((n, n))), (np.sqrt(y), np.sqrt(z))]
    every = naive.incidence(naive.labellings(n, m), m).T.copy()
    count = 0
    for y, z in points:
        cuts = routine(y, z, m, pairs=pairs, max_cuts=300)
        count += len(cuts)
        assert ((cuts.A.toarray().astype(np.float32) @ every).max(axis=1) <= cuts.rhs).all()
        assert cuts.A @ flat(y, z) - cuts.rhs == pytest.approx(cuts.violation)
        assert (np.diff(cuts.violation) <= 0).all()
        assert not cuts.A.toarray()[:, ~flat(np.triu(pairs), pairs)].any()
    assert count > 10


@pytest.mark.parametrize("m", range(3, 8))
@pytest.mark.parametrize("seed", range(4))
def test_triangle_finds_exactly_what_enumeration_does(m, seed):
    y, z, pairs = samples.fractional_point(7, seed, sharpness=0.3 + seed / 3, missing=0.2 * (seed % 2))
    expected = np.array(naive.triangle_violations(y, z, m, pairs))
    found = separation.triangle(y, z, m, pairs=pairs, max_cuts=ALL).violation
    assert np.unique(found.round(9)) == pytest.approx(np.unique(expected[expected > 1e-6].round(9)))


@pytest.mark.parametrize("m", range(3, 8))
@pytest.mark.parametrize("seed", range(6))
def test_subtour_finds_the_worst_walk(m, seed):
    y, z, pairs = samples.fractional_point(6, seed, sharpness=0.2 + seed / 2, missing=0.2 * (seed % 2))
    z *= 1.3 if seed == 5 else 1
    found = separation.subtour(y, z, m, pairs=pairs).violation
    assert found.max(initial=1e-6) == pytest.approx(max(naive.worst_walk_violation(y, z, m, pairs), 1e-6))


def larger_point(n, kind):
    y, z, _ = samples.fractional_point(n, seed=n, sharpness=1.0)
    if kind == "near ties":  # single precision could not tell these apart
        return tuple(np.round(3 * values) / 3 + 1e-9 * values for values in (y, z))
    return {"dense": (y, z), "sparse": (y * (y > 0.6), z * (z > 0.5)), "outside": (3 * y - 1, 2 * z - 0.2)}[kind]


@pytest.mark.parametrize(("n", "m"), [(33, 3), (64, 4), (41, 7), (70, 8), (19, 13)])
@pytest.mark.parametrize("kind", ["dense", "sparse", "near ties", "outside"])
def test_the_best_subtours_are_those_of_the_plain_programme(n, m, kind):
    y, z = larger_point(n, kind)
    expected = np.sort(numpy_versions.subtour(y, z, m))[::-1]
    for max_cuts in (5, 2000):
        cuts = separation.subtour(y, z, m, max_cuts=max_cuts)
        assert cuts.violation == pytest.approx(expected[expected > 1e-6][:max_cuts], abs=1e-12, rel=0)
        assert cuts.A @ flat(y, z) - cuts.rhs == pytest.approx(cuts.violation, abs=1e-12, rel=0)


@pytest.mark.parametrize(("n", "m"), [(33, 3), (64, 4), (70, 8)])
@pytest.mark.parametrize("kind", ["dense", "sparse", "near ties", "outside"])
def test_the_best_triangles_are_those_of_plain_enumeration(n, m, kind):
    y, z = larger_point(n, kind)
    expected = np.sort(numpy_versions.triangle(y, z, m))[::-1]
    cuts = separation.triangle(y, z, m)
    assert cuts.violation == pytest.approx(expected[expected > 1e-6], abs=1e-12, rel=0)
    assert cuts.A @ flat(y, z) - cuts.rhs == pytest.approx(cuts.violation, abs=1e-12, rel=0)


@pytest.mark.parametrize("n", [16, 45, 70])
@pytest.mark.parametrize("kind", ["dense", "outside"])
def test_partition_grows_what_the_plain_heuristic_does_in_double_precision(n, kind):
    y, z = larger_point(n, kind)
    expected = np.unique(numpy_versions.partition(y, z).round(9))[::-1]
    cuts = separation.partition(y, z, 5, max_cuts=100)
    assert cuts.violation == pytest.approx(expected[:100], abs=1e-8, rel=0)
    assert cuts.A @ flat(y, z) - cuts.rhs == pytest.approx(cuts.violation, abs=1e-12, rel=0)


@pytest.mark.parametrize("routine", ROUTINES)
def test_values_past_single_precision_give_true_cuts(routine):
    y, z = (1e60 * values for values in larger_point(12, "dense"))
    cuts = routine(y, z, 5)
    assert len(cuts) > 10
    assert cuts.A @ flat(y, z) - cuts.rhs == pytest.approx(cuts.violation)


def test_a_path_can_have_its_strict_arc_in_the_middle():
    y, z = np.zeros((2, 5, 5))
    y[0, 1] = y[1, 2] = y[3, 4] = y[0, 4] = z[2, 3] = 1
    cuts = separation.subtour(y + y.T, z, 5)
    assert (cuts.rhs[0], cuts.violation[0]) == (4, 1)


@pytest.mark.parametrize("flip", [False, True])
def test_partition_finds_what_no_triangle_shows(flip):
    y, z = np.zeros((2, 6, 6))
    z[:2, 2:5] = 0.5
    z = z.T if flip else z
    assert not len(separation.triangle(y, z, 5))
    assert separation.partition(y, z, 5).violation[0] == naive.worst_partition_violation(y, z) == 1


@pytest.mark.parametrize("seed", range(4))
def test_partition_never_claims_more_than_enumeration(seed):
    y, z, _ = samples.fractional_point(6, seed)
    cuts = separation.partition(y, z, 5)
    assert 0 < cuts.violation[0] <= naive.worst_partition_violation(y, z) + 1e-12
    assert len(np.unique(cuts.A.toarray(), axis=0)) == len(cuts)


@pytest.mark.parametrize("routine", ROUTINES)
@pytest.mark.parametrize("max_cuts", [1, 7, 50])
def test_max_cuts_are_returned_wherever_so_many_can_be_found(routine, max_cuts):
    for seed in range(30):
        y, z = np.random.default_rng(seed).random((2, 20, 20))
        y = (y + y.T) / 2
        every = routine(y, z, 5, max_cuts=ALL).violation
        assert len(every) > max_cuts
        assert routine(y, z, 5, max_cuts=max_cuts).violation == pytest.approx(every[:max_cuts], abs=1e-5)


def test_subtours_far_longer_than_the_number_of_vertices():
    y, z = np.zeros((3, 3)), np.roll(np.eye(3), 1, axis=1)
    cuts = separation.subtour(y, z, 5_000)
    assert len(cuts) == 2000
    assert cuts.violation == pytest.approx(1)
    assert cuts.A @ flat(y, z) - cuts.rhs == pytest.approx(cuts.violation)
    for labels in [(0, 1, 2), (0, 0, 1), (0, 0, 0), (0, 1, 4_999), (0, 7, 8)]:
        assert (cuts.A @ naive.incidence(np.array([labels]), 5_000)[0] <= cuts.rhs).all()
    with pytest.raises(ValueError, match="limit of 10,000"):
        separation.subtour(y, z, 5_000_000)


@pytest.mark.parametrize("routine", ROUTINES)
def test_max_cuts_keeps_the_best(routine):
    y, z, _ = samples.fractional_point(15)
    assert routine(y, z, 5, max_cuts=7).violation == pytest.approx(routine(y, z, 5, max_cuts=ALL).violation[:7])
    assert routine(y, z, 5, tolerance=0.8).violation.min() > 0.8


@pytest.mark.parametrize("routine", ROUTINES)
@pytest.mark.parametrize("n", [1, 2, 3, 9])
def test_a_clustering_violates_nothing_whatever_its_diagonal(routine, n):
    y, z = naive.incidence(np.arange(n)[None] % 5, 5).reshape(2, n, n)
    np.fill_diagonal(z, np.nan)
    cuts = routine(y, z, 5)
    assert cuts.A.shape == (0, 2 * n * n)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"y": np.zeros((4, 5))}, "square"),
        ({"z": np.zeros((5, 5))}, "z must be a 4 × 4"),
        ({"z": np.full((4, 4), np.nan)}, "NaN"),
        ({"y": np.triu(np.ones((4, 4)))}, "symmetric"),
        ({"n_clusters": 2}, "n_clusters"),
        ({"pairs": np.full((4, 4), 0.5)}, "booleans"),
        ({"max_cuts": 0}, "max_cuts"),
        ({"tolerance": -1}, "tolerance"),
        ({"y": np.broadcast_to(0.0, (5000, 5000))}, "limits"),
        ({"z": np.broadcast_to(0.0, (10**6, 10**6))}, "z must be a 4 × 4"),
        ({"z": np.zeros((4, 4), complex)}, "real numbers"),
        ({"n_clusters": 10**30}, "limits"),
    ],
)
def test_bad_input_is_named(change, cause):
    with pytest.raises(ValueError, match=cause):
        separation.triangle(**{"y": np.zeros((4, 4)), "z": np.zeros((4, 4)), "n_clusters": 3, **change})


@pytest.mark.parametrize("m", [3, 4, 6])
def test_linking_rows_are_valid_and_the_worst_is_found_for_each_arc(m):
    n = 5
    y, z, pairs = samples.fractional_point(n, missing=0.2)
    x = np.random.default_rng(0).dirichlet(np.full(m, 0.3), n)
    records = np.array([row for row in itertools.product(range(3), range(n), range(n), range(m)) if pairs[row[1:3]]])
    rows, labels = linking_rows(records, n, m), naive.labellings(n, m)
    assert (rows @ np.hstack([naive.incidence(labels, m), np.eye(m)[labels].reshape(len(labels), -1)]).T).max() == 1
    worst = np.zeros((n, n))
    np.maximum.at(worst, (records[:, 1], records[:, 2]), rows @ np.r_[flat(y, z), x.ravel()] - 1)
    found = linking_rows(violated_links(x, Point(y, z, pairs, m), 100, 1e-6), n, m) @ np.r_[flat(y, z), x.ravel()] - 1
    assert found == pytest.approx(np.sort(worst[worst > 1e-6])[::-1])


def test_a_solver_gets_violated_triangles_on_the_important_pairs_first():
    y, z, pairs = samples.fractional_point(12)
    importance = np.full((12, 12), 1e-9)
    importance[2, 7] = importance[7, 2] = 1
    every = with_matrix(triangle_cuts(Point(y, z, pairs, 5), ALL, 1e-6), 12)
    candidates = with_matrix(triangle_cuts(Point(y, z, pairs, 5, importance), ALL, 1e-6), 12)
    assert 0 < len(candidates) < len(every)
    assert {tuple(row) for row in candidates.A.toarray()} <= {tuple(row) for row in every.A.toarray()}
    chosen = selected(candidates, importance, 20).A.toarray().reshape(-1, 2, 12, 12)
    assert len(chosen) > 0
    assert (chosen[:, :, [2, 7], [7, 2]] != 0).any(axis=(1, 2)).all()
