import numpy as np
import pytest
from scipy import sparse

from ccclust.core import instance
from ccclust.core.weights import checked_matrix
from ccclust_kernels.core.pairs import weighted_pairs
from tests import samples


@pytest.mark.parametrize("kind", samples.KINDS)
def test_a_sparse_matrix_gives_the_pairs_of_the_dense_one(kind):
    matrix = sparse.csr_array(np.pad(samples.weights(20, kind), 2))
    matrix.data[::7] = 0  # stored zeros are no arcs
    for found, expected in zip(weighted_pairs(checked_matrix(matrix)), weighted_pairs(matrix.toarray()), strict=True):
        assert np.array_equal(found, expected)
        assert found.dtype == expected.dtype


def test_an_instance_sums_over_all_its_blocks(monkeypatch):
    monkeypatch.setattr(instance, "_PAIRS_AT_ONCE", 7)
    Q = samples.weights(30, "sparse") * (1 - np.eye(30))
    summed = instance.Instance(weighted_pairs(Q), 30, 4, 0.6)
    assert np.array_equal(summed.degrees, (Q + Q.T > 0).sum(axis=1))
    assert (summed.total, summed.total_flow) == pytest.approx((Q.sum(), np.abs(Q - Q.T).sum() / 2))
    assert summed.pair_bound == pytest.approx(np.maximum(0.6 * np.abs(Q - Q.T), 0.4 * (Q + Q.T)).sum() / 2)
