import numpy as np
import pytest

from ccclust.engines.cuts.rows import sparse_rows
from ccclust_kernels.core import maxplus, shortlist
from ccclust_kernels.core.aligned import CACHE_LINE, aligned_empty, rounded_up
from ccclust_kernels.core.shortlist import new_shortlist, ranked, unpacked

KINDS = [np.float64, np.float32, np.int32, np.int16]


def table(n_rows, n, kind=np.float64, seed=0):
    """Whole numbers, so that there are ties, and padding that never wins."""
    out = aligned_empty((n_rows, rounded_up(n, 32)), kind)
    out[:] = -np.inf if np.dtype(kind).kind == "f" else -10_000
    out[:, :n] = np.random.default_rng(seed).integers(-900, 900, (n_rows, n))
    return out


@pytest.mark.parametrize("kind", KINDS)
def test_arrays_start_on_a_cache_line(kind):
    assert {aligned_empty((n, 3), kind).ctypes.data % CACHE_LINE for n in range(1, 30)} == {0}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n", [1, 32, 150])
def test_the_sums_of_two_rows_match_numpy(kind, n):
    left, right = table(3, n, kind), table(7, n, kind, seed=1)
    sums = left[2] + right
    listed, found = np.zeros(right.shape[1] + maxplus.BLOCK, np.int32), np.empty(7 + maxplus.BLOCK)
    for count in range(8):
        listed[:count] = np.arange(7)[::-1][:count]
        maxplus.best_sums(left, 2, right, listed, count, False, found)
        assert list(found[:count]) == list(sums.max(axis=1)[::-1][:count])
    assert maxplus.best_sum(left, 2, right, 5) == sums[5].max()
    assert maxplus.highest_in_row(right, 4) == right[4].max()
    for limit in (-5000, sums[5, 0], sums[5].max() - 1, sums[5].max()):
        above = np.flatnonzero(sums[5] > limit)
        count = maxplus.list_sums_above(left, 2, right, 5, 0, right.shape[1], float(limit), listed)
        assert list(listed[:count]) == list(above)
        assert maxplus.first_sum_above(left, 2, right, 5, float(limit)) == (above[0] if above.size else 0)


def test_upper_sums_leave_out_only_what_is_below_the_diagonal():
    left, right = table(1, 70), table(70, 70, seed=1)
    listed, found = np.arange(70 + maxplus.BLOCK, dtype=np.int32), np.empty(70 + maxplus.BLOCK)
    maxplus.best_sums(left, 0, right, listed, 70, True, found)
    for j, sums in enumerate(left[0] + right):
        assert sums[j:].max() <= found[j] <= sums.max()


@pytest.mark.parametrize("n", [1, 17, 64, 400])
@pytest.mark.parametrize("hopeless", [-np.inf, 1000.0, 2000.0])
def test_the_product_matches_numpy_wherever_it_exceeds_hopeless(n, hopeless):
    left, right, out = (table(n, n, seed=seed) for seed in range(3))
    expected = np.maximum(out, [(row[:n, None] + right).max(axis=0) for row in left])
    highest = table(1, n)
    highest[0, :n] = right.max(axis=1)
    panel = aligned_empty((maxplus.PANEL_HEIGHT, maxplus.PANEL_WIDTH), np.float64)
    maxplus.raise_to_product(left, right, highest, hopeless, out, panel)
    assert (out <= expected).all()
    assert np.array_equal(out.clip(hopeless), expected.clip(hopeless))


@pytest.mark.parametrize("n", [1, 21])
def test_a_transpose_is_padded(n):
    given, out = table(n, n), np.zeros((n, 32))
    maxplus.transpose(given, out)
    assert np.array_equal(out[:, :n], given[:, :n].T)
    assert (out[:, n:] == -np.inf).all()


@pytest.mark.parametrize("size", [1, 2, 7, 500])
@pytest.mark.parametrize("order", [np.asarray, np.sort, np.round, lambda values: np.sort(values)[::-1]])
def test_a_shortlist_keeps_the_best(size, order):
    violations, kept = order(np.random.default_rng(size).normal(size=400) * 3), new_shortlist(size, -1.0)
    for number, violation in enumerate(violations):
        if violation > kept.threshold[0]:
            shortlist.admit(kept, violation, shortlist.packed(number, 4095, 0, 10**6))
    records, found = ranked(kept)
    fields = np.array([unpacked(record) for record in records])
    assert list(found) == sorted(violations[violations > -1], reverse=True)[:size]
    assert np.array_equal(violations[fields[:, 0]], found)
    assert (fields[:, 1:] == [4095, 0, 10**6]).all()
    assert len(set(records)) == len(records)


def test_sparse_rows_merge_repeats_and_drop_zeros_and_absent_pairs():
    rng = np.random.default_rng(0)
    columns, values, present = rng.integers(8, size=(50, 7)), rng.integers(-1, 2, (50, 7)), np.arange(4) != 2
    expected = np.zeros((50, 8))
    np.add.at(expected, (np.arange(50)[:, None], columns), values * present[columns % 4])
    rows = sparse_rows(columns, values, 8, present)
    assert np.array_equal(rows.toarray(), expected)
    assert rows.has_canonical_format
    assert rows.data.all()
