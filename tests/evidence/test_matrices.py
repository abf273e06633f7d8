"""The test of a model's circulation, and its parts against plain versions."""

import numpy as np
import pytest
from scipy import optimize, sparse, special

from bench.data import families, models
from bench.data.chains import walks
from ccclust.core.blas import serial_blas
from ccclust.evidence import planes
from ccclust.evidence.matrices import parts_to_test, verdict_on_part
from ccclust.io.options import Options
from ccclust.markov import gradients, slow_modes
from ccclust.markov.circulation import Circulation
from ccclust.processes import read_process
from ccclust_kernels.core.pairs import weighted_pairs


def verdict(matrix, **options):
    with serial_blas():
        return verdict_on_part(parts_to_test(read_process(matrix, Options(**options)))[0])


def p_values(simulate, count, *drive, **options):
    return np.array(
        [verdict(simulate(np.random.default_rng(seed), *drive), **options).p_value for seed in range(count)]
    )


@pytest.fixture
def few_draws(monkeypatch):
    monkeypatch.setattr(planes, "_MOST_DRAWS", 25)


@pytest.mark.parametrize("factored", [1_000, 0])
def test_the_ranking_is_the_most_likely_one(factored, monkeypatch):
    monkeypatch.setattr(gradients, "MOST_STATES_TO_FACTOR", factored)
    wins = models.ranking(np.random.default_rng(1), 2.0)
    scores = optimize.minimize(lambda u: -(wins * special.log_expit(u[:, None] - u)).sum(), np.zeros(len(wins))).x
    residuals = wins - (wins + wins.T) * special.expit(scores[:, None] - scores)
    balanced = Circulation(wins, may_be_a_table=False).balanced()
    assert (balanced - balanced.T) / 2 == pytest.approx(residuals, abs=2e-3)
    assert balanced.min() >= 0


def test_the_leverages_are_the_diagonal_of_the_projection():
    circulation = Circulation(models.sparse_chain(np.random.default_rng(0))[:30, :30], may_be_a_table=False)
    pairs = circulation.pairs
    design = (np.eye(30)[pairs.first] - np.eye(30)[pairs.second]) * np.sqrt(circulation.variances)[:, None]
    assert circulation.leverages == pytest.approx(np.diag(design @ np.linalg.pinv(design, 1e-10)), abs=1e-3)


def test_the_slow_modes_of_a_large_ring_are_its_longest_waves():
    counts, phases = models.slow_limit_cycle(4_000, 100)
    pairs = weighted_pairs(counts)
    modes = slow_modes.slow_modes(pairs, pairs.forward + pairs.backward, 4_000, 8)
    for wave in (np.cos(phases), np.sin(phases)):
        fitted = modes[:, :2] @ np.linalg.lstsq(modes[:, :2], wave)[0]
        assert np.corrcoef(fitted, wave)[0, 1] > 0.97


@pytest.mark.usefixtures("few_draws")
@pytest.mark.parametrize("simulate", models.COUNTS)
def test_counts_are_found_with_a_drive_and_seldom_without(simulate):
    assert (p_values(simulate, 10, kind="counts") <= 0.05).sum() <= 2
    assert (p_values(simulate, 5, 3.0, kind="counts") <= 0.05).all()


@pytest.mark.usefixtures("few_draws")
@pytest.mark.parametrize("simulate", models.WITHOUT_COUNTS)
def test_walks_among_neighbours_are_seldom_found(simulate):
    assert (p_values(simulate, 6, kind="transition") <= 0.05).sum() <= 1


def test_cycles_without_counts_are_found():
    rng = np.random.default_rng(0)
    driven = [models.cell_cycle(rng, 200)[0], models.row_shares(models.slow_chain(rng, 3.0))]
    driven += [families.buried_ring(200, 4)[0] / 10, models.ranking(rng, 4.0) / 10]
    assert all(found.null == "signs" and found.p_value < 0.01 for found in map(verdict, driven))


def test_an_order_is_no_cycle_whatever_its_law():
    skills = np.linspace(0, 3, 12)
    margins = skills[:, None] - skills
    for table in (special.expit(margins), special.ndtr(margins), 1.0 * (margins > 0), 50 + 30 * np.sign(margins)):
        found = verdict(table * (1 - np.eye(12)), kind="counts" if table.max() > 1 else "auto")
        assert (found.p_value, found.majorities_go_round or False) == (1.0, False)


def test_one_way_round_a_ring_once_is_no_evidence_and_twenty_times_is():
    ring = sparse.csr_array(np.roll(np.eye(30), 1, axis=1))
    assert verdict(ring, kind="counts").p_value > 0.5
    assert verdict(20 * ring, kind="counts").p_value < 1e-6


@pytest.mark.parametrize(("forward", "is_found"), [(0.2, True), (0.105, False)])
def test_a_small_model_is_held_against_the_noise_of_a_hundred_counts_in_a_row(forward, is_found):
    step = np.roll(np.eye(3), 1, axis=1)
    found = verdict(forward * step + 0.1 * step.T + (0.9 - forward) * np.eye(3), kind="transition")
    assert (found.null, found.p_value <= 0.05) == ("digits", is_found)


def lazy_chain(rng, n, drive):
    weights = rng.random((n, n))
    P = 0.05 / n * (weights + weights.T) * (1 - np.eye(n)) + drive * np.roll(np.eye(n), 1, axis=1)
    return P + np.diag(1 - P.sum(axis=1))


@pytest.mark.usefixtures("few_draws")
@pytest.mark.parametrize("n", [5, 8])
@pytest.mark.parametrize("form", ["shares of counts", "rounded"])
def test_the_digits_of_a_small_model_show_its_noise(n, form):
    def written(rng, drive):
        P = lazy_chain(rng, n, drive)
        if form == "rounded":
            scaled = P * rng.uniform(0.5, 2, (n, 1)) * (1 - np.eye(n))  # as reversible as before
            return models.row_shares((scaled + np.diag(1 - scaled.sum(axis=1))).round(2))
        return models.row_shares(models.counts_of(walks(rng, P, 1, 2_000), n))

    assert (p_values(written, 10, 0.0, kind="transition") <= 0.05).sum() <= 1
    assert (p_values(written, 3, 0.1, kind="transition") <= 0.05).all()


def test_a_ring_within_an_exact_small_model_is_found_and_a_random_one_is_not():
    rng = np.random.default_rng(0)
    assert verdict(lazy_chain(rng, 8, 0.1), kind="transition").p_value < 0.01
    assert verdict(models.row_shares(rng.random((8, 8))), kind="transition").p_value > 0.05


def test_the_arcs_of_a_neighbour_graph_are_no_counts():
    for seed in range(5):
        assert verdict(models.neighbour_walk(np.random.default_rng(seed)) > 0)[:2] == (1.0, "ranking")


@pytest.mark.parametrize(
    ("digits", "drive", "p_value"), [(3, 1.0, 1.0), (17, 1.0, 1.0), (17, 1.0001, 0.0), (3, 1.5, 0.0)]
)
def test_rates_are_exact_but_for_their_rounding(digits, drive, p_value):
    rng = np.random.default_rng(0)
    weights = rng.random((6, 6))
    rates = (weights + weights.T) * rng.uniform(1, 9, (6, 1)) * (1 - np.eye(6))
    rates[0, 1] *= drive
    assert verdict(np.vectorize(lambda rate: float(f"{rate:.{digits}g}"))(rates), kind="rates").p_value == p_value
