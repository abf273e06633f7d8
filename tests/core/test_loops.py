import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from ccclust.core.loops import net_flows, short_cuts_in_words, simple_loops


def flows_of(loops, m):
    flows = np.zeros((m, m))
    for places, flow in loops:
        flows[places, np.roll(places, -1)] += flow
    return flows


def test_a_short_cut_is_a_loop_of_its_own():
    loops = [((0, 1, 3), 0.3), ((0, 1, 2, 3), 0.2)]
    found = simple_loops(flows_of(loops, 4) + 7)
    assert [(places, round(flow, 9)) for places, flow in found] == loops
    assert short_cuts_in_words(flows_of(loops, 4)).startswith("0 → 1 → 3 → 0 carries 0.3 (60%); 0 → 1 → 2 → 3 → 0")
    assert short_cuts_in_words(flows_of(loops[1:], 4)) is None


@pytest.mark.parametrize("seed", range(10))
def test_the_loops_are_simple_and_leave_no_cycle(seed):
    rng = np.random.default_rng(seed)
    m = rng.integers(3, 12)
    is_balanced = seed % 2
    flows = flows_of([(rng.permutation(m), rng.random()) for _ in range(5)], m) if is_balanced else rng.random((m, m))
    loops = simple_loops(flows)
    left = net_flows(flows) - flows_of(loops, m)
    assert all(len(set(places)) == len(places) > 2 for places, _ in loops)
    assert [flow for _, flow in loops] == sorted((flow for _, flow in loops), reverse=True)
    assert left.min() > -1e-9
    assert connected_components(left > 1e-8, connection="strong")[0] == m
    assert not is_balanced or left.max() < 1e-8
