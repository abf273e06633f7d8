"""Every cut and certificate against enumeration."""

import numpy as np
import pytest

import ccclust
from ccclust.engines.cuts import functions
from ccclust.engines.sdp import admm, branching, covers, schedule, triangles
from ccclust.engines.sdp.admm import Relaxation
from ccclust.engines.sdp.certificate import Square, certify
from ccclust.engines.sdp.negligible import Negligible
from ccclust.engines.sdp.separator import Separator
from ccclust.engines.sdp.subproblem import Subproblem, ties_to
from ccclust.problem import instance_of
from ccclust.run.deadline import Deadline
from ccclust.run.threads import Team
from tests import naive, samples


def all_offsets(labels, m):
    first, second = np.triu_indices(labels.shape[1], 1)
    return (labels[:, second] - labels[:, first]) % m


def left_sides(cuts, offsets):
    return cuts.table[cuts.shapes, offsets[:, cuts.pairs]].sum(axis=2)


def random_ties(n, m, seed):
    rng = np.random.default_rng(seed)
    leaders, order = np.arange(n), rng.permutation(n)
    leaders[order[:2]] = rng.choice(order[2:], 2)
    return ties_to(leaders, rng.integers(m, size=n) * (leaders != np.arange(n)))


def feasible_labellings(sub):
    """The groups' labellings that fill every cluster, and the same for the original vertices."""
    of_groups = naive.labellings(sub.n, sub.m).astype(np.int64)
    of_vertices = (of_groups[:, sub.ties.groups] + sub.ties.shifts) % sub.m
    full = np.all([(of_vertices == cluster).any(axis=1) for cluster in range(sub.m)], axis=0)
    return of_groups[full], of_vertices[full]


@pytest.mark.parametrize("m", range(3, 16))
@pytest.mark.parametrize("few", [False, True])
def test_each_function_is_subadditive_and_each_of_its_cuts_holds(m, few):
    table, mirrored, peaks = functions.shapes(m, few)
    assert np.array_equal(table[mirrored], table[:, -np.arange(m)])
    a, b, first, second = np.indices((m,) * 4).reshape(4, -1)
    for f, pi in enumerate(functions.subadditive_functions(m, few)):
        assert (pi[0], pi.max()) == (0, 1)
        assert (pi[a] + pi[b] >= pi[(a + b) % m] - 1e-15).all()
        for peak in peaks[f]:
            third = table[f * m + (-peak - a - b) % m, (-first - second) % m]
            assert (table[f * m + a, first] + table[f * m + b, second] + third).min() >= 1 - 1e-15


def test_the_number_of_functions():
    assert [len(functions.subadditive_functions(m)) for m in range(3, 10)] == [3, 5, 9, 10, 19, 21, 29]


@pytest.mark.parametrize("m", range(3, 16))
def test_separated_cuts_hold_also_after_tying(m):
    n = 6 if m < 8 else 5
    p = np.random.default_rng(m).dirichlet(np.full(m, 0.1), n * (n - 1) // 2)
    found = Separator(m, Team(1), Deadline()).violated(p, n)
    ties = ties_to(np.array([3, *range(1, n)]), np.array([2] + [0] * (n - 1)))
    for pool, size in ((found, n), (triangles.tied(found, ties, m), n - 1)):
        assert len(pool.pairs) > 0
        assert (
            left_sides(triangles.as_cuts(pool, np.ones(len(p)), m), all_offsets(naive.labellings(size, m), m)).min()
            >= 1 - 1e-15
        )


@pytest.mark.parametrize("n", [100, 131])
def test_the_parts_of_a_phase_share_no_pair_and_all_hold_each_cut_once(n, monkeypatch):
    monkeypatch.setattr(schedule, "_CUTS_FOR_PHASES", 0)
    p = np.random.default_rng(n).dirichlet(np.full(4, 0.3), n * (n - 1) // 2)
    found = Separator(4, Team(1), Deadline()).violated(p, n)
    pool = triangles.joined(triangles.NO_TRIANGLES, found)
    cuts = triangles.as_cuts(pool, np.ones(len(p)), 4)
    for one, other in schedule.phases(cuts, pool.keys):
        assert one.pairs.size > 0 < other.pairs.size
        assert not np.intersect1d(one.pairs, other.pairs).size
        one.multipliers[:] += 1
        other.multipliers[:] += 1
    assert (cuts.multipliers == 1).all()


@pytest.mark.parametrize("m", range(3, 8))
@pytest.mark.parametrize("seed", range(4))
def test_cover_cuts_hold_for_every_clustering(m, seed):
    sub = Subproblem.of(instance_of(samples.problem(7, m)))
    sub = sub.tied(random_ties(7, m, seed)) if seed else sub
    offsets = all_offsets(feasible_labellings(sub)[0], m)
    pools = covers.cover_cuts(sub, np.ones(len(sub.weights)))
    assert len(pools) == (0 if sub.counts.all(axis=1).any() else 2)
    for cuts in pools:
        assert (left_sides(cuts, offsets) >= cuts.rhs).all()
        assert seed or (left_sides(cuts, offsets) == cuts.rhs).any(axis=0).all()


@pytest.mark.parametrize("seed", range(12))
def test_tying_keeps_the_objective_and_enumeration_finds_its_best(seed):
    problem = samples.problem(8, 3 + seed % 4, seed=seed, alpha=0.6)
    m = problem.n_clusters
    sub = Subproblem.of(instance_of(problem)).tied(random_ties(8, m, seed)).tied(random_ties(6, m, seed + 99))
    of_groups, of_vertices = feasible_labellings(sub)
    values = sub.constant + sub.weights[np.arange(len(sub.weights)), all_offsets(of_groups, m)].sum(axis=1)
    assert values * instance_of(problem).scale == pytest.approx(naive.values(problem, of_vertices))
    best, labels = sub.enumerated()
    assert best == pytest.approx(values.max(initial=-np.inf))
    assert (
        labels is None
        if not values.size
        else problem.objective(labels) == pytest.approx(best * instance_of(problem).scale)
    )


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("rough", [False, True])
def test_the_certificate_and_its_regrets_hold_at_every_iteration(seed, rough, monkeypatch):
    monkeypatch.setattr(admm, "_PAIRS_FOR_OVERLAP", 0 if rough else 99)
    problem = samples.small_problem(seed, largest=7)
    sub, labels = Subproblem.of(instance_of(problem)), naive.clusterings(problem.n_vertices, problem.n_clusters)
    values, offsets = naive.values(problem, labels) / (instance_of(problem).scale or 1), all_offsets(labels, sub.m)
    relaxation, separator = Relaxation(sub, None, Team(1), Deadline(), rough), Separator(sub.m, Team(1), Deadline())
    for iteration in range(60):
        certificate = relaxation.iterate(1 + iteration % 3)
        certificate = relaxation.polished(certificate) if iteration % 2 else certificate
        assert (
            values <= certificate.bound - certificate.regrets[np.arange(len(sub.weights)), offsets].sum(axis=1)
        ).all()
        cutoff = values.max() - 0.01
        ties, _, given_up = branching.forced_ties(certificate, cutoff, sub.n)
        leaders = [np.flatnonzero((ties.groups == group) & (ties.shifts == 0))[0] for group in ties.groups]
        obeys = ((labels[:, leaders] + ties.shifts) % sub.m == labels).all(axis=1)
        assert values[~obeys].max(initial=-np.inf) <= given_up <= cutoff
        if iteration % 5 == 4:
            relaxation.carry_on(with_momentum=iteration != 29)
            if iteration == 39:
                relaxation.refine()
            relaxation.renew_cuts(separator, relaxation.offsets())


@pytest.mark.parametrize("m", [3, 4, 5, 6])
def test_any_factors_give_a_valid_bound(m):
    problem, rng = samples.problem(7, m), np.random.default_rng(m)
    for size in (1e-3, 0.03, 1.0):
        factors = [size * rng.normal(size=(7, 4)).view(complex).astype(np.complex64) for _ in range(m // 2)]
        certificate = certify(Subproblem.of(instance_of(problem)), Square(factors, 2.0, m, Team(1)), [])
        assert certificate.bound * instance_of(problem).scale >= naive.optimum(problem)


@pytest.mark.parametrize("alpha", [0.02, 0.5, 0.999])
@pytest.mark.parametrize("seed", range(8))
def test_setting_light_vertices_aside_adds_no_more_than_the_allowance(seed, alpha):
    rng, m = np.random.default_rng(seed), 3 + seed % 2
    sizes = rng.permutation([1.0] * 4 + [1e-4] * 4)
    problem = ccclust.Problem(rng.random((8, 8)) * np.outer(sizes, sizes), m, alpha=alpha)
    optimum, unit = naive.optimum(problem), instance_of(problem).scale
    negligible = Negligible(Subproblem.of(instance_of(problem)), 0.01)
    rest = negligible.root.tied(negligible.ties)
    value, labels = rest.enumerated()
    assert rest.n == 4
    assert optimum / unit - 1e-12 <= value <= problem.objective(labels) / unit + 0.01
    assert rest.group_labels(negligible.moved(rng.integers(m, size=8))) is not None
