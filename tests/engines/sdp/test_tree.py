import numpy as np
import pytest

import ccclust
from ccclust.core.labels import trivial_labels
from ccclust.engines.sdp import frontier, rounding, tree
from ccclust.engines.search.engine import Search
from tests import naive, samples


@pytest.fixture
def no_enumeration(monkeypatch):
    """Problems small enough to check would otherwise never reach the relaxation."""
    monkeypatch.setattr(tree, "_ENUMERATION_LIMIT", 1)


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(Search, "run", lambda *_, **__: None)


@pytest.fixture
def no_rounding(monkeypatch):
    monkeypatch.setattr(rounding.Rounder, "labels", lambda _, sub, *__: trivial_labels(sub.ties.groups.size, sub.m))


@pytest.mark.parametrize("seed", range(100))
def test_the_proof_equals_enumeration(seed):
    problem = samples.small_problem(seed)
    samples.assert_optimal(problem, ccclust.solve(problem, "sdp"))


@pytest.mark.usefixtures("no_enumeration", "no_search")
@pytest.mark.parametrize("seed", range(100, 250))
def test_a_bad_incumbent_is_repaired(seed):
    problem = samples.small_problem(seed)
    samples.assert_optimal(problem, ccclust.solve(problem, "sdp"))


@pytest.mark.usefixtures("no_enumeration", "no_search", "no_rounding")
@pytest.mark.parametrize("seed", range(250, 330))
def test_the_tree_alone_finds_the_optimum(seed):
    """With no heuristic to find it, one wrong pruning loses the optimum."""
    problem = samples.small_problem(seed, largest=7)
    samples.assert_optimal(problem, ccclust.solve(problem, "sdp"))


@pytest.mark.usefixtures("no_enumeration", "no_search", "no_rounding")
@pytest.mark.parametrize("polls", [*range(30), *range(30, 1500, 49)])
def test_a_stop_after_any_number_of_iterations_is_sound(polls, monkeypatch):
    samples.interrupt_after(monkeypatch, polls)
    problem = samples.small_problem(polls)
    samples.assert_sound(problem, ccclust.solve(problem, "sdp"), naive.optimum(problem))


@pytest.mark.usefixtures("no_search", "no_rounding")
@pytest.mark.parametrize("tolerance", [0.0, 0.01, 0.3, 5.0])
def test_any_tolerance_keeps_the_bound_valid(tolerance):
    problem = samples.problem(11, 4, seed=3)
    result = ccclust.solve(problem, "sdp", gap_tolerance=tolerance)
    samples.assert_sound(problem, result, naive.optimum(problem))
    assert result.gap <= max(tolerance, 1e-10)
    assert (result.status == "optimal") == (result.gap <= tolerance)


def test_the_node_limit_stops_the_tree():
    problem = samples.problem(20, 5)
    result = ccclust.solve(problem, "sdp", node_limit=2)
    samples.assert_sound(problem, result)
    assert (result.status, result.nodes, result.method) == ("node_limit", 2, "sdp")


def test_the_tree_stays_exact_when_memory_runs_short(monkeypatch):
    problem = samples.problem(20, 5)
    expected = ccclust.solve(problem, "sdp")
    push, held = frontier.Frontier.push, []

    def watched(self, node):
        push(self, node)
        held.append((self.nbytes, len(self._stack)))

    monkeypatch.setattr(frontier, "MEMORY_LIMIT", 200_000)
    monkeypatch.setattr(frontier.Frontier, "push", watched)
    result = ccclust.solve(problem, "sdp")
    assert (result.status, result.objective) == ("optimal", expected.objective)
    assert max(depth_first for _, depth_first in held) > 0
    assert max(size for size, _ in held) <= 200_000


@pytest.mark.parametrize("n", [70, 140])
def test_threads_change_no_bit(n):
    problem = ccclust.datasets.wells(4, n).problem()
    one, two = (ccclust.solve(problem, "sdp", threads=threads) for threads in (1, 2))
    assert (one.status, one.bound) == ("optimal", two.bound)
    assert np.array_equal(one.labels, two.labels)


def test_nodes_side_by_side_change_no_bit_and_keep_their_certificate(tmp_path, monkeypatch):
    monkeypatch.setattr(tree, "_OFFSETS_FOR_THREADS", 0)
    problem = samples.problem(20, 5)
    one, three = (
        ccclust.solve(problem, "sdp", threads=count, certificate=tmp_path / f"{count}.npz") for count in (1, 3)
    )
    assert (one.status, one.bound, one.nodes) == ("optimal", three.bound, three.nodes)
    assert one.nodes > tree._NODES_AT_ONCE
    assert (tmp_path / "1.npz").read_bytes() == (tmp_path / "3.npz").read_bytes()
    assert ccclust.check(problem, tmp_path / "3.npz").gap <= 1e-6


@pytest.mark.parametrize(("n", "m"), [(1001, 3), (80, 65)])
def test_a_size_past_the_limit_is_refused(n, m):
    with pytest.raises(ValueError, match="takes up to"):
        ccclust.solve(samples.problem(n, m), "sdp")


@pytest.mark.parametrize(
    ("n", "m", "kind"),
    [(10, 4, "dense"), (12, 3, "dense"), (10, 5, "symmetric"), (16, 6, "sparse"), (20, 4, "sparse"), (20, 5, "uneven")],
)
def test_sdp_and_mip_agree(n, m, kind):
    sdp, mip = (ccclust.solve(samples.problem(n, m, kind, seed=n), method) for method in ("sdp", "mip"))
    assert sdp.status == mip.status == "optimal"
    assert sdp.objective == pytest.approx(mip.objective, rel=1e-6)
    assert min(sdp.bound, mip.bound) >= max(sdp.objective, mip.objective) * (1 - 1e-12)
