import numpy as np
import pytest

import ccclust
from ccclust import datasets


@pytest.mark.parametrize("n_wells", [3, 4, 6])
def test_the_clusters_are_the_wells_in_the_order_of_the_drift(n_wells):
    data = datasets.wells(n_wells, n_states=8 * n_wells)
    well = np.rint(np.arctan2(*data.centers.T[::-1]) * n_wells / (2 * np.pi)).astype(int)
    assert np.array_equal(ccclust.solve(data.problem()).labels, (well - well[0]) % n_wells)


@pytest.mark.parametrize("simulate", [datasets.repressilator, datasets.hindmarsh_rose])
def test_the_oscillators_have_a_cycle(simulate):
    data = simulate(25)
    assert data.problem().n_vertices == 25
    assert ccclust.significance(data.trajectories, data.n_clusters).p_value < 0.001


def test_the_seed_fixes_the_data(wells):
    assert np.array_equal(datasets.wells().trajectories, wells.trajectories)
    assert not np.array_equal(datasets.wells(seed=1).centers, wells.centers)


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="n_states"):
        datasets.repressilator(10**6)
    with pytest.raises(ValueError, match="drift"):
        datasets.wells(drift=2)
