"""build_model, with a user's own rows and plugins."""

import itertools

import numpy as np
import pyscipopt
import pytest
from pyscipopt import SCIP_RESULT, quicksum
from scipy.sparse import csr_array

import ccclust
import ccclust_kernels as ck
from tests import naive, samples


def every_clustering(n, m):
    """In all their shifts."""
    return np.concatenate([(naive.clusterings(n, m) + shift) % m for shift in range(m)])


def assert_best_of(problem, allowed, result):
    best = naive.values(problem, allowed).max()
    assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-6, abs=1e-12))
    assert min(bound for _, _, bound in result.history) >= best - 1e-12
    for objective, labels in result.pool:
        assert (allowed == labels).all(axis=1).any()
        assert objective == pytest.approx(problem.objective(labels), abs=1e-12)


def with_budgets(problem, seed, **options):
    rng = np.random.default_rng(seed)
    n, m = problem.n_vertices, problem.n_clusters
    costs = rng.integers(1, 10, n)
    budgets = np.bincount(rng.permutation(n) % m, costs) + rng.integers(0, 3, m)
    model = ccclust.build_model(problem, **options)
    for cluster in range(m):
        model.scip.addCons(quicksum(int(costs[i]) * model.x[i, cluster] for i in range(n)) <= budgets[cluster])
    return model, lambda labels: (np.einsum("kic,i->kc", labels[:, :, None] == np.arange(m), costs) <= budgets).all(1)


class Refusing(pyscipopt.Conshdlr):
    """A constraint that nobody but this handler knows: vertex 1 is not one cluster after vertex 0."""

    def __init__(self, mip):
        self.pairs = list(zip(mip.x[0], np.roll(mip.x[1], -1), strict=True))

    def broken(self, solution):
        return [(a, b) for a, b in self.pairs if sum(self.model.getSolVal(solution, x) for x in (a, b)) > 1.5]

    def conscheck(self, _, solution, *__):
        return {"result": SCIP_RESULT.INFEASIBLE if self.broken(solution) else SCIP_RESULT.FEASIBLE}

    def consenfolp(self, *_):
        broken = self.broken(None)
        for a, b in broken:
            self.model.addCons(a + b <= 1)
        return {"result": SCIP_RESULT.CONSADDED if broken else SCIP_RESULT.FEASIBLE}

    def conslock(self, *_):
        pass


@pytest.mark.parametrize("options", [{}, {"heuristics": ()}, {"formulation": "rlt"}, {"separators": ()}], ids=str)
@pytest.mark.parametrize("seed", range(5))
def test_a_budget_for_each_cluster_gives_the_optimum_of_an_enumeration(seed, options):
    problem = samples.problem(7, 3 + seed % 2, samples.KINDS[seed % 4], seed, alpha=0.5 if seed % 2 else 0.999)
    model, fits = with_budgets(problem, seed, **options)
    every = every_clustering(7, problem.n_clusters)
    assert_best_of(problem, every[fits(every)], model.solve())


def test_without_rows_it_is_the_method_mip():
    problem = samples.problem(8, 4)
    own, closed = ccclust.build_model(problem, symmetric=True).solve(), ccclust.solve(problem, "mip")
    assert (own.labels.tolist(), own.status, own.method) == (closed.labels.tolist(), "optimal", "mip")


def test_nothing_takes_the_clusters_to_be_alike():
    Q = samples.weights(7, "symmetric")  # no net flow, where the branching of "mip" skips empty clusters
    Q[6] = Q[:, 6] = 0
    problem = samples.quiet_problem(Q, 4, alpha=0.5)
    heaviest = Q.sum(axis=1).argmax()
    model = ccclust.build_model(problem, heuristics=())
    model.scip.addCons(model.x[heaviest, 0] + model.x[heaviest, 1] + model.x[6, 0] + model.x[0, 0] == 0)
    model.scip.addCons(model.x[:, 3].sum() >= 3)
    every = every_clustering(7, 4)
    allowed = (every[:, heaviest] > 1) & (every[:, 6] > 0) & (every[:, 0] > 0) & ((every == 3).sum(axis=1) >= 3)
    assert_best_of(problem, every[allowed], model.solve())


@pytest.mark.parametrize("formulation", ["cc", "rlt"])
@pytest.mark.parametrize("m", [3, 4])
def test_rows_on_y_and_z_hold(formulation, m):
    problem = samples.problem(7, m, seed=m)
    free = ccclust.solve(problem).labels
    one, other = np.flatnonzero(free == np.bincount(free).argmax())[:2]
    before = np.flatnonzero(free == (free[one] - 1) % m)[0]
    model = ccclust.build_model(problem, formulation=formulation, symmetric=True)
    model.scip.addCons(model.y[other, one] == 0)
    model.scip.addCons(model.z[one, before] == 1)
    every = naive.clusterings(7, m)
    allowed = (every[:, one] != every[:, other]) & ((every[:, before] - every[:, one]) % m == 1)
    assert_best_of(problem, every[allowed], model.solve())


def test_a_handler_of_the_user_has_the_last_word():
    problem = ccclust.Problem(samples.planted(7, 3), 3)
    model = ccclust.build_model(problem)
    model.scip.includeConshdlr(Refusing(model), "refusing", "", enfopriority=-5, chckpriority=-5, needscons=False)
    every = every_clustering(7, 3)
    assert_best_of(problem, every[(every[:, 1] - every[:, 0]) % 3 != 1], model.solve())


def test_variables_of_the_user_get_their_values():
    problem = samples.problem(7, 3, seed=5)
    model = ccclust.build_model(problem)
    half = model.scip.addVar(vtype="I")
    model.scip.addCons(model.x[:, 1].sum() == 2 * half + 3)
    every = every_clustering(7, 3)
    allowed = every[np.isin((every == 1).sum(axis=1), (3, 5))]
    assert_best_of(problem, allowed, model.solve())
    assert_best_of(problem, allowed, model.solve(initial=allowed[0]))


def test_a_good_clustering_within_budgets_comes_before_the_first_lp():
    problem = ccclust.datasets.repressilator(40).problem(4)
    model, fits = with_budgets(problem, 0)
    model.scip.setParam("lp/solvefreq", -1)
    model.scip.setParam("limits/nodes", 1)
    result = model.solve()
    assert fits(result.labels[None])[0]
    assert result.objective > 0.9 * ccclust.solve(problem).objective


def test_scips_own_heuristics_find_a_first_clustering():
    model, fits = with_budgets(ccclust.datasets.repressilator(40).problem(4), 0, heuristics=())
    model.scip.setParam("lp/solvefreq", -1)
    model.scip.setParam("limits/nodes", 1)
    assert fits(model.solve().labels[None])[0]


def test_a_model_that_nothing_satisfies_says_whether_that_is_proved():
    model = ccclust.build_model(samples.problem(7, 3))
    model.scip.addCons(model.y[0, 1] + model.y[1, 2] - model.y[0, 2] >= 2)
    with pytest.raises(ValueError, match="has proved"):
        model.solve()
    with pytest.raises(ValueError, match="not proved"):
        model.solve(time_limit=0)


def test_it_can_take_more_rows_and_be_solved_again():
    problem = samples.problem(7, 3)
    model = ccclust.build_model(problem)
    model.scip.setParam("limits/time", 500.0)
    first = model.solve(time_limit=100, seed=3)
    assert (model.scip.getParam("limits/time"), model.scip.getParam("randomization/randomseedshift")) == (500, 0)
    statistics = repr(first.statistics)
    model.scip.freeTransform()
    model.scip.addCons(model.x[:, 0].sum() >= 5)
    every = every_clustering(7, 3)
    assert_best_of(problem, every[(every == 0).sum(axis=1) >= 5], model.solve())
    assert repr(first.statistics) == statistics
    with pytest.raises(ValueError, match="initial must meet"):
        model.solve(initial=first.labels)


def test_a_changed_objective_is_refused():
    model = ccclust.build_model(samples.problem(7, 3))
    model.scip.addVar(obj=1.0, ub=1.0)
    with pytest.raises(ValueError, match="objective was changed"):
        model.solve()


def test_a_pair_without_weight_has_no_variables():
    Q = samples.weights(6)
    Q[0, 1] = Q[1, 0] = 0
    model = ccclust.build_model(ccclust.Problem(Q, 3))
    assert model.pairs.sum() == 28
    for variables, pair in itertools.product((model.y, model.z), [(0, 1), (2, 2)]):
        with pytest.raises(ValueError, match="weight between them"):
            variables[pair]
    with pytest.raises(ValueError, match="from 0 to 5"):
        model.y[0, 6]
    with pytest.raises(ValueError, match="from a plugin"):
        model.point()


@pytest.mark.parametrize("library", [ccclust.separation, ck])
@pytest.mark.parametrize("kind", ["dense", "sparse"])
def test_a_users_separator_sees_the_lp_and_its_cuts_stay_valid(library, kind):
    problem = samples.problem(8, 4, kind, seed=1)
    model = ccclust.build_model(problem, separators=(), heuristics=())

    class Triangles(pyscipopt.Sepa):
        def sepaexeclp(self):
            x, y, z = model.point()
            i, j = np.argwhere(model.pairs)[0]
            assert np.allclose(
                [x[0, 1], y[i, j], z[i, j]], [v.getLPSol() for v in (model.x[0, 1], model.y[i, j], model.z[i, j])]
            )
            # Without `pairs`, so that the cuts have terms for which there are no variables.
            return {"result": model.add_cuts(library.triangle(y, z, 4, pairs=None, max_cuts=200, tolerance=1e-3))}

    model.scip.includeSepa(sepa=Triangles(), name="mine", desc="", freq=1)
    result = model.solve()
    assert_best_of(problem, every_clustering(8, 4), result)
    assert result.statistics["plugins"]["mine"]["cuts"] > 0
    assert result.statistics["plugins"]["mine"]["calls"] > 0


def test_cuts_of_the_wrong_shape_are_refused():
    model = ccclust.build_model(samples.problem(8, 4), separators=())

    class Wrong(pyscipopt.Sepa):
        def sepaexeclp(self):
            model.add_cuts(ccclust.Cuts(csr_array(np.ones((1, 64))), np.ones(1), np.ones(1)))

    model.scip.includeSepa(Wrong(), "wrong", "")
    with pytest.raises(ValueError, match="128 columns"):
        model.solve()


@pytest.mark.parametrize(
    ("kind", "callback", "options"),
    [
        ("Sepa", "sepaexeclp", {"priority": 9999}),
        ("Sepa", "sepainitsol", {}),
        ("Heur", "heurexec", {"dispchar": "u"}),
        ("Conshdlr", "conscheck", {"needscons": False}),
        ("Branchrule", "branchexeclp", {"priority": 10**7, "maxdepth": -1, "maxbounddist": 1.0}),
        ("Eventhdlr", "eventinit", {}),
        ("Nodesel", "nodeselect", {"stdpriority": 10**7, "memsavepriority": 10**7}),
    ],
)
@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")  # from the node selector
def test_an_exception_in_a_users_plugin_comes_through_as_itself(kind, callback, options):
    error = ZeroDivisionError("mine")

    def fail(*_):
        raise error

    model = ccclust.build_model(samples.problem(9, 4), separators=())
    plugin = type("Mine", (getattr(pyscipopt, kind),), {callback: fail, "conslock": lambda *_: None})()
    getattr(model.scip, f"include{kind}")(plugin, "mine", "", **options)
    with pytest.raises(ZeroDivisionError) as caught:
        model.solve()
    assert caught.value is error


def test_the_statistics_tell_what_ran_and_are_saved(tmp_path):
    result = ccclust.solve(samples.problem(12, 4), "mip", heuristics=("greedy",), separators=("triangle",))
    statistics = result.statistics
    assert result.bound <= statistics["root_bound"] < result.history[0][2]
    assert statistics["lp_iterations"] > 0
    assert statistics["incumbent_found_by"] in ("ccgreedy", "scip")
    assert (statistics["plugins"]["ccgreedy"]["calls"], "subtour" in statistics["plugins"]) == (1, False)
    assert statistics["plugins"]["triangle"]["cuts"] >= statistics["plugins"]["triangle"]["calls"] > 0
    result.save(tmp_path / "result.json")
    assert ccclust.Result.load(tmp_path / "result.json").statistics == statistics
    assert ccclust.solve(samples.problem(12, 4), "mip").statistics["incumbent_found_by"].startswith("cc")


def test_the_history_has_the_bound_of_each_round_at_the_root():
    model = ccclust.build_model(samples.problem(20, 4))
    bounds = []

    class Observer(pyscipopt.Sepa):
        def sepaexeclp(self):
            bounds.append(self.model.getDualbound() / self.model.getPrimalbound())
            return {"result": SCIP_RESULT.DIDNOTFIND}

    model.scip.includeSepa(Observer(), "observer", "", priority=9999)
    model.scip.setParam("limits/nodes", 1)
    ratios = np.array([bound / objective for _, objective, bound in model.solve().history])
    assert len(set(bounds)) > 3
    assert all(np.isclose(ratios, bound, rtol=1e-6).any() for bound in bounds)


def test_scip_prints_its_log_only_if_asked(capfd):
    ccclust.solve(samples.problem(8, 4), "mip")
    assert tuple(capfd.readouterr()) == ("", "")
    ccclust.solve(samples.problem(8, 4), "mip", scip_params={"display/verblevel": 4})
    assert capfd.readouterr().out.count("SCIP Status") == 1
    model = ccclust.build_model(samples.problem(8, 4))
    model.solve()
    assert tuple(capfd.readouterr()) == ("", "")
    model.scip.printStatistics()
    assert "triangle" in capfd.readouterr().out


def test_a_start_that_no_values_of_the_users_variables_complete_is_refused():
    model = ccclust.build_model(samples.problem(7, 3, seed=5))
    model.scip.addCons(model.x[:, 1].sum() == 2 * model.scip.addVar(vtype="I") + 1)
    with pytest.raises(ValueError, match="initial must meet"):
        model.solve(initial=[0, 1, 1, 2, 2, 2, 2])
    start = [0, 1, 1, 1, 2, 2, 2]
    model.scip.setParam("limits/nodes", 1)
    for _ in range(12):
        assert model.solve(initial=start).history[0][1] == pytest.approx(samples.problem(7, 3, seed=5).objective(start))


def test_scip_can_be_called_directly_with_its_own_limits():
    problem = samples.problem(8, 3)
    model, _ = with_budgets(problem, 0)
    best = model.solve(time_limit=100).labels
    model.scip.freeTransform()
    model.scip.setParam("limits/time", 77.0)
    model.scip.optimize()
    assert (model.scip.getStatus() in ("optimal", "gaplimit"), model.scip.getParam("limits/time")) == (True, 77)
    assert [round(model.scip.getVal(model.x[i, s])) for i, s in enumerate(best)] == [1] * 8


def test_a_plugin_can_serve_a_second_model_and_a_model_outlives_an_exception():
    class Once(pyscipopt.Conshdlr):
        calls = 0

        def conscheck(self, *_):
            self.calls += 1
            if self.calls == 1:
                raise ZeroDivisionError
            return {"result": SCIP_RESULT.FEASIBLE}

        def consenfolp(self, *_):
            return {"result": SCIP_RESULT.FEASIBLE}

        def conslock(self, *_):
            pass

    problem, plugin = samples.problem(7, 3), Once()
    first, second = ccclust.build_model(problem), ccclust.build_model(problem)
    for model in (first, second):
        model.scip.includeConshdlr(plugin, "once", "", needscons=False)
    with pytest.raises(ZeroDivisionError):
        second.solve()
    assert_best_of(problem, every_clustering(7, 3), second.solve())
