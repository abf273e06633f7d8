import gc
import threading

import pytest

import ccclust
from ccclust.engines.mip import engine, guard, model, primal, separators
from ccclust.engines.mip.model import ScipModel
from ccclust.engines.mip.options import HEURISTICS, SEPARATORS
from tests import naive, samples

SWITCHES = [
    {},
    {"separators": (), "heuristics": ()},
    *({"separators": (name,), "heuristics": ()} for name in SEPARATORS),
    *({"separators": (), "heuristics": (name,)} for name in HEURISTICS),
    *({"separators": set(SEPARATORS) - {name}} for name in SEPARATORS),
    *({"heuristics": set(HEURISTICS) - {name}} for name in HEURISTICS),
]


@pytest.fixture(autouse=True)
def no_worker_outlives_its_test():
    yield
    for thread in threading.enumerate():
        if thread.name == "ccclust-mip":
            thread.join()


@pytest.mark.parametrize("formulation", ["cc", "rlt"])
@pytest.mark.parametrize("switches", SWITCHES, ids=range(len(SWITCHES)))
def test_each_setting_equals_enumeration(formulation, switches):
    for seed in range(5):
        problem = samples.small_problem(5 * SWITCHES.index(switches) + seed, largest=7)
        samples.assert_optimal(problem, ccclust.solve(problem, "mip", formulation=formulation, **switches))


@pytest.mark.parametrize("m", [4, 5, 6])
def test_far_apart_pairs_earn_nothing_without_separators(m):
    problem = samples.problem(8, m, "symmetric", alpha=0.5)
    samples.assert_optimal(problem, ccclust.solve(problem, "mip", separators=(), heuristics=()))


@pytest.mark.parametrize("formulation", ["cc", "rlt"])
@pytest.mark.parametrize("name", [None, *SEPARATORS, *HEURISTICS])
def test_only_what_is_switched_on_runs(name, formulation, monkeypatch):
    ran = set()

    def spy(label, function):
        return lambda *arguments: (ran.add(label), function(*arguments))[1]

    for label, routine in separators.ROUTINES.items():
        monkeypatch.setitem(separators.ROUTINES, label, spy(label, routine))
    for label, function in {
        "greedy": "greedy",
        "rounding": "likeliest_clusters",
        "exchange": "exchanged_labels",
    }.items():
        monkeypatch.setattr(primal, function, spy(label, getattr(primal, function)))
    monkeypatch.setattr(engine, "sparsified_labels", spy("sparsify", engine.sparsified_labels))
    chosen = {"separators": {name} & set(SEPARATORS), "heuristics": {name} & set(HEURISTICS)}
    ccclust.solve(samples.problem(8, 4), "mip", formulation=formulation, **chosen)
    assert ran == {name} - {None}


@pytest.mark.parametrize("limit", [0, 1, 3])
def test_the_node_limit_leaves_a_sound_result(limit):
    problem = samples.problem(10, 4)
    result = ccclust.solve(problem, "mip", node_limit=limit, heuristics=(), separators=())
    samples.assert_sound(problem, result, naive.optimum(problem))
    assert (result.status, result.nodes) == ("node_limit", limit)


@pytest.mark.parametrize("polls", [*range(16), 30, 60])
def test_a_stop_at_any_moment_is_sound(polls, monkeypatch):
    samples.interrupt_after(monkeypatch, polls)
    problem = samples.problem(10, 4)
    samples.assert_sound(problem, ccclust.solve(problem, "mip"), naive.optimum(problem))


@pytest.mark.parametrize(
    "place",
    [
        "ccclust.engines.mip.separators.selected",
        "ccclust.engines.mip.separators.violated_links",
        "ccclust.engines.mip.primal.greedy",
        "ccclust.engines.mip.watcher.report_bound",
        "ccclust.engines.mip.model.ScipModel.transform",
    ],
)
def test_an_exception_in_a_plugin_reaches_the_caller_as_itself(place, monkeypatch):
    error = ZeroDivisionError("from a plugin")

    def fail(*_):
        raise error

    monkeypatch.setattr(place, fail)
    with pytest.raises(ZeroDivisionError) as caught:
        ccclust.solve(samples.problem(10, 4), "mip")
    assert caught.value is error


def test_a_model_too_large_is_refused_before_it_is_built(monkeypatch):
    monkeypatch.setattr(engine, "linearised", None)
    with pytest.raises(ValueError, match=r"too large.*another method"):
        ccclust.solve(samples.problem(300, 15), "mip", formulation="rlt")


def test_scip_params_reach_scip():
    result = ccclust.solve(samples.problem(10, 4), "mip", separators=(), scip_params={"limits/nodes": 2})
    assert (result.status, result.nodes) == ("node_limit", 2)


def test_no_model_stays_behind():
    def models():
        gc.collect()
        return sum(type(thing) is ScipModel for thing in gc.get_objects())

    before = models()
    for seed in range(10):
        ccclust.solve(samples.problem(5, 3, seed=seed), "mip")
    assert models() <= before


def test_an_lp_that_scip_cannot_solve_leaves_the_answer(monkeypatch):
    class Failing(guard.GuardedModel):
        def optimizeNogil(self):
            self.setParam("limits/totalnodes", 1)
            super().optimizeNogil()
            raise Exception("SCIP: error in LP solver!")

    monkeypatch.setattr(model, "GuardedModel", Failing)
    problem = samples.problem(10, 4)  # whose root does not close
    with pytest.warns(UserWarning, match="error in LP solver"):
        result = ccclust.solve(problem, "mip", separators=())
    samples.assert_sound(problem, result, naive.optimum(problem))
    assert result.objective > result.history[0][1]
