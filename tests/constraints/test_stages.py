"""Constraints in find_cycle."""

import numpy as np
import pytest
from scipy.linalg import block_diag

import ccclust
from tests import naive

WELLS = ccclust.datasets.wells(n_wells=4, n_states=24)
MODEL = WELLS.problem(lag=1)


def stages_of(cycle):
    return cycle.result.labels


@pytest.fixture(scope="module", params=["model", "sequences"])
def find(request):
    data, kind = (MODEL, {}) if request.param == "model" else (WELLS.trajectories, {"kind": "sequences"})
    return lambda *arguments, **options: ccclust.find_cycle(data, *arguments, **kind, **options)


def test_one_fixed_state_only_shifts_the_stages(find):
    free, named = find(), find(fixed={5: 3})
    shift = 3 - stages_of(free)[5]
    assert np.array_equal(stages_of(named), (stages_of(free) + shift) % 4)
    assert np.array_equal(named.stages, (np.array(free.stages) + shift) % 4)
    assert (named.period, named.p_value) == (free.period, free.p_value)
    assert named.shares == pytest.approx(np.roll(free.shares, shift))
    assert "fixed={5: 3}" in named.summary()


@pytest.mark.parametrize("method", [{}, {"method": "sdp"}])
def test_constraints_that_bind_move_few_states(find, method):
    free = stages_of(find())
    first, second = (np.flatnonzero(free == stage) for stage in (0, 1))
    constraints = {"fixed": {first[0]: 0}, "apart": [first[:2]], "together": [(first[2], second[0])], "min_size": 4}
    cycle = find(**constraints, **method)
    assert naive.meets(MODEL, stages_of(cycle), **constraints)
    assert (cycle.found, cycle.n_clusters) == (True, 4)
    assert np.count_nonzero(stages_of(cycle) != free) <= 4


@pytest.mark.parametrize(("constraints", "m"), [({"fixed": {0: 4}}, 5), ({"min_size": 8}, 3), ({"max_size": 4}, 6)])
def test_the_number_of_stages_is_the_nearest_that_they_allow(find, constraints, m):
    cycle = find(**constraints)
    assert cycle.n_clusters == m
    assert naive.meets(ccclust.Problem(MODEL.Q, m), stages_of(cycle), **constraints)
    with pytest.raises(ValueError, match=next(iter(constraints))):
        find(4, **constraints)


def test_stages_for_every_state_are_taken_as_they_are(find):
    own = np.minimum((stages_of(find()) + 1) % 4, 2)
    assert np.array_equal(stages_of(find(fixed=dict(enumerate(own)))), own)


def test_a_problem_brings_its_own():
    assert ccclust.find_cycle(MODEL.constrained(fixed={0: 2}), min_size=5).stages[0] == 2


def test_only_states_with_a_stage_count_and_each_cycle_has_its_own():
    ring = 50 * np.roll(np.eye(6), 1, axis=1) + 5 * np.roll(np.eye(6), -1, axis=1) + 20 * np.eye(6)
    counts = block_diag(ring, 2 * ring, np.zeros((6, 6)))
    cycle = ccclust.find_cycle(counts, kind="counts", fixed={0: 1, 7: 2}, min_size=2)
    both = np.array([cycle.stages, cycle.others[0].stages])
    assert both.max(axis=0)[[0, 7]].tolist() == [1, 2]
    assert [np.bincount(stages[stages >= 0]).tolist() for stages in both] == [[2, 2, 2]] * 2
    with pytest.raises(ValueError, match="12, which takes no part"):
        ccclust.find_cycle(counts, kind="counts", fixed={12: 0})
    with pytest.raises(ValueError, match="separate cycles"):
        ccclust.find_cycle(counts, kind="counts", together=[(0, 6)])


def test_measurements_have_no_states_to_constrain():
    with pytest.raises(ValueError, match=r"no states.*min_share"):
        ccclust.find_cycle(ccclust.datasets.predator_prey(), min_share=0.1)


def test_a_share_is_of_the_time_as_the_cycles_shares_are(find):
    assert min(find(3).shares) < 0.3 <= min(find(3, min_share=0.3).shares)
    rates = np.roll(np.diag([1.0, 1, 1, 50, 50, 50]), 1, axis=1)
    cycle = ccclust.find_cycle(rates - np.diag(rates.sum(axis=1)), kind="rates", n_transitions=np.inf, min_share=0.3)
    assert (cycle.n_clusters, min(cycle.shares) >= 0.3) == (3, True)
    assert "constraints allow" in cycle.choices["stages"]
    assert find(fixed={0: 1}).choices["stages"] == find().choices["stages"]
