import numpy as np
import pytest
from scipy.sparse import csr_array

from ccclust_kernels.core.reach import spread_reach


@pytest.mark.parametrize("seed", range(10))
def test_the_marks_grow_to_the_transitive_closure(seed):
    arcs, root = np.random.default_rng(seed).random((30, 30)) < 0.06, seed
    closure = np.linalg.matrix_power(np.eye(30) + arcs, 30) > 0
    rows, (reached, expanded, returns) = csr_array(arcs), np.zeros((3, 30), bool)
    reached[root] = returns[root] = True
    for _ in range(30):
        spread_reach(rows.indptr, rows.indices, reached, expanded, returns)
    assert (reached == closure[root]).all()
    assert (returns == closure[:, root]).all()
