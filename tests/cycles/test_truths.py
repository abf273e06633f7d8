"""find_cycle on data whose truth is known, of the kinds that mislead a simple method."""

import math
import pickle

import numpy as np
import pytest
from deeptime.markov import msm
from scipy import sparse
from sklearn.metrics import adjusted_rand_score

import ccclust
from bench.data import models, real, truths
from bench.data.chains import ring_chain, walks
from bench.data.truths import at_intervals, ring_of_rates
from ccclust import find_cycle

pytestmark = pytest.mark.filterwarnings("ignore::ccclust.InputWarning")

# A slow step, and three fast ones that a sample at every unit of time often misses.
SCHEME = ring_of_rates(0.05, 1.5, 1.0, 2.0, back=0.02)
DRIFT = np.random.default_rng(0).choice([0, 1], 8_000, p=[0.75, 0.25]).cumsum() % 12  # a turn in 48 frames


def n_found(simulate, count, *arguments, **options):
    rngs = (np.random.default_rng([29, seed]) for seed in range(count))
    return sum(find_cycle(simulate(rng, *arguments), effort=0.01, **options).found for rng in rngs)


def real_model(name):
    if not (path := real.models_folder() / name).exists():
        pytest.skip("No real models.")
    return path


def are_arcs(stages):
    return np.count_nonzero(stages != np.roll(stages, 1)) == stages.max() + 1


@pytest.mark.parametrize("form", ["singles", 2, 6])
def test_rounding_makes_no_cycle(form):
    assert n_found(truths.small_estimate, 10, form, kind="transition") == 0
    assert n_found(truths.reversible_rates, 10, form, kind="rates") == 0
    assert n_found(truths.small_estimate, 5, form, 5.0, kind="transition") >= 4


def test_nor_do_round_numbers_that_ten_counts_in_a_row_would_give():
    def estimate(rng):
        return np.array([rng.multinomial(10, row) for row in ring_chain(rng, 1.0, 0.0, 4, 1)]) / 10

    assert n_found(estimate, 20, kind="transition") <= 1


def test_nor_do_rounded_rates_in_singles_or_with_some_rounded_to_zero():
    def rates(rng, spread, precision):
        energies, barriers = rng.normal(0, spread, 12), rng.normal(0, spread, (12, 12))
        return (
            (np.exp((energies[:, None] - energies + barriers + barriers.T) / 2) * (1 - np.eye(12)))
            .round(2)
            .astype(precision)
        )

    assert n_found(rates, 10, 1, np.float32, kind="rates") + n_found(rates, 10, 4, float, kind="rates") == 0


@pytest.mark.parametrize(("back", "is_found"), [(9_547.13, False), (0.47, True)])
def test_one_way_steps_close_a_cycle_unless_rounding_can_have_hidden_their_way_back(back, is_found):
    rates = np.array([[0, 0.52, 0], [back, 0, 0.31], [0.29, 0, 0]])
    assert find_cycle(rates, kind="rates").found == is_found


def test_a_ranking_in_which_the_better_player_always_has_the_same_chance_has_no_cycle():
    def wins(rng):
        upper = np.triu(rng.binomial(4, np.full((20, 20), 0.75)), 1)
        return upper + np.triu(4 - upper, 1).T

    assert n_found(wins, 10, kind="counts") <= 1


def test_moves_whose_majorities_all_go_up_a_ladder_make_no_cycle():
    moves = np.array([[900, 100, 100, 10], [300, 900, 100, 100], [900, 300, 900, 20], [100, 900, 900, 900]])
    pairs = list(np.repeat(np.argwhere(moves), moves.ravel(), axis=0))
    assert not find_cycle(moves, kind="counts").found
    assert not find_cycle(pairs, kind="sequences").found


def test_one_clear_loop_in_a_large_ranking_is_found():
    wins = np.triu(np.full((10, 10), 160), 1) + np.tril(np.full((10, 10), 40), -1)
    wins[3, 5], wins[5, 3] = 20, 180
    assert find_cycle(wins, kind="counts").found


@pytest.mark.parametrize(
    ("data", "kind"), [([[0, 1, 2]] * 50, "sequences"), (np.array([[0, 1, 0], [0.5, 0, 2], [0, 0, 0]]), "rates")]
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_what_only_drains_has_no_cycle(data, kind):
    assert not find_cycle(data, kind=kind, lag=2).found


@pytest.mark.parametrize(
    ("simulate", "kind", "count"),
    [
        (truths.metropolis_lattice, "rates", 1),
        (truths.runs_from_one_end, "trajectory", 5),
        (truths.hidden_markov_model, "auto", 3),
        (truths.credit_ratings, "counts", 3),
        (models.lineage, "transition", 3),
    ],
)
def test_data_without_a_cycle_gets_none(simulate, kind, count):
    assert n_found(simulate, count, kind=kind) == 0


@pytest.mark.parametrize("name", ["villin.csv", "lineage.npz"])
def test_nor_does_real_data(name):
    assert not find_cycle(real_model(name)).found


@pytest.mark.parametrize(("leaving", "is_found"), [(0.01, True), (3.0, False)])
def test_a_class_has_a_cycle_only_if_a_turn_is_done_before_it_is_left(leaving, is_found):
    rates = np.pad(ring_of_rates(1, 1, 1, 1), (0, 1))
    rates[:4, 4] = leaving
    assert find_cycle(rates, kind="rates").found == is_found


def test_a_few_short_runs_that_nearly_always_go_forward_are_found():
    assert n_found(truths.few_short_runs, 5, kind="trajectory") == 5


def test_where_only_counts_could_decide_the_first_line_says_how_many():
    P = ring_of_rates(*[0.113] * 3, back=0.1) + 0.787 * np.eye(3)
    cycle = find_cycle(P, kind="transition")
    needed = int(cycle.summary().splitlines()[0].split("About ")[1].split()[0].replace(",", ""))
    assert [find_cycle(P, n_transitions=n).found for n in (None, needed / 5, needed, math.inf)] == [0, 0, 1, 1]


def test_an_exact_reversible_matrix_has_no_cycle():
    P = ring_chain(np.random.default_rng(0), 0.1, 0.0)
    assert not any(find_cycle(form, n_transitions=math.inf).found for form in (P, P.astype(np.float32)))


def test_one_vote_moves_the_p_value_of_a_table_only_a_little():
    def with_votes(votes):
        wins = np.array([[0, 800, votes], [200, 0, 800], [1_000 - votes, 200, 0]])
        return find_cycle(wins, kind="counts")

    ordered, round_about = with_votes(501), with_votes(499)
    assert ordered.p_value == pytest.approx(round_about.p_value, abs=0.15)
    assert not with_votes(600).found
    assert "majorities do not go round" in ordered.choices["ranking"]
    assert "majorities go round" in round_about.choices["ranking"]
    assert with_votes(400).found


def test_a_reversible_estimate_of_deeptime_is_tested_by_its_counts():
    rng = np.random.default_rng(0)
    estimate = msm.MaximumLikelihoodMSM(lagtime=1).fit_fetch(walks(rng, ring_chain(rng, 0.05, 4.0), 1, 4_000)[0])
    with pytest.warns(ccclust.InputWarning, match="reversible"):
        assert find_cycle(estimate).found


@pytest.mark.parametrize("atp", [1, 1e-2, 1e-4])
def test_the_stages_of_a_motor_follow_its_shaft(atp):
    real_model("motor.csv")
    edges = real.motor(atp)
    cycle = find_cycle(edges, kind="rates")
    angles = np.radians([float(name.split("_")[0]) for name in cycle.result.states])
    assert truths.weighted_agreement(cycle, angles) > 0.85
    assert cycle.period == pytest.approx(real.period_of_motor(edges), rel=0.1)


def test_solve_follows_the_motor_at_the_automatic_lag():
    result = ccclust.solve(ccclust.read(real_model("motor.csv"), 3, kind="rates", lag="auto"), "heuristic", effort=0.1)
    dwells = [result.states.index(name) for name in ("80_hcc_DTT", "200_chc_TDT", "320_cch_TTD")]
    assert (set(np.diff(result.labels[dwells]) % 3), result.caveats) == ({1}, ())


@pytest.mark.parametrize(("n", "kind"), [(1_200, "transition"), (24, "rates")])
def test_wells_that_hardly_meet_are_the_stages(n, kind):
    P, well = truths.weakly_coupled_wells(np.random.default_rng(0), n)
    cycle = find_cycle(P - sparse.diags_array(P.diagonal()) if kind == "rates" else P, kind=kind)
    assert (cycle.found, len(set((cycle.stages - well) % 4)), cycle.n_clusters) == (True, 1, 4)


@pytest.mark.parametrize("n", [5, 6, 13, 23, 24, 500])
def test_a_deterministic_ring_is_cut_into_arcs(n):
    cycle = find_cycle(np.roll(np.eye(n), 1, axis=1))
    assert (cycle.found, are_arcs(cycle.stages), cycle.period) == (True, True, pytest.approx(n))


@pytest.mark.parametrize("speed", [1e4, 1e10, 1e16])
def test_one_fast_pair_leaves_the_period_of_a_ring_as_it_is(speed):
    rates = ring_of_rates(1, 1, 1, 1, 1)
    rates[1, 2] = rates[2, 1] = speed
    cycle = find_cycle(rates, kind="rates")
    assert (cycle.found, cycle.period) == (True, pytest.approx(5, rel=1e-3))  # the pair is left at half the rate


@pytest.mark.parametrize("dt", [0.1, 1, 3])
def test_a_scheme_seen_at_intervals_keeps_its_period(dt):
    cycle = find_cycle(at_intervals(SCHEME, dt), kind="transition")
    assert (cycle.found, dt * cycle.period) == (True, pytest.approx(find_cycle(SCHEME, kind="rates").period, rel=0.01))


@pytest.mark.parametrize("kind", ["counts", "trajectory"])
def test_where_turns_may_be_lost_the_period_is_an_upper_bound(kind):
    run = walks(np.random.default_rng(0), at_intervals(SCHEME, 1), 1, 20_000)[0]
    cycle = find_cycle(models.counts_of([run], 4) if kind == "counts" else run, kind=kind)
    assert (cycle.found, cycle.period_interval, "at most" in cycle.summary().splitlines()[0]) == (True, None, True)
    assert cycle.period > find_cycle(SCHEME, kind="rates").period


@pytest.mark.parametrize("meeting", [0, 1e-4])
def test_two_rings_that_hardly_meet_each_have_their_period(meeting, tmp_path):
    cycle = find_cycle(truths.two_rings(meeting), kind="rates")
    cycle.save(tmp_path / "cycle.json")
    for copy in (cycle, ccclust.Cycle.load(tmp_path / "cycle.json"), pickle.loads(pickle.dumps(cycle))):
        (other,) = copy.others
        assert (copy.period, other.period, other.others) == (pytest.approx(5), pytest.approx(1), [])
        assert np.array_equal([copy.stages < 0, other.stages >= 0], [np.arange(9) > 4] * 2)


def test_a_ring_in_the_smaller_closed_class_is_found():
    cycle = find_cycle(sparse.block_diag([1 - np.eye(6), ring_of_rates(2, 2, 2)]), kind="rates")
    assert (cycle.stages.tolist(), cycle.period, cycle.others) == ([-1] * 6 + [0, 1, 2], pytest.approx(1.5), [])


def test_runs_on_different_rings_each_have_their_period():
    cycle = find_cycle([list("aabbccdd" * 40), list("xyz" * 90)], kind="sequences")
    assert [cycle.period, *(other.period for other in cycle.others)] == pytest.approx([8, 3], rel=0.02)
    assert set(cycle.stages[1]) == set(cycle.others[0].stages[0]) == {-1}


def test_noisy_blocks_are_found_as_well_as_solve_finds_them():
    arcs, block = truths.cyclic_blocks(np.random.default_rng(0), 400)
    solved = ccclust.solve(ccclust.Problem(arcs, 5), "heuristic").labels
    assert adjusted_rand_score(block, find_cycle(arcs).stages) > adjusted_rand_score(block, solved) - 0.05


@pytest.mark.parametrize("length", [2, 4, 10])
def test_runs_that_are_far_shorter_than_a_turn_give_its_period(length):
    cycle = find_cycle(list(DRIFT.reshape(-1, length)), kind="sequences")
    assert (are_arcs(cycle.result.labels), cycle.period) == (True, pytest.approx(48, rel=0.1))


def test_short_runs_from_one_state_get_the_cycle_of_their_steady_state():
    runs = walks(np.random.default_rng(0), ring_of_rates(*[0.45] * 5, back=0.15) + 0.4 * np.eye(5), 300, 6)
    for cycle in (find_cycle(list(runs), kind="sequences"), find_cycle(models.counts_of(runs, 5))):
        assert (cycle.found, cycle.n_clusters, cycle.period) == (True, 5, pytest.approx(5 / 0.3, rel=0.1))


def test_every_other_frame_is_enough_at_a_lag_of_two():
    run = np.where(np.arange(DRIFT.size) % 2, np.nan, DRIFT)
    assert find_cycle(run, kind="trajectory", lag=2).period == pytest.approx(48, rel=0.1)


def test_a_lag_at_which_the_cycle_runs_backward_is_refused():
    with pytest.raises(ValueError, match="seems to run backward"):
        find_cycle(DRIFT, kind="trajectory", lag=36)


def test_a_period_for_sequences_gives_a_cycle_near_it_or_none():
    assert [find_cycle(DRIFT, kind="trajectory", period=period).found for period in (3, 12, 48, 200)] == [0, 0, 1, 0]


def test_a_period_picks_one_of_two_cycles_in_sequences():
    rng = np.random.default_rng(0)
    fast, slow = (np.cumsum(rng.random(20_000) < chance) % 4 for chance in (0.7, 0.05))
    for period in (4 / 0.7, 80):
        cycle = find_cycle(4 * slow + fast, kind="trajectory", period=period)
        assert (cycle.found, cycle.period) == (True, pytest.approx(period, rel=0.1))
