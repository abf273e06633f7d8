"""A chain's powers, its sectors and its balance, against plain versions."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bench.data import truths
from bench.data.chains import ring_chain
from ccclust.core.weights import dense
from ccclust.markov.balance import is_reversible
from ccclust.markov.chain import Chain, merged
from ccclust.markov.generator import rates_behind
from ccclust.markov.parts import steady_flows
from ccclust.markov.sectors import sectors_of

seeds = st.integers(0, 10**6)


def naive_power(Q, lag):
    weights = Q.sum(axis=1)[:, None]
    return weights * np.linalg.matrix_power(Q / weights, lag)


@given(seeds, st.integers(1, 3_000))
def test_a_small_chain_is_exact_at_any_lag(seed, lag):
    rng = np.random.default_rng(seed)
    Q = steady_flows(ring_chain(rng, 0.001, 3.0), is_a_table=False)
    labels = rng.permutation(12) % 3
    assert Chain(Q).at(lag) == pytest.approx(naive_power(Q, lag))
    assert Chain(Q).flows(labels, [lag])[0] == pytest.approx(merged(naive_power(Q, lag), labels))


def test_the_modes_of_a_large_chain_give_its_flows_at_a_long_lag():
    P, well = truths.weakly_coupled_wells(np.random.default_rng(0), 480)
    Q = steady_flows(P, is_a_table=False)
    truth = merged(naive_power(dense(Q), 10**8), well)
    assert Chain(Q).flows(well, [10**8])[0] == pytest.approx(truth, abs=1e-4)
    assert merged(Chain(Q).at(10**8), well) == pytest.approx(truth, abs=2e-3)


@given(seeds, st.integers(3, 5))
def test_the_sectors_are_the_tightest_of_all_with_that_border(seed, m):
    rng = np.random.default_rng(seed)
    angles, weights = np.sort(rng.uniform(0, 2 * np.pi, 9)), rng.dirichlet(np.ones(9))

    def spread(labels):
        means = np.bincount(labels, weights * angles) / np.bincount(labels, weights)
        return weights @ (angles - means[labels]) ** 2

    ways = (np.searchsorted(cuts, np.arange(9), side="right") for cuts in itertools.combinations(range(1, 9), m - 1))
    found = sectors_of(np.exp(1j * angles), weights, m, border=0.0)[m]
    assert [found.spread, spread(found.labels)] == pytest.approx([min(map(spread, ways))] * 2)


@given(seeds, st.sampled_from([1.0, 1.0001, 3.0, 0.0]))
def test_kolmogorovs_criterion_is_that_of_every_loop(seed, factor):
    rng = np.random.default_rng(seed)
    weights = 10 ** rng.uniform(-6, 6, (5, 5))
    rates = (weights + weights.T) * 10 ** rng.uniform(-6, 6, (5, 1)) * (1 - np.eye(5))
    rates[tuple(rng.permutation(5)[:2])] *= factor
    loops = [np.array(loop) for loop in itertools.permutations(range(5), 3)]
    both_ways = [(rates[loop, np.roll(loop, 1)].prod(), rates[np.roll(loop, 1), loop].prod()) for loop in loops]
    assert is_reversible(rates) == all(np.isclose(*pair, rtol=1e-9, atol=0) for pair in both_ways)


def test_rates_are_recovered_from_their_exponential_and_not_from_an_estimate():
    rates = truths.ring_of_rates(0.1, 0.5, 0.3, 0.2, back=0.05)
    P = truths.at_intervals(rates, 1)
    assert rates_behind(steady_flows(P, is_a_table=False)) == pytest.approx(rates)
    assert rates_behind(steady_flows(P.round(3), is_a_table=False)) is None
