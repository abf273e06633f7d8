"""method="lowrank" as a user meets it."""

import itertools
import tracemalloc

import numpy as np
import pytest

import ccclust
from bench.data.families import limit_cycle
from bench.data.planted import planted_cycle
from ccclust.engines.lowrank import certificate, engine, limits, passes
from ccclust.engines.lowrank.relaxation import Relaxation
from ccclust.engines.search.engine import Search
from ccclust.run import deadline
from ccclust.run.progress import Progress
from tests import naive, samples

CYCLE = ccclust.Problem(limit_cycle(150, 4)[0], 4)


@pytest.fixture
def raw_bounds(monkeypatch):
    """What the engine reports, before Progress raises it to the incumbent."""
    tighten, seen = Progress.tighten, []

    def record(progress, bound, risk=0.0):
        seen.append(bound)
        tighten(progress, bound, risk)

    monkeypatch.setattr(Progress, "tighten", record)
    return seen


@pytest.mark.parametrize("seed", range(40, 70))
def test_no_clustering_beats_the_bound(seed, raw_bounds):
    problem = samples.small_problem(seed)
    result, optimum = ccclust.solve(problem, "lowrank", seed=seed), naive.optimum(problem)
    samples.assert_sound(problem, result, optimum)
    assert min(raw_bounds, default=np.inf) >= optimum
    assert result.status in ("optimal", "heuristic")


def test_it_stops_by_itself_with_a_close_bound_and_names_the_risk():
    result = ccclust.solve(CYCLE, "lowrank", gap_tolerance=0)
    assert (result.method, result.status, result.bound_risk) == ("lowrank", "heuristic", 1e-12)
    assert result.gap < 0.01 < 0.2 < ccclust.solve(CYCLE, "heuristic").gap
    assert "probability below 1e-12" in result.summary()


def test_the_risks_of_all_eigenvalues_add_up_to_less_than_the_stated_one(monkeypatch):
    lanczos, risks = certificate.Lanczos, []
    monkeypatch.setattr(certificate, "Lanczos", lambda *given: risks.append(given[1]) or lanczos(*given))
    result = ccclust.solve(CYCLE, "lowrank", gap_tolerance=0)
    assert len(risks) >= 6
    assert sum(risks) < result.bound_risk


@pytest.mark.parametrize("stop", ["interrupted", "time_limit"])
def test_the_bound_holds_wherever_the_run_stops(stop, raw_bounds, monkeypatch):
    problem, results = samples.problem(9, 4, seed=1), []
    monkeypatch.setattr(Search, "run", lambda *_, **__: None)
    for looks in np.geomspace(1, 2000, 30):
        with monkeypatch.context() as patch:
            if stop == "interrupted":
                samples.interrupt_after(patch, looks)
            else:
                patch.setattr(deadline, "_now", itertools.count().__next__)  # a second passes at each look
            limit = 5 * looks if stop == "time_limit" else None
            results.append(ccclust.solve(problem, "lowrank", time_limit=limit, gap_tolerance=0))
    optimum = naive.optimum(problem)
    for result in results:
        samples.assert_sound(problem, result, optimum)
    assert min(raw_bounds) >= optimum
    assert len({result.bound for result in results if result.status == stop}) > 2


def test_rounding_alone_finds_a_good_clustering(monkeypatch):
    best = ccclust.solve(CYCLE, "heuristic").objective
    monkeypatch.setattr(Search, "run", lambda *_, **__: None)
    assert ccclust.solve(CYCLE, "lowrank").objective > 0.999 * best


def test_rounding_fills_the_clusters_that_the_relaxation_leaves_empty(monkeypatch):
    monkeypatch.setattr(Search, "run", lambda *_, **__: None)
    assert ccclust.solve(ccclust.Problem(CYCLE.Q, 4, alpha=0.3), "lowrank").gap < 0.05


@pytest.mark.parametrize("piece", [100, 1000])  # the threads share a mode's rows, or take a mode each
def test_the_result_is_the_same_on_any_number_of_threads(piece, monkeypatch):
    monkeypatch.setattr(passes, "_SMALLEST_PIECE", piece)
    one, *others = (ccclust.solve(CYCLE, "lowrank", threads=threads, gap_tolerance=0.01) for threads in (1, 2, 5))
    for other in others:
        assert np.array_equal(one.labels, other.labels)
        assert [row[1:] for row in one.history] == [row[1:] for row in other.history]
    assert one.bound_risk


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_numerical_failure_keeps_the_last_bound_and_warns(monkeypatch):
    iterate = Relaxation.iterate

    def spoil(relaxation):
        iterate(relaxation)
        if relaxation.iterations > 150:
            relaxation.pool.means[:] = np.nan

    monkeypatch.setattr(Relaxation, "iterate", spoil)
    with pytest.warns(UserWarning, match="failed numerically"):
        result = ccclust.solve(CYCLE, "lowrank")
    samples.assert_sound(CYCLE, result)
    assert 0 < result.gap < 0.1


def test_memory_grows_with_the_arcs_and_not_with_the_square_of_the_states(monkeypatch):
    n = 20_000
    problem = ccclust.Problem(planted_cycle(n, 3, 0.8, arcs_per_vertex=3)[0], 3)
    monkeypatch.setattr(Search, "run", lambda *_, **__: None)
    monkeypatch.setattr(engine.Stages, "_has_stalled", lambda *_: True)
    ccclust.solve(CYCLE, "lowrank")  # compiling takes memory too
    tracemalloc.start()
    try:
        result, peak = ccclust.solve(problem, "lowrank"), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert result.bound_risk
    assert peak < n * n / 8


@pytest.mark.parametrize(("m", "memory"), [(65, 2**40), (4, 2**20)])
def test_a_problem_past_the_limits_is_refused_and_left_to_the_search_by_auto(m, memory, monkeypatch):
    monkeypatch.setattr(limits, "usable_bytes", lambda: memory)
    problem = ccclust.Problem(planted_cycle(1100, m, 0.8)[0], m)
    with pytest.raises(ValueError, match=rf'up to 64 clusters.* m = {m} and needs about .* GB. Use method="heuristic"'):
        ccclust.solve(problem, "lowrank")
    result = ccclust.solve(problem, effort=0.001)
    assert (result.method, result.status) == ("heuristic", "heuristic")


def test_a_lack_of_memory_keeps_the_clustering_and_warns(monkeypatch):
    monkeypatch.setattr(Relaxation, "iterate", lambda _: np.empty(2**60, np.uint8))
    with pytest.warns(UserWarning, match="ran out of memory"):
        result = ccclust.solve(CYCLE, "lowrank")
    assert result.objective == ccclust.solve(CYCLE, "heuristic").objective
