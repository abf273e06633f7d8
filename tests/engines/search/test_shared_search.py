import itertools
import math

import numpy as np
import pytest
from scipy import sparse

import ccclust
from bench.data.families import buried_ring, limit_cycle, migration
from ccclust.engines.search import engine
from ccclust.engines.search.shared import graph, moves, runner
from ccclust.problem import instance_of
from ccclust.run import deadline
from ccclust.run.threads import Team
from tests import naive, samples

N = 10_200


@pytest.fixture(scope="module")
def ring():
    counts, planted = buried_ring(N, 6)
    return ccclust.Problem(counts, 6), planted


def search(problem, effort=0.1, **options):
    return ccclust.solve(problem, "heuristic", effort=effort, **options)


def torus(side):
    """Arcs to the right and down. With m dividing the side, the diagonals earn every arc."""
    x, y = np.divmod(np.arange(side * side), side)
    targets = np.concatenate([(x + 1) % side * side + y, x * side + (y + 1) % side])
    weights = np.random.default_rng(0).uniform(0.5, 1, targets.size)
    return sparse.csr_array((weights, (np.tile(x * side + y, 2), targets))), x + y


def assert_consistent(problem, result):
    assert result.objective == pytest.approx(problem.objective(result.labels))
    assert result.objective == pytest.approx(result.history[-1][1])
    assert result.objective <= result.bound


@pytest.mark.parametrize(
    ("family", "m", "share"), [(buried_ring, 6, 1.05), (buried_ring, 12, 1.1), (limit_cycle, 3, 1), (migration, 6, 1.3)]
)
def test_the_first_round_passes_the_planted_cycle(family, m, share, monkeypatch):
    counts, planted = family(N, m)
    problem = ccclust.Problem(counts, m)
    monkeypatch.setattr(engine, "SearchGraph", None)  # it would take several times the memory
    result = search(problem, effort=1e-6)
    assert_consistent(problem, result)
    assert result.objective >= share * problem.objective(planted)


def test_small_tidy_pieces_do_not_hide_a_faint_cycle(ring):
    problem, planted = ring
    loop = sparse.csr_array(np.roll(np.eye(6), 1, axis=1))
    whole = ccclust.Problem(sparse.block_diag([problem.Q, *[loop] * 10]), 6)
    assert search(whole).objective >= 1.05 * whole.objective(np.concatenate([planted, np.arange(60) % 6]))


def test_shifting_groups_removes_a_wall_that_descent_leaves():
    weights, diagonals = torus(60)
    problem, team = ccclust.Problem(weights, 6), runner.SweepRunner(0, deadline.Deadline(), Team(1))
    instance = instance_of(problem)
    ground = graph.PackedSearchGraph(instance, graph.packed_graph(instance, team), team)
    walled = ((diagonals + 3 * (np.arange(3600) < 1800)) % 6).astype(np.uint8)
    best = problem.objective(diagonals % 6)
    assert problem.objective(moves.descended(team, ground, walled, 50)) < 0.995 * best
    assert problem.objective(moves.regrouped(team, ground, walled)) == pytest.approx(best)


@pytest.mark.parametrize("weights", [buried_ring(N, 5)[0], torus(102)[0]], ids=["ring", "torus"])
def test_the_labels_depend_on_the_seed_and_not_on_threads_or_scale(weights, monkeypatch):
    monkeypatch.setattr(runner, "_WORK_FOR_THREADS", 0)
    monkeypatch.setattr(runner, "_WORK_PER_PIECE", 2e4)
    monkeypatch.setattr(graph, "_PAIRS_AT_ONCE", 500)
    problem = ccclust.Problem(weights, 5)
    labels = search(problem, 0.15, threads=1).labels
    assert np.array_equal(search(problem, 0.15, threads=3).labels, labels)
    assert np.array_equal(search(ccclust.Problem(weights * 1e-9, 5), 0.15, threads=2).labels, labels)
    assert not np.array_equal(search(problem, 0.15, seed=1).labels, labels)


def test_more_effort_finds_more(ring):
    assert search(ring[0], 0.4).objective > search(ring[0], 1e-6).objective


def test_an_initial_clustering_is_improved_before_anything_else(ring):
    problem, planted = ring
    trivial, initial, first, *_ = (objective for _, objective, _ in search(problem, initial=planted).history)
    assert trivial < initial == pytest.approx(problem.objective(planted))
    assert first > 1.02 * initial


def test_where_coherence_rules_nearly_all_vertices_share_a_cluster():
    problem = ccclust.Problem(torus(102)[0], 7, alpha=0.05)
    result = search(problem)
    assert_consistent(problem, result)
    assert np.bincount(result.labels).max() == 102**2 - 6


@pytest.mark.parametrize("m", [256, 257])
def test_the_most_clusters_that_a_byte_holds_and_one_more(m):
    ring = sparse.csr_array((np.full(40 * m, 2.0), (np.arange(40 * m), np.roll(np.arange(40 * m), 1))))
    problem = ccclust.Problem(ring, m)
    result = search(problem, effort=1e-6)
    assert_consistent(problem, result)
    assert result.objective > ring.sum() / 2


@pytest.mark.parametrize("seed", range(40))
def test_odd_little_problems_are_sound_too(seed, monkeypatch):
    monkeypatch.setattr(engine, "_VERTICES_FOR_ONE_RUN", 0)
    problem = samples.small_problem(seed)
    samples.assert_sound(problem, search(problem, effort=5e-5), naive.optimum(problem))


@pytest.mark.parametrize("polls", [0, 2, 6, 30, 45, 100, 170, 260])
def test_ctrl_c_ends_the_run_within_two_passes(polls, monkeypatch):
    problem, late, at_once = ccclust.Problem(torus(102)[0], 5), [], runner.SweepRunner._at_once

    def watched(self, *arguments):
        late.append(self._deadline.interrupted)
        return at_once(self, *arguments)

    monkeypatch.setattr(runner.SweepRunner, "_at_once", watched)
    samples.interrupt_after(monkeypatch, polls)
    result = search(problem, effort=100)
    assert_consistent(problem, result)
    assert result.status == "interrupted"
    assert sum(late) <= 2


@pytest.mark.parametrize("passes", [40, 120, 400])
def test_a_short_limit_is_kept_and_still_gives_a_good_answer(ring, passes, monkeypatch):
    """The clock ticks once a pass over the graph or a wave of a sweep."""
    problem, planted = ring
    ticks, clock, at_once = itertools.count(1), [0], runner.SweepRunner._at_once

    def ticking(self, *arguments):
        clock[0] = next(ticks)
        return at_once(self, *arguments)

    monkeypatch.setattr(runner.SweepRunner, "_at_once", ticking)
    monkeypatch.setattr(deadline, "_now", lambda: clock[0])
    result = search(problem, effort=1, time_limit=passes)
    assert result.status == "time_limit"
    assert math.isclose(result.runtime, passes, abs_tol=runner.WAVES)
    assert result.objective > 1.05 * problem.objective(planted)
