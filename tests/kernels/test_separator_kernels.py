"""The public separators. Each new kind of argument compiles a front, so most calls here give all six in one kind."""

import doctest
import itertools

import numba
import numpy as np
import pytest
from scipy.sparse import csr_array

import ccclust_kernels as ck
from ccclust_kernels.core.sorting import sort_descending
from ccclust_kernels.paper.points import checked
from ccclust_kernels.paper.triangle import triangle_cuts
from tests import naive, samples

SEPARATORS = [ck.triangle, ck.subtour, ck.partition]
each_separator = pytest.mark.parametrize("separator", SEPARATORS, ids=["triangle", "subtour", "partition"])
ALL = 10**6
GOOD = {
    "y": np.zeros((4, 4)),
    "z": np.zeros((4, 4)),
    "m": 3,
    "pairs": np.ones((4, 4)),
    "max_cuts": 10,
    "tolerance": 1e-6,
}


def point(n, seed=0, **options):
    """With pairs as ccclust.separation passes them."""
    y, z, pairs = samples.fractional_point(n, seed, **options)
    return y, z, pairs.astype(float)


def rows_of(cuts, n):
    matrix = csr_array((cuts.data, cuts.indices, cuts.indptr), shape=(cuts.rhs.size, 2 * n * n))
    assert matrix.has_canonical_format
    assert cuts.data.size == cuts.indices.size == cuts.indptr[-1]
    return matrix.toarray()


def assert_same(found, expected):
    assert all(np.array_equal(one, other) for one, other in zip(found, expected, strict=True))


@each_separator
@pytest.mark.parametrize("m", range(3, 7))
def test_each_cut_is_violated_by_the_point_and_by_no_labelling(separator, m):
    y, z, pairs = point(6, m, missing=0.2)
    y, z = np.sqrt(y), np.sqrt(z)  # outside the polytope, which brings up far more inequalities
    cuts = separator(y, z, m, pairs, ALL, 1e-6)
    rows = rows_of(cuts, 6)
    assert cuts.rhs.size > 0
    assert ((rows @ naive.incidence(naive.labellings(6, m), m).T).max(axis=1) <= cuts.rhs).all()
    assert rows @ np.r_[y.ravel(), z.ravel()] - cuts.rhs == pytest.approx(cuts.violation)
    assert (np.diff(cuts.violation) <= 0).all()


@pytest.mark.parametrize("m", range(3, 7))
@pytest.mark.parametrize("missing", [0.0, 0.2])
def test_the_violations_are_those_of_enumeration(m, missing):
    y, z, pairs = point(6, m, missing=missing)
    triangles, subtours, partitions = (separator(y, z, m, pairs, ALL, 1e-6).violation for separator in SEPARATORS)
    expected = np.array(naive.triangle_violations(y, z, m, pairs))
    assert np.unique(triangles.round(9)) == pytest.approx(np.unique(expected[expected > 1e-6].round(9)))
    assert subtours[0] == pytest.approx(naive.worst_walk_violation(y, z, m, pairs))
    assert 0 < partitions[0] <= naive.worst_partition_violation(y * pairs, z * pairs) + 1e-12


@each_separator
def test_the_example_in_the_docstring_prints_what_it_shows(separator):
    example = doctest.DocTestParser().get_doctest(separator.__doc__, {}, separator.__name__, None, 0)
    outcome = doctest.DocTestRunner(verbose=False).run(example)
    assert outcome.attempted > 0
    assert outcome.failed == 0


@each_separator
def test_the_input_stays_as_it_was(separator):
    given = point(9, missing=0.3)
    given[0][1, 0] += 1e-12
    np.fill_diagonal(given[1], 7.0)
    before = [array.copy() for array in given]
    separator(given[0], given[1], 5, given[2], 10, 1e-6)
    assert_same(given, before)


def test_any_kind_of_array_gives_the_same_cuts_from_the_same_search():
    y, z, pairs = point(9, missing=0.2)
    y, z = np.round(y), np.round(4 * z) / 4
    expected = ck.triangle(y, z, 5, pairs, 50, 1e-6)
    strided_y = np.repeat(y.astype(bool), 2, axis=1)[:, ::2]
    fortran_z = np.asfortranarray(z, np.float32)
    read_only_pairs = np.triu(pairs).astype(np.uint8)
    read_only_pairs.flags.writeable = False
    n_searches = len(triangle_cuts.signatures)
    assert_same(ck.triangle(strided_y, fortran_z, np.int32(5), read_only_pairs, np.uint8(50), 1e-6), expected)
    assert len(triangle_cuts.signatures) <= max(n_searches, 1)  # none is loaded beside a cached front


def test_a_users_kernel_can_call_them_in_any_way_and_gets_their_errors():
    @numba.njit
    def separate(y, z, m, pairs):
        return ck.triangle(y, z, m), ck.subtour(y, z, m, pairs, 7), ck.partition(y, z, m, tolerance=0.1, pairs=pairs)

    y, z, pairs = point(9, missing=0.2)
    triangles, subtours, partitions = separate(y, z, 5, pairs)
    assert_same(triangles, ck.triangle(y, z, 5, np.ones((9, 9)), 2000, 1e-6))
    assert_same(subtours, ck.subtour(y, z, 5, pairs, 7, 1e-6))
    assert_same(partitions, ck.partition(y, z, 5, pairs, 2000, 0.1))
    with pytest.raises(ValueError, match=r"pairs must be a 9 × 9 array like y, but has shape \(2, 9\)"):
        separate(y, z, 5, pairs[:2])


@each_separator
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"y": np.zeros((4, 5))}, r"y must be a square array, but has shape \(4, 5\)"),
        ({"y": np.zeros((0, 0))}, "square"),
        ({"z": np.zeros((3, 3))}, "z must be a 4 × 4"),
        ({"pairs": np.ones((4, 3))}, "pairs must be a 4 × 4"),
        ({"pairs": np.full((4, 4), 0.5)}, "booleans"),
        ({"y": np.full((4, 4), np.inf)}, "y holds NaN or infinity"),
        ({"z": np.full((4, 4), np.nan)}, "z holds NaN or infinity"),
        ({"z": np.full((4, 4), -1e200)}, "past 1e100"),
        ({"y": np.triu(np.ones((4, 4)))}, "symmetric"),
        ({"m": 2}, "at least 3, not 2"),
        ({"m": 2**62}, "limits"),
        ({"y": np.zeros((2001, 2001))}, "n = 2,001 and m = 3 are past the limits"),
        ({"max_cuts": 0}, "max_cuts must be"),
        ({name: np.zeros((200, 200)) for name in ("y", "z", "pairs")} | {"max_cuts": 10**9}, "limit of 20,000,000"),
        ({"tolerance": -1.0}, "tolerance"),
        ({"tolerance": np.nan}, "tolerance"),
        ({"tolerance": np.inf}, "tolerance"),
    ],
)
def test_bad_input_is_named(separator, change, cause):
    with pytest.raises(ValueError, match=cause):
        separator(**GOOD | change)


def test_subtour_has_a_limit_on_m():
    with pytest.raises(ValueError, match="10,001 clusters are past the limit of 10,000"):
        ck.subtour(**GOOD | {"m": 10_001})


def test_arrays_of_other_dimensions_are_refused_in_compiled_code():
    check = numba.njit(lambda y, z, pairs: checked(y, z, 3, pairs, 10, 0.0))
    with pytest.raises(ValueError, match=r"y must be a square array, but has shape \(4,\)"):
        check(np.zeros(4), np.zeros((4, 4, 4)), np.zeros(()))


@pytest.mark.parametrize("bad", [3.5, np.nan, np.inf])
def test_counts_that_are_not_whole_are_refused_in_compiled_code(bad):
    with pytest.raises(ValueError, match="clusters, must be an integer"):
        ck.triangle(**GOOD | {"m": bad, "max_cuts": 10.0})
    with pytest.raises(ValueError, match="max_cuts must be an integer"):
        ck.triangle(**GOOD | {"m": 3.0, "max_cuts": bad})


@each_separator
@pytest.mark.parametrize("n", [1, 2, 3])
def test_the_smallest_points_and_the_largest_max_cuts(separator, n):
    ones = np.ones((n, n))
    cuts = separator(ones, ones, 4, ones, 2**63 - 1, 0.0)
    assert rows_of(cuts, n).sum(axis=1) - cuts.rhs == pytest.approx(cuts.violation)


def test_the_sort_is_stable():
    sort = numba.njit(lambda keys, values: sort_descending(keys, values))
    for size, n_levels in itertools.product([0, 1, 2, 3, 5, 16, 17, 100], [2, 1000]):
        given = np.random.default_rng(size).integers(n_levels, size=size).astype(float)
        keys, values = given.copy(), np.arange(size)
        sort(keys, values)
        assert np.array_equal(values, np.argsort(-given, kind="stable"))
        assert np.array_equal(keys, given[values])
