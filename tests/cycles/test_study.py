"""`apply`, `compare` and the tables."""

import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import linalg, sparse, stats

import ccclust
from bench.data import studies, truths
from ccclust import plotting
from tests.release.surface import SAVED

RNG = np.random.default_rng(0)
RUN = studies.run(RNG, 0.04)
COUNTS = studies.counts(RNG, 0.04)
RATES = np.array([[0, 9, 0, 1], [2, 0, 5, 0], [0, 1, 0, 7], [3, 0, 0.5, 0]])
CASES = {
    "counts": (COUNTS, COUNTS.T),
    "rates": (RATES, None),
    "transition": (studies.three_wells(), studies.three_wells().T),
    "trajectory": (RUN, RUN[::-1]),
}


@pytest.fixture(scope="module")
def cycles():
    exact = {"transition": {"n_transitions": np.inf}}
    return {kind: ccclust.find_cycle(data, kind=kind, **exact.get(kind, {})) for kind, (data, _) in CASES.items()}


@pytest.fixture(scope="module")
def motors():
    table = ccclust.datasets.motors()
    cycle = ccclust.find_cycle(table, state="state")
    return cycle, {name: cycle.apply(rows, state="state") for name, rows in table.groupby("variant")}


def generator(rates):
    return rates - np.diag(rates.sum(axis=1))


def flux(rates):
    steady = linalg.null_space(generator(rates).T)[:, 0]
    return (steady[0] * rates[0, 1] - steady[1] * rates[1, 0]) / steady.sum()


def turns_by_hand(run):
    return ((np.diff(run // 3) + 1) % 3 - 1).sum() / 3


@pytest.mark.parametrize("kind", CASES)
def test_on_its_own_data_a_cycle_is_itself_also_once_it_was_stored(cycles, kind, tmp_path):
    cycle = cycles[kind]
    cycle.save(tmp_path / "cycle.json")
    assert cycle.turnover == pytest.approx(1 / cycle.period, rel=0.01)
    for stored in (ccclust.Cycle.load(tmp_path / "cycle.json"), pickle.loads(pickle.dumps(cycle))):
        assert stored.turnover_interval == cycle.turnover_interval
        for per in ("state", "stage", *["run", "row"] * (kind == "trajectory")):
            pd.testing.assert_frame_equal(stored.to_frame(per), cycle.to_frame(per))
        again = stored.apply(CASES[kind][0], kind=kind)
        assert again.turnover == pytest.approx(cycle.turnover)
        assert np.array_equal(again.stages, cycle.stages)
        assert np.array_equal(again.membership, cycle.membership)
        assert np.allclose(again.coarse_matrix, cycle.coarse_matrix)


@pytest.mark.parametrize("kind", ["counts", "transition", "trajectory"])
def test_backward_data_keeps_the_numbers_and_gets_a_negative_turnover(cycles, kind):
    cycle = cycles[kind]
    backward = cycle.apply(CASES[kind][1], kind=kind, **{"n_transitions": np.inf} if kind == "transition" else {})
    assert np.array_equal(backward.result.labels, cycle.result.labels)
    assert backward.turnover == pytest.approx(-cycle.turnover, rel=0.02)
    assert (backward.found, backward.period) == (True, pytest.approx(cycle.period, rel=0.02))
    assert "backward" in backward.summary()


def test_the_turnover_and_the_tables_are_those_counted_by_hand(cycles):
    cycle = cycles["trajectory"]
    assert cycle.turnover == pytest.approx(turns_by_hand(RUN) / (RUN.size - 1))
    counts = pd.crosstab(RUN[:-1] // 3, RUN[1:] // 3).to_numpy()
    assert np.allclose(cycle.coarse_matrix, counts / counts.sum(axis=1, keepdims=True))
    stages = cycle.to_frame("stage")
    leaving = counts.sum(axis=1) - counts.diagonal()
    assert np.allclose(stages.dwell_time, counts.sum(axis=1) / leaving)
    assert np.allclose(stages.flow_forward, counts[[0, 1, 2], [1, 2, 0]] / RUN.size, rtol=1e-3)
    assert np.allclose(stages.flow_back, counts[[0, 1, 2], [2, 0, 1]] / RUN.size, rtol=1e-3)


@pytest.mark.parametrize("change", [(0, 1, 30.0), (0, 3, 200.0), (0, 1, 0.0)])
def test_rates_get_their_flux_and_a_difference_without_a_p_value(cycles, change):
    other = RATES.copy()
    other[change[:2]] = change[2]
    applied = cycles["rates"].apply(other)
    assert applied.turnover == pytest.approx(flux(other))
    assert np.allclose(applied.coarse_matrix, generator(other))
    assert np.allclose(applied.to_frame("stage").net_flow, flux(other))
    comparison = cycles["rates"].compare(applied)
    assert comparison.change == pytest.approx(flux(other) - flux(RATES))
    assert comparison.p_value is comparison.interval is comparison.share_intervals is None


def test_turns_within_a_step_are_kept():
    rates = truths.ring_of_rates(1.0, 0.5, 2.0, 0.7)
    rates -= np.diag(rates.diagonal())
    cycle = ccclust.find_cycle(rates, kind="rates")
    assert cycle.apply(linalg.expm(generator(rates) / 2)).turnover == pytest.approx(cycle.turnover / 2)


@pytest.mark.parametrize("back", [0, 0.1])
def test_a_knock_out_stands_still_where_it_is_blocked(back):
    ring = np.roll(np.eye(4), 1, axis=1) + back * np.roll(np.eye(4), -1, axis=1)
    cycle = ccclust.find_cycle(ring, kind="rates")
    blocked = cycle.apply(ring * [[1], [1], [0], [1]], kind="rates")
    assert (blocked.found, blocked.turnover) == (False, 0)
    assert blocked.shares == pytest.approx([0, 0, 1, 0], abs=1e-9)


@pytest.mark.parametrize("as_counts", [False, True])
def test_a_stage_that_is_never_seen_keeps_its_number(cycles, as_counts, tmp_path):
    run = RUN[RUN < 6]
    data = pd.crosstab(run[:-1], run[1:]).to_numpy() if as_counts else run
    stuck = cycles["trajectory"].apply(data, kind="counts" if as_counts else "trajectory")
    assert (stuck.n_clusters, stuck.shares[2], stuck.found) == (3, 0, False)
    assert stuck.turnover == pytest.approx(0, abs=1e-4)
    assert np.isnan(stuck.coarse_matrix[2]).all()
    assert cycles["trajectory"].compare(stuck).p_value < 1e-6
    stuck.save(tmp_path / "stuck.json")
    assert ccclust.Cycle.load(tmp_path / "stuck.json").summary() == stuck.summary()
    for plot in (plotting.plot_stages, plotting.plot_loop, plotting.plot_mean_cycle):
        assert plot(stuck, Figure().subplots()).has_data()


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("turn", ["PEDDD", "PED", "PEMDDPEDDDPEMDD", "PMMDD"])
def test_a_turn_that_skips_one_of_four_stages_is_a_whole_turn(turn, direction):
    run, truth = np.array(list(turn * 60))[::direction], turn.count("P") / len(turn)
    cycle = ccclust.find_cycle(list("PEMDD" * 60), kind="trajectory")
    counts = pd.crosstab(run[:-1], run[1:]).rename_axis(index=None, columns=None)
    for applied in (cycle.apply(run, kind="trajectory"), cycle.apply(counts, kind="counts")):
        assert applied.turnover == pytest.approx(direction * truth, rel=0.01)
        assert (applied.found, applied.period) == (True, pytest.approx(1 / truth, rel=0.01))
        assert applied.turnover_interval is not None
    own = ccclust.find_cycle(run, kind="trajectory")
    assert (own.turnover, own.period) == pytest.approx((truth, 1 / truth), rel=0.01)


def test_a_short_cut_with_some_way_back_is_counted_alike_in_each_condition():
    def run(n_back):
        return list("aabbccdd" * 100 + "aabbcc" * 60 + "aaccdd" * n_back)

    cycle = ccclust.find_cycle(run(19) + run(21), 4, kind="trajectory")
    turns = [cycle.apply(run(n_back), kind="trajectory").to_frame("run").turns.item() for n_back in (19, 21)]
    assert turns == pytest.approx([160, 160], abs=0.5)


def test_the_sessions_of_one_subject_count_as_one(cycles):
    rng = np.random.default_rng(3)
    runs = {(mouse, at): studies.run(rng, 0.04 * mouse, length=500) for mouse in (1, 2, 3) for at in range(8)}
    table = pd.concat(pd.DataFrame({"session": at, "mouse": mouse, "state": run}) for (mouse, at), run in runs.items())
    cycle = cycles["counts"].apply(table.reset_index(drop=True), kind="trajectory")
    each = cycle.to_frame("run").turnover.groupby("mouse").mean()
    assert cycle.turnover_interval == pytest.approx(tuple(stats.ttest_1samp(each, 0).confidence_interval()))


def test_a_subject_that_never_moves_has_no_turnover(cycles):
    still = cycles["trajectory"].apply([4] * 500, kind="trajectory")
    assert (still.turnover, still.shares) == (0, [0, 1, 0])
    assert still.turnover_interval[0] < 0 < still.turnover_interval[1]
    assert np.abs(cycles["trajectory"].compare(still).share_intervals).max() <= 1
    counted = cycles["counts"].apply(np.diag([0, 0, 0, 0, 500, 0, 0, 0, 0]), kind="counts")
    assert (counted.turnover, counted.shares) == (0, pytest.approx([0, 1, 0], abs=1e-9))
    assert cycles["counts"].compare(counted).p_value < 1e-6


@pytest.mark.parametrize("kind", ["counts", "trajectory"])
def test_a_new_state_goes_where_its_flow_puts_it(kind):
    def data(run):
        return run if kind == "trajectory" else pd.crosstab(run[:-1], run[1:]).rename_axis(index=None, columns=None)

    cycle = ccclust.find_cycle(data(RUN[RUN % 3 != 1]), kind=kind)
    applied = cycle.apply(data(RUN), kind=kind)
    assert applied.to_frame().stage.tolist() == studies.WELL.tolist()
    assert np.array_equal(applied.membership.argmax(axis=1), studies.WELL)


def test_in_a_chain_that_never_waits_a_new_state_follows_the_direction():
    arcs, block = truths.cyclic_blocks(np.random.default_rng(0), 200, 4, 60, noise=0.0)
    arcs = arcs * sparse.csr_array((block - block[:, None]) % 4 == 1)
    assert np.array_equal(ccclust.find_cycle(arcs[:100, :100], 4).apply(arcs).stages, block)


def test_the_states_of_another_cycle_get_no_stage():
    rates = truths.two_rings(1e-6)
    first = ccclust.find_cycle(rates, kind="rates")
    for cycle in (first, *first.others):
        again = cycle.apply(rates)
        assert (again.stages.tolist(), again.turnover) == (cycle.stages.tolist(), pytest.approx(cycle.turnover))
    assert first.others


@pytest.mark.parametrize("kind", ["counts", "trajectory"])
def test_stages_that_are_fixed_for_every_state_get_the_same_description(cycles, kind):
    backward = CASES[kind][1]
    own = ccclust.find_cycle(backward, kind=kind, fixed=dict(enumerate(studies.WELL)))
    applied = cycles[kind].apply(backward, kind=kind)
    assert own.turnover == pytest.approx(applied.turnover)
    assert own.turnover < 0
    assert (own.found, own.shares) == (True, pytest.approx(applied.shares))
    assert own.compare(applied).p_value == pytest.approx(1)


@pytest.mark.parametrize("name", ["d53ac16/cycle-states", "d8b3de5/cycle-states", "d8b3de5/cycle-rates"])
def test_a_releases_cycle_can_be_applied(name):
    cycle = ccclust.Cycle.load(SAVED / f"{name}.json")
    tour = [cycle.result.states[members[0]] for members in cycle.result.clusters]
    applied = cycle.apply(pd.Series([state for state in tour[::-1] for _ in range(5)] * 40), kind="trajectory")
    assert applied.turnover == pytest.approx(-1 / 5 / cycle.n_clusters, rel=0.01)
    assert cycle.turnover == pytest.approx(1 / cycle.period)
    assert "rates" in name or cycle.compare(applied).p_value is None


def test_with_runs_of_one_length_the_test_is_welchs_on_the_runs(motors):
    _, each = motors
    first, second = (each[name].to_frame("run") for name in ("wild type", "mutant"))
    assert second.index.tolist() == [f"m{number}" for number in range(9, 17)]
    comparison = each["wild type"].compare(each["mutant"])
    welch = stats.ttest_ind(second.turnover, first.turnover, equal_var=False)
    assert comparison.p_value == pytest.approx(welch.pvalue)
    assert comparison.interval == pytest.approx(tuple(welch.confidence_interval()))
    shares = stats.ttest_ind(second.share_0, first.share_0, equal_var=False).confidence_interval()
    assert comparison.share_intervals[0] == pytest.approx(tuple(shares))
    assert comparison.share_changes[0] > 0 > comparison.change


def test_a_weighted_sequence_counts_as_its_copies(cycles):
    runs = [studies.run(np.random.default_rng(seed), 0.1, length=100) for seed in range(4)]
    table = pd.DataFrame({"path": [" > ".join(map(str, run)) for run in runs], "count": [3, 1, 0, 2]})
    weighted = cycles["trajectory"].apply(table, kind="sequences", weight="count")
    copies = cycles["trajectory"].apply([runs[at] for at in (0, 0, 0, 1, 3, 3)])
    assert weighted.turnover_interval == pytest.approx(copies.turnover_interval)


@pytest.mark.parametrize("make", [studies.counts, studies.run, studies.subjects])
def test_like_data_seldom_differs_and_a_doubled_rate_does(cycles, make):
    rng = np.random.default_rng(1)
    kind = "counts" if make is studies.counts else "trajectory"
    like = [cycles["counts"].apply(make(rng, forward=0.02), kind=kind) for _ in range(20)]
    assert sum(one.compare(other).p_value <= 0.05 for one, other in zip(like[::2], like[1::2], strict=True)) <= 2
    truth = studies.turnover_of(0.02)
    assert sum(low <= truth <= high for low, high in (one.turnover_interval for one in like)) >= 17
    assert like[0].compare(cycles["counts"].apply(make(rng, forward=0.04), kind=kind)).p_value < 0.05


def test_short_runs_from_one_stage_get_the_steady_turnover_and_period():
    runs, truth = studies.short_runs(np.random.default_rng(0))
    cycle = ccclust.find_cycle(runs, kind="trajectory")
    assert cycle.turnover_interval[0] < truth < cycle.turnover_interval[1] < 1.5 * truth
    assert cycle.period_interval[0] < 1 / truth < cycle.period_interval[1]


def test_a_lone_subject_is_taken_to_vary_as_the_others_do(cycles):
    rng = np.random.default_rng(2)
    group = cycles["counts"].apply([studies.run(rng, forward) for forward in (0.02, 0.04, 0.06, 0.08)])
    assert group.compare(cycles["counts"].apply(studies.run(rng, 0.1))).p_value > 0.1


def test_what_cannot_be_applied_or_compared_is_refused(cycles):
    recording = ccclust.Cycle.load(SAVED / "d8b3de5" / "cycle-recording.json")
    cycle = cycles["trajectory"]
    steps = np.full(RUN.size, 20), np.full(RUN.size, 30), RNG.exponential(40, RUN.size)
    timed = [cycle.apply(pd.DataFrame({"time": one.cumsum(), "state": RUN})) for one in steps]
    for call, cause in (
        (lambda: cycle.apply(list("abcabcabc")), "shares no state"),
        (lambda: cycle.apply(RNG.random((200, 2))), "measurements"),
        (lambda: cycle.apply(RUN, n_clusters=4), "n_clusters"),
        (lambda: recording.apply(RUN), "measurements"),
        (lambda: cycle.compare(recording), "measurements"),
        (lambda: cycle.compare(RUN), "takes a Cycle"),
        (lambda: cycle.compare(cycles["rates"]), "same stages"),
        (lambda: cycle.compare(ccclust.find_cycle(COUNTS.T)), "other stages"),
        (lambda: cycle.compare(cycle.apply(generator(COUNTS))), "unit of time"),
        (lambda: timed[0].compare(timed[1]), "A step is 20"),
        (lambda: timed[0].compare(timed[2]), "A step is 20"),
        (lambda: cycle.compare(cycle.apply(ccclust.Problem(COUNTS, 3, lag=5))), "5 in the other"),
        (lambda: cycles["counts"].to_frame("run"), "no runs"),
        (lambda: recording.to_frame("state"), "measurements"),
        (lambda: cycle.to_frame("subject"), "per"),
    ):
        with pytest.raises(ValueError, match=cause):
            call()


def test_a_recording_has_a_row_for_each_of_its_own():
    table = ccclust.datasets.predator_prey()
    cycle = ccclust.find_cycle(table)
    frame = cycle.to_frame()
    assert (frame.week.equals(table.week), frame.stage.tolist()) == (True, cycle.stages.tolist())
    assert cycle.to_frame("stage").share.tolist() == cycle.shares


def test_in_the_mean_cycle_a_stage_is_as_wide_as_its_share_and_runs_are_parted():
    runs = [list("aaaaaaabcc" * 4) for _ in range(12)]
    cycle = ccclust.find_cycle(runs, kind="sequences")
    ax = plotting.plot_mean_cycle(cycle, Figure().subplots())
    widths = pd.Series([one.get_width() for one in ax.patches]).groupby(
        np.array([str(one.get_facecolor()) for one in ax.patches])
    )
    assert sorted(widths.sum()) == pytest.approx([0.1, 0.2, 0.7])
    ax = plotting.plot_stages(cycle, Figure().subplots())
    joints = [segment[0, 0] for segment in ax.collections[0].get_segments()]
    assert joints
    assert all(joint % 40 == 39.5 for joint in joints)
    assert np.isnan(ax.lines[0].get_ydata()).sum() == len(joints)


def test_the_conditions_are_drawn_side_by_side(motors):
    _, each = motors
    ax = plotting.plot_turnovers(each, Figure().subplots())
    for dots, cycle in zip(ax.collections, each.values(), strict=True):
        assert np.allclose(dots.get_offsets()[:, 1], cycle.to_frame("run").turnover)
    ax = plotting.plot_shares(each, Figure().subplots())
    assert np.allclose([bar.get_height() for bar in ax.patches], np.ravel([one.shares for one in each.values()], "F"))
