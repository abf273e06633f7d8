"""Which engines "auto" runs."""

import math

import pytest

import ccclust
from bench.data.families import limit_cycle
from bench.data.planted import planted_cycle
from ccclust.engines import auto
from ccclust.engines.lowrank import engine as lowrank
from ccclust.engines.search.engine import Search
from tests import samples


@pytest.fixture
def engines(monkeypatch):
    """The engines that a solve calls. None of them runs."""
    called = []
    monkeypatch.setattr(Search, "run", lambda *_: None)
    monkeypatch.setattr(lowrank, "bound", lambda *_: called.append("lowrank"))
    monkeypatch.setattr(auto.sdp, "prove", lambda *_, **__: called.append("sdp"))
    return called


@pytest.mark.parametrize(
    ("kind", "n", "seconds", "expected"),
    [
        ("dense", 50, 10, ["sdp"]),
        ("sparse", 100, 10, ["sdp"]),
        ("dense", 250, 10, ["sdp"]),
        ("dense", 700, 10, ["lowrank"]),
        ("sparse", 900, 10, ["lowrank"]),
        ("sparse", 900, math.inf, ["lowrank", "sdp"]),
        ("sparse", 1500, math.inf, ["lowrank"]),
        ("dense", 1500, 0.1, []),
    ],
)
def test_the_choice_follows_size_density_and_time(kind, n, seconds, expected, engines):
    ccclust.solve(samples.problem(n, 6, kind), time_limit=seconds)
    assert engines == expected


@pytest.mark.parametrize("m", [3, 6, 15, 40])
def test_no_band_of_sizes_is_left_without_a_bound(m, engines):
    for n in (50, 150, 250, 350, 500, 750, 1000, 1200, 5000):
        engines.clear()
        ccclust.solve(ccclust.Problem(planted_cycle(n, m, 0.6)[0], m))
        assert engines


def test_a_default_solve_returns_when_the_bound_stalls():
    result = ccclust.solve(
        ccclust.Problem(planted_cycle(1100, 3, 0.6, arcs_per_vertex=3)[0], 3), time_limit=1e6, effort=0.05
    )
    assert (result.method, result.status) == ("lowrank", "heuristic")
    assert result.bound < 0.97 * result.history[0][2]


def test_a_proof_that_follows_the_low_rank_bound_carries_no_risk(monkeypatch):
    bound, risks = lowrank.bound, []
    monkeypatch.setattr(auto, "_proof_starts_slowly", lambda _: True)
    monkeypatch.setattr(
        lowrank, "bound", lambda job, search: bound(job, search) or risks.append(job.progress.bound_risk)
    )
    result = ccclust.solve(ccclust.Problem(limit_cycle(50, 6)[0], 6), time_limit=math.inf)
    assert (risks, result.method, result.status, result.bound_risk) == ([1e-12], "sdp", "optimal", 0)


def test_spare_time_goes_to_the_search_only_where_no_proof_is_in_reach(engines, monkeypatch):
    efforts = []
    monkeypatch.setattr(Search, "run", lambda _, effort: efforts.append(effort))
    problem = ccclust.Problem(planted_cycle(3000, 6, 0.6)[0], 6)
    for seconds in (0.5, 10, 10, 25, math.inf):
        ccclust.solve(problem, time_limit=seconds)
    assert 1 == efforts[0] < efforts[1] == efforts[2] < efforts[3] <= efforts[4] < math.inf
    ccclust.solve(samples.problem(900, 6, "sparse"), time_limit=math.inf)
    ccclust.solve(problem, effort=2)
    assert efforts[5:] == [1, efforts[1]]
