"""One process has one answer, however it is written down."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bench.data import cases, models, truths
from bench.data.chains import ring_chain, walks
from ccclust import Problem, find_cycle, read

pytestmark = pytest.mark.filterwarnings("ignore::ccclust.InputWarning")


def wells(rng):
    """Runs, and their true number of stages."""
    m = rng.integers(3, 7)
    P = ring_chain(rng, 10 ** rng.uniform(-2.3, -1.7), rng.uniform(4, 8), m, rng.integers(1, 5))
    return list(walks(rng, P, 8, 2_500)), m


def drift(rng):
    return [rng.choice([-1, 0, 1, 2], 20_000, p=[0.2, 0.3, 0.4, 0.1]).cumsum() % rng.integers(15, 60)], 5


def equilibrium(rng):
    return list(walks(rng, ring_chain(rng, 0.1, 0.0, rng.integers(3, 7), 2), 8, 500)), None


def answer(cycle):
    return (True, cycle.n_clusters, pytest.approx(cycle.period, rel=0.05)) if cycle.found else (False,)


def assert_same(cycle, others):
    for other in others:
        assert ((True, other.n_clusters, other.period) if other.found else (False,)) == answer(cycle)


def forms_of_matrix(matrix, kind, m, rng):
    order = rng.permutation(len(matrix))
    yield find_cycle(matrix[order][:, order], kind=kind)
    yield find_cycle(matrix, kind=kind, seed=7)
    yield find_cycle(matrix, m, kind=kind)


@pytest.mark.parametrize("family", [wells, drift, equilibrium])
@settings(max_examples=4)
@given(seed=st.integers(0, 10**6))
def test_counts_and_their_sequences(family, seed):
    rng = np.random.default_rng(seed)
    runs, m = family(rng)
    counts = models.counts_of(runs, np.max(runs) + 1)
    counted, followed = find_cycle(counts, kind="counts"), find_cycle(runs, kind="trajectory")
    assert_same(counted, [*forms_of_matrix(counts, "counts", counted.n_clusters, rng), find_cycle(counts.T)])
    names = rng.permutation(len(counts))
    forms = [
        find_cycle([names[run] for run in runs], kind="trajectory", seed=7),
        find_cycle([run[::-1] for run in runs], kind="trajectory"),
        find_cycle(runs, followed.n_clusters, kind="trajectory"),
    ]
    assert_same(followed, forms)
    assert (counted.found, followed.found) == (m is not None,) * 2
    assert m is None or (counted.n_clusters, followed.n_clusters) == (m, m)
    if family is wells:
        assert len(set((counted.stages[runs[0]] - followed.stages[0]) % m)) == 1


@settings(max_examples=10)
@given(seed=st.integers(0, 10**6))
def test_stiff_rates(seed):
    rng = np.random.default_rng(seed)
    forward = 10 ** rng.uniform(-3, 3, rng.integers(3, 12))
    rates = truths.ring_of_rates(*forward) + truths.ring_of_rates(*forward * rng.uniform(0, 0.5, forward.size)).T
    generator = rates - np.diag(rates.sum(axis=1))
    stationary = np.linalg.solve(np.r_[generator.T[1:], [np.ones(forward.size)]], np.eye(forward.size)[-1])
    slowest = forward.argmin()
    following = (slowest + 1) % forward.size
    flux = stationary[slowest] * rates[slowest, following] - stationary[following] * rates[following, slowest]
    cycle = find_cycle(rates, kind="rates")
    assert (cycle.found, cycle.period) == (True, pytest.approx(1 / flux, rel=1e-3))
    backward = find_cycle(rates.T * stationary / stationary[:, None], kind="rates")
    assert_same(cycle, [*forms_of_matrix(rates, "rates", cycle.n_clusters, rng), backward])


@pytest.mark.parametrize("case", cases.available("^(Pot6_T_20|HindRose_50|repressilator_40_P)/"), ids=lambda c: c.name)
def test_published_models(case):
    Q = np.asarray(read(case.path).Q)
    order = np.random.default_rng(0).permutation(len(Q))
    cycle = find_cycle(Problem(Q, case.m))
    forms = [find_cycle(Problem(form, case.m), seed=3) for form in (Q[order][:, order], Q.T)]
    assert cycle.found
    assert_same(cycle, [*forms, find_cycle(Problem(Q, case.m), cycle.n_clusters)])
