"""The certificate itself, against enumeration."""

import math

import numpy as np
import pytest

import ccclust
from bench.data.families import limit_cycle, migration
from ccclust.engines.lowrank import certificate
from ccclust.engines.lowrank.certificate import Certifier
from ccclust.engines.lowrank.cuts import shape_table, violated_cuts
from ccclust.engines.lowrank.passes import Passes
from ccclust.engines.lowrank.relaxation import Relaxation
from ccclust.engines.lowrank.rounding import labels_seen_from
from ccclust.engines.lowrank.spectrum import NORM, Lanczos
from ccclust.engines.lowrank.tables import padded
from ccclust.engines.lowrank.validity import check_cuts
from ccclust.problem import instance_of
from ccclust.run.deadline import Deadline
from ccclust.run.threads import Team
from ccclust_kernels.lowrank.records import Pencil
from tests import naive, samples

SERIAL = Passes(Team(1), 0)
SMALL = [problem for problem in map(samples.small_problem, range(40)) if instance_of(problem).pair_bound]


@pytest.fixture(autouse=True)
def few_rounds(monkeypatch):
    monkeypatch.setattr(certificate, "_MOST_ROUNDS", 5)


def relaxed(problem, iterations, objective=0.0):
    labels = np.arange(problem.n_vertices) % problem.n_clusters
    relaxation = Relaxation(samples.network(problem, objective), labels, np.random.default_rng(0))
    for done in range(iterations):
        if done % 30 == 29:
            relaxation.renew_cuts(Deadline())
        relaxation.iterate()
    return relaxation


def bound(relaxation, couplings=None):
    network, couplings = relaxation.network, relaxation.settled_couplings() if couplings is None else couplings
    certifier = Certifier(network, np.random.default_rng(1), Deadline())
    # This objective leaves no gap to hide a doubt in, so the eigenvalues are narrowed down in every round.
    return network.unit * certifier.bound(couplings, relaxation.pool, relaxation.factors, 40, math.inf, 1e-12)


@pytest.mark.parametrize("iterations", [0, 3, 35, 400])
def test_the_bound_holds_after_any_number_of_iterations(iterations):
    ratios = []
    for problem in SMALL:
        optimum = naive.optimum(problem)
        ratios.append(bound(relaxed(problem, iterations, optimum)) / optimum)
    assert min(ratios) >= 1
    assert iterations < 400 or min(ratios) < 1 + 1e-5  # so a small mistake would show


@pytest.mark.parametrize("size", [1e-6, 1e-2, 1.0, 1e6])
@pytest.mark.parametrize("spoilt", ["couplings", "multipliers", "factors"])
def test_the_bound_holds_with_bad_multipliers(spoilt, size):
    rng = np.random.default_rng(0)
    for problem in SMALL[:12]:
        relaxation = relaxed(problem, 200)
        couplings = relaxation.settled_couplings()
        array = {"couplings": couplings, "multipliers": relaxation.pool.means, "factors": relaxation.factors}[spoilt]
        array += size * rng.normal(size=array.shape)
        assert bound(relaxation, couplings) >= naive.optimum(problem)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_numbers_that_are_not_finite_give_no_false_bound(value):
    problem = samples.problem(8, 4)
    relaxation = relaxed(problem, 100)
    relaxation.factors[0, 0] = value
    assert naive.optimum(problem) <= bound(relaxation) < math.inf
    for array in (couplings := relaxation.settled_couplings(), relaxation.pool.means):
        kept, array[0] = array[0].copy(), value
        with pytest.raises(np.linalg.LinAlgError):
            bound(relaxation, couplings)
        array[0] = kept


def test_the_bound_holds_wherever_the_certificate_is_stopped(monkeypatch):
    problem = samples.problem(8, 5)
    relaxation, bounds = relaxed(problem, 300), []
    for polls in range(0, 140, 3):
        with monkeypatch.context() as patch:
            samples.interrupt_after(patch, polls)
            bounds.append(bound(relaxation))
    assert min(bounds) >= naive.optimum(problem)
    assert bounds[0] == math.inf
    assert len(set(bounds)) > 4


def test_pairs_that_are_left_out_still_count():
    weights = 1e-6 * samples.weights(8)
    weights[[0, 1, 2], [1, 2, 0]] = 1
    problem = ccclust.Problem(weights, 3)
    relaxation = relaxed(problem, 1000, objective=3.0)
    assert relaxation.network.n_pairs < 10
    assert 1 <= bound(relaxation) / naive.optimum(problem) < 1 + 1e-5


@pytest.mark.parametrize(("family", "m"), [(limit_cycle, 3), (limit_cycle, 6), (limit_cycle, 9), (migration, 4)])
def test_the_bound_is_just_above_the_optimum_that_sdp_proves(family, m):
    problem = ccclust.Problem(family(50, m)[0], m)
    proved = ccclust.solve(problem, "sdp")
    assert proved.status == "optimal"
    early, late = (bound(relaxed(problem, iterations)) / proved.objective for iterations in (40, 600))
    assert 1 <= late < min(early, 1.02)


@pytest.mark.parametrize("m", [3, 4, 5, 6, 9, 10])
def test_every_cut_keeps_every_labelling(m):
    rng, n = np.random.default_rng(m), 5
    weights = np.zeros((10, 10))
    weights[:n, :n] = samples.weights(n)
    network, labels = samples.network(samples.quiet_problem(weights, m)), naive.labellings(n, m)
    steps, lengths = (labels[:, network.ends[:, 1]] - labels[:, network.ends[:, 0]]) % m, set()
    for _ in range(20):
        offsets = rng.dirichlet(np.full(m, 0.5 / m), network.n_pairs)
        for pairs, shapes in zip(*violated_cuts(network, padded(offsets), 16, rng, Deadline()), strict=True):
            assert shape_table(m)[shapes, steps[:, pairs]].sum(axis=1).min() >= 1 - 1e-15
            assert (shape_table(m)[shapes] * offsets[pairs]).sum() < 1
            lengths.add(np.count_nonzero(shapes))
    assert lengths == {3, 4}


def is_accepted(network, pairs, shapes):
    try:
        check_cuts(network.ends, pairs[None], shapes[None], network.m)
    except np.linalg.LinAlgError:
        return False
    return True


@pytest.mark.parametrize("m", [3, 4, 6, 9])
def test_the_check_takes_every_cut_of_ours_and_no_altered_one_that_a_labelling_violates(m):
    rng, n, table = np.random.default_rng(m), 5, shape_table(m)
    network = samples.network(samples.quiet_problem(np.pad(samples.weights(n), (0, 5)), m))
    labels = naive.labellings(n, m)
    steps, violated = (labels[:, network.ends[:, 1]] - labels[:, network.ends[:, 0]]) % m, 0
    for _ in range(10):
        offsets = padded(rng.dirichlet(np.full(m, 0.5 / m), network.n_pairs))
        for cut in zip(*violated_cuts(network, offsets, 16, rng, Deadline()), strict=True):
            assert is_accepted(network, *cut)
            for _ in range(8):
                altered, part = np.array(cut), rng.integers(2)
                altered[part, rng.integers(4)] = rng.integers((network.n_pairs, len(table))[part])
                pairs, shapes = altered
                if table[shapes, steps[:, pairs]].sum(axis=1).min() < 1 - 1e-15:
                    violated += 1
                    assert not is_accepted(network, pairs, shapes)
    assert violated > 50


def spectrum_case(kind):
    """A graph, couplings, shifts and masses, and the largest eigenvalue."""
    rng, network = np.random.default_rng(0), samples.network(samples.problem(150, 3, kind))
    couplings = (rng.normal(size=(network.n_pairs, 2)) * network.best_cases[:, None]).astype(np.float32)
    H = naive.hermitian(network, couplings)
    masses = abs(H).sum(axis=1) + 1e-30
    shifts = masses * rng.random(150)
    largest = np.linalg.eigvalsh((H - np.diag(shifts)) / np.sqrt(np.outer(masses, masses)))[-1]
    return Pencil(network.rows, couplings, shifts, masses), largest


@pytest.mark.parametrize("kind", ["dense", "sparse", "uneven"])
def test_the_ceiling_is_above_the_largest_eigenvalue_at_every_step_and_comes_close(kind):
    matrix, largest = spectrum_case(kind)
    lanczos, ceilings = Lanczos(matrix, 1e-12, np.random.default_rng(0), SERIAL), []
    for _ in range(200):  # long after orthogonality is lost
        ceilings.append(lanczos.ceiling())
        lanczos.step()
    assert ceilings[0] == NORM
    assert largest <= min(ceilings) < largest + 1e-6


def test_the_ceiling_fails_no_more_often_than_its_risk():
    """A large risk makes failures countable. The estimate, which is no bound, is too low every time."""
    (matrix, largest), rng, failures = spectrum_case("sparse"), np.random.default_rng(0), 0
    for _ in range(100):
        lanczos = Lanczos(matrix, 0.2, rng, SERIAL)
        for _ in range(12):
            lanczos.step()
        assert lanczos.estimate() < largest
        failures += lanczos.ceiling() < largest
    assert failures <= 20


@pytest.mark.parametrize("m", [3, 6, 9])
def test_rounding_reads_the_clustering_from_the_factors(m):
    problem = ccclust.Problem(samples.planted(4 * m, m), m)
    network, labels = samples.network(problem), np.random.default_rng(0).permutation(4 * m) % m
    relaxation = Relaxation(network, labels, np.random.default_rng(0))
    for _ in range(200):
        relaxation.iterate()
    assert np.array_equal(labels_seen_from(1, relaxation.factors, m), (np.arange(4 * m) - 1) % m)
