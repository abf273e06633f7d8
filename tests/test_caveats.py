import json
import pickle
import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import sparse

import ccclust
from bench.data import cases, families, models
from ccclust.markov import process
from ccclust.problem import process_of

PERIOD = 120


@pytest.fixture(scope="module")
def rotating():
    """A noisy rotation, seen through 40 sectors."""
    rng = np.random.default_rng(0)
    turns = np.cumsum(1 / PERIOD + 0.003 * rng.standard_normal(12_000))
    return np.floor(40 * (turns + 0.004 * rng.standard_normal(turns.size))).astype(int) % 40


def ring(*steps):
    return np.roll(np.diag(np.array(steps, float)), 1, axis=1)


@pytest.mark.parametrize(
    ("Q", "caveats"),
    [
        (ring(5, 5, 5, 5), ()),
        (ring(5, 5, 5, 0.8), ()),
        (ring(5, 5, 5, 0.7), ("uneven",)),
        (ring(5, 5, 5, 0), ("open",)),
        (ring(5, 5, 5, 1) + ring(0, 0, 0, 1).T, ("open",)),
    ],
)
@pytest.mark.parametrize("method", ["auto", "heuristic", "mip"])
def test_the_weakest_step_decides_between_open_and_uneven(Q, caveats, method):
    result = ccclust.solve(ccclust.Problem(Q, 4), method)
    assert result.caveats == caveats
    assert result.summary().splitlines()[1].startswith(f"caveat     {caveats[0]}: " if caveats else "objective")


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_a_graph_without_a_directed_cycle_is_open_although_every_step_has_flow(form):
    result = ccclust.solve(ccclust.Problem(form(np.eye(12, k=1) * 3), 4))
    assert result.step_flows.min() > 0
    assert (result.status, result.caveats) == ("optimal", ("open",))
    assert "does not come round" in result.summary().splitlines()[0]
    assert "no cycle" not in result.summary()
    assert "`ccclust find`" in result.summary()


@pytest.mark.parametrize("seed", range(20))
def test_the_share_off_the_cycles_equals_that_from_the_transitive_closure(seed, monkeypatch):
    monkeypatch.setattr(process, "_SAMPLED_PAIRS", 30 if seed % 2 else 10**6)
    rng = np.random.default_rng(seed)
    Q = rng.random((30, 30)) * (rng.random((30, 30)) < np.where(np.tri(30, k=-1), 0.012, 0.2))
    reach = np.linalg.matrix_power(np.eye(30) + (Q > 0), 30) > 0
    flow = np.abs(Q - Q.T)
    for form in (Q, sparse.csr_array(Q)):
        assert process_of(ccclust.Problem(form, 3)).drains == (flow[~(reach & reach.T)].sum() > flow.sum() / 2)


@pytest.mark.parametrize("family", [families.limit_cycle, families.buried_ring])
def test_a_large_graph_with_a_cycle_needs_no_depth_first_search(family, monkeypatch):
    problem = ccclust.Problem(family(20_000, 6)[0], 6)
    monkeypatch.delattr("scipy.sparse.csgraph.connected_components")
    assert not process_of(problem).drains


def test_a_short_lag_is_wound_and_the_advised_one_is_not(rotating):
    wound = ccclust.solve(ccclust.Problem.from_trajectories(rotating, 4, lag=1), "heuristic")
    assert (wound.caveats, wound.lag) == (("wound",), 1)
    assert wound.advised_lag == pytest.approx(PERIOD / 4, rel=0.15)
    assert f"--lag {wound.advised_lag}" in wound.summary().splitlines()[1]
    mended = ccclust.solve(ccclust.Problem.from_trajectories(rotating, 4, lag=wound.advised_lag), "heuristic")
    assert mended.caveats == ()
    assert np.count_nonzero(mended.labels != np.roll(mended.labels, 1)) == 4


def test_a_matrix_is_known_to_be_wound_without_its_trajectories(rotating):
    problem = ccclust.Problem.from_counts(ccclust.Problem.from_trajectories(rotating, 4, lag=1).Q, 4)
    result = ccclust.solve(problem, "heuristic")
    assert (problem.lag, result.caveats) == (None, ("wound",))
    assert result.advised_lag == pytest.approx(PERIOD / 4, rel=0.15)
    assert f"--lag {result.advised_lag}" in result.summary()
    mended = ccclust.solve(ccclust.Problem.from_counts(problem.Q, 4, lag=result.advised_lag), "heuristic")
    assert (mended.caveats, np.count_nonzero(mended.labels != np.roll(mended.labels, 1))) == ((), 4)


@pytest.mark.parametrize("source", ["trajectories", "counts"])
def test_twice_round_eight_phases_is_wound_although_the_cycle_fades_before_it_turns(source):
    states = np.random.default_rng(0).choice([-1, 0, 1], 20_000, p=[0.2, 0.53, 0.27]).cumsum() % 8
    data = states if source == "trajectories" else models.counts_of([states], 8)
    build = getattr(ccclust.Problem, f"from_{source}")
    wound = ccclust.solve(build(data, 4, lag=1))
    assert (wound.labels.tolist(), wound.caveats) == ([0, 1, 2, 3] * 2, ("wound",))
    mended = ccclust.solve(build(data, 4, lag=wound.advised_lag))
    assert (mended.caveats, np.count_nonzero(mended.labels != np.roll(mended.labels, 1))) == ((), 4)


@pytest.mark.parametrize(("n", "m", "lag"), [(12, 4, 3), (12, 3, 5)])
def test_a_double_winding_shows_at_a_longer_lag_too(n, m, lag):
    P = ring(*[0.3] * n) + ring(*[0.1] * n).T + 0.6 * np.eye(n)
    result = ccclust.solve(ccclust.Problem.from_transition_matrix(P, m, lag=lag), "heuristic")
    assert (np.count_nonzero(result.labels != np.roll(result.labels, 1)), result.caveats) == (2 * m, ("wound",))


def test_clusters_that_follow_coherence_say_so_and_the_advised_alpha_mends_them(tmp_path):
    Q = ring(1, 1, 1, 1, 1)
    Q[[0, 1], [1, 0]] += 1e6
    Q[3, 0] = 1
    Q[[0, 1, 2], [1, 2, 3]] += 1
    result = ccclust.solve(ccclust.Problem(Q, 4))
    assert (result.labels[1], result.caveats[-1]) == (0, "coherence")
    alpha = float(re.search(r"--alpha ([\d.]+)\)", result.summary())[1])
    mended = ccclust.solve(ccclust.Problem(Q, 4, alpha=alpha))
    assert (mended.labels[:4].tolist(), mended.net_flow, mended.caveats) == ([0, 1, 2, 3], 8, ())
    result.save(tmp_path / "result.json")
    assert ccclust.Result.load(tmp_path / "result.json").advised_alpha == result.advised_alpha == pytest.approx(alpha)


def test_the_lag_can_be_left_to_the_data(rotating, tmp_path):
    np.savetxt(tmp_path / "states.txt", rotating, "%d")
    lag = ccclust.Problem.from_trajectories(rotating, 5, lag="auto").lag
    assert lag == pytest.approx(PERIOD / 5, rel=0.1)
    assert ccclust.read(tmp_path / "states.txt", 5, kind="trajectory", lag="auto").lag == lag
    test = ccclust.significance(rotating, 5, lag="auto")
    assert test.fit.lag == pytest.approx(lag, rel=0.15)
    assert (test.p_value < 0.001, test.fit.caveats) == (True, ())
    assert "wound" in ccclust.significance(rotating, 5, lag=1).summary().splitlines()[1]


def test_the_rotation_follows_the_states_that_are_kept(rotating):
    problem = ccclust.Problem.from_trajectories([[-5, *rotating, 99]], 4, lag=1, largest_connected=True)
    assert ccclust.solve(problem, "heuristic").caveats == ("wound",)


def test_brief_states_keep_the_lag_at_one():
    rng = np.random.default_rng(0)
    song = [letter for _ in range(200) for letter in "a" + "b" * rng.integers(4, 12) + "cd" + "e" * rng.integers(3, 8)]
    assert ccclust.Problem.from_trajectories(song, 5, lag="auto").lag == 1


@pytest.mark.parametrize("lag", ["automatic", 0, 1.5, None])
def test_a_bad_lag_names_auto(lag):
    with pytest.raises(ValueError, match='lag must be an integer of at least 1, or "auto"'):
        ccclust.Problem.from_trajectories([0, 1, 2, 0], 3, lag=lag)


def test_caveats_are_stored_swept_and_drawn(rotating, tmp_path):
    results = ccclust.sweep(ccclust.Problem.from_trajectories(rotating, 3, lag=1), [3, 4], method="heuristic")
    result = results[4]
    result.save(tmp_path / "result.json")
    stored = json.loads((tmp_path / "result.json").read_text())
    assert stored["caveats"] == ["wound"]
    assert f"--lag {result.advised_lag}" in stored["advice"]["wound"]
    for copy in (ccclust.Result.load(tmp_path / "result.json"), pickle.loads(pickle.dumps(result))):
        assert copy.summary() == result.summary()
    assert results.summary().splitlines()[2].endswith(f"wound: use lag {result.advised_lag}")
    for plot, drawn in ((ccclust.plotting.plot_cycle, result), (ccclust.plotting.plot_sweep, results)):
        texts = " ".join(text.get_text() for text in plot(drawn, Figure().subplots()).texts).replace("\n", " ")
        assert "wound" in texts
        assert f"lag {result.advised_lag}" in texts


def test_a_result_that_was_saved_without_caveats_gets_those_of_its_flows(tmp_path):
    ccclust.solve(ccclust.Problem(ring(5, 5, 5, 0.5), 4)).save(tmp_path / "result.json")
    stored = json.loads((tmp_path / "result.json").read_text())
    older = {key: value for key, value in stored.items() if key not in ("caveats", "advice", "lag", "advised_lag")}
    (tmp_path / "result.json").write_text(json.dumps(older))
    assert ccclust.Result.load(tmp_path / "result.json").caveats == ("uneven",)


def test_sound_cycles_get_none():
    problems = [ccclust.datasets.wells(4).problem(), ccclust.datasets.repressilator().problem()]
    problems.append(ccclust.Problem(families.limit_cycle(500, 6)[0], 6))
    problems += [case.problem() for case in cases.available("^Pot")]
    assert [ccclust.solve(problem, "heuristic", effort=0.3).caveats for problem in problems] == [()] * len(problems)


def slow_torus(side):
    """A diffusion that drifts round one way of a torus, and never stays put. Also its period, from the drift."""
    steps = np.roll(np.eye(side), 1, axis=1)
    along, across = sparse.csr_array(0.3 * steps + 0.2 * steps.T), sparse.csr_array(0.25 * (steps + steps.T))
    return sparse.kronsum(across, along, format="csr"), side / 0.1


@pytest.mark.filterwarnings("ignore:This looks like a transition matrix")
@pytest.mark.parametrize(("side", "is_dense"), [(24, True), (24, False), (60, False)])
def test_a_slow_diffusion_on_a_grid_is_wound(side, is_dense):
    Q, period = slow_torus(side)
    result = ccclust.solve(ccclust.Problem(Q.toarray() if is_dense else Q, 4), "heuristic", effort=0.1)
    assert result.caveats == ("wound",)
    assert result.advised_lag == pytest.approx(period / 4, rel=0.05)
