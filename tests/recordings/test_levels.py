import itertools

import numpy as np
import pytest

from ccclust_kernels.recordings.levels import follow_levels


@pytest.mark.parametrize("seed", range(12))
def test_the_path_through_the_levels_is_the_cheapest_of_all(seed):
    rng = np.random.default_rng(seed)
    points, levels = rng.standard_normal((1 + seed % 7, 2)).astype(np.float32), rng.standard_normal((3, 2))
    penalty, path = rng.choice([0.0, 1.0, 4.0]), np.empty(len(points), np.int64)

    def cost(path):
        return np.sum((points - levels[list(path)]) ** 2) + penalty * np.count_nonzero(np.diff(path))

    follow_levels(points, levels, penalty, path)
    assert cost(path) == pytest.approx(min(map(cost, itertools.product(range(3), repeat=len(points)))))
