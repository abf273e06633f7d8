import numpy as np
import pytest
from matplotlib.figure import Figure
from sklearn.metrics import adjusted_rand_score

import ccclust
from bench.data import studies, truths
from ccclust import plotting


def test_on_a_noisy_graph_it_beats_the_stages_and_finds_the_states_off_the_cycle():
    arcs, block = truths.cyclic_blocks(np.random.default_rng(0), 600, 4, 40, noise=0.1, off=0.2)
    cycle = ccclust.find_cycle(arcs, 4)
    off = 1 - cycle.membership.sum(axis=1)
    assert adjusted_rand_score(block, np.c_[cycle.membership, off].argmax(axis=1)) > 0.78
    assert adjusted_rand_score(block, cycle.stages) < 0.7
    assert off.min() >= -1e-12
    assert off[block < 0].mean() > 0.7 > 0.1 > off[block >= 0].mean()
    assert np.mean(cycle.membership.argmax(axis=1)[block >= 0] == cycle.stages[block >= 0]) > 0.9


def test_between_wells_it_follows_the_committor():
    rates, cores = truths.diffusion_in_wells(1.0)
    system = np.diag(rates.sum(axis=1)) - rates
    system[cores] = np.eye(len(rates))[cores]
    committor = np.linalg.solve(system, np.eye(len(rates))[:, cores])
    membership = ccclust.find_cycle(rates, kind="rates").membership
    assert np.abs(membership - committor).max() < 0.2
    assert membership.max(axis=1).min() < 0.6


@pytest.mark.parametrize("make", [studies.counts, studies.run])
def test_the_states_of_a_well_belong_to_it(make):
    data = make(np.random.default_rng(0), 0.04)
    cycle = ccclust.find_cycle(data, kind="counts" if data.ndim > 1 else "trajectory")
    assert cycle.membership[np.arange(9), studies.WELL].min() > 0.85


def test_a_slow_dead_end_and_an_unreached_state_lie_off_the_cycle_and_are_pale():
    rates = np.zeros((6, 6))
    rates[:4, :4] = np.roll(np.eye(4), 1, axis=1)
    rates[0, 4] = rates[4, 0] = 0.01
    cycle = ccclust.find_cycle(rates, kind="rates")
    on = cycle.membership.sum(axis=1)
    assert on[:4].min() > 0.99 > 0.1 > on[4:].max()
    ax = plotting.plot_states(cycle, np.arange(12).reshape(6, 2), Figure().subplots())
    darkest = ax.collections[0].get_facecolors()[:, :3].min(axis=1)
    assert darkest[:4].max() < 0.3 < 0.9 < darkest[4:].min()


def test_no_state_belongs_to_a_stage_of_a_reversible_model():
    assert not ccclust.find_cycle(studies.three_wells(0.01, 0.01)).membership.any()
