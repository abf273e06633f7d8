import pyscipopt
import pytest

import ccclust
from tests import naive, samples


def loaded(problem, path, formulation):
    ccclust.write_model(problem, path, formulation)
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    return model


@pytest.mark.parametrize("formulation", ["cc", "rlt"])
@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
@pytest.mark.parametrize(("m", "kind"), [(3, "dense"), (4, "sparse"), (5, "dense")])
def test_an_exported_model_has_the_optimum(formulation, name, m, kind, tmp_path):
    problem = samples.problem(6, m, kind, alpha=0.8)
    model = loaded(problem, tmp_path / name, formulation)
    model.optimize()
    assert model.getObjVal() == pytest.approx(naive.optimum(problem))
    chosen = [v.name.split("_") for v in model.getVars() if v.name[0] == "x" and model.getVal(v) > 0.5]
    assert problem.objective([int(cluster) for _, _, cluster in sorted(chosen)]) == pytest.approx(model.getObjVal())


@pytest.mark.parametrize("m", [3, 4, 6])
def test_both_plain_lp_bounds_are_the_sum_of_best_cases(m, tmp_path):
    problem = samples.problem(9, m, alpha=0.7)
    for formulation in ("cc", "rlt"):
        model = loaded(problem, tmp_path / "model.lp", formulation)
        model.relax()
        model.optimize()
        assert model.getObjVal() == pytest.approx(ccclust.solve(problem, "heuristic").bound)


def test_pairs_without_weight_have_no_variables(tmp_path):
    problem = ccclust.Problem([[0, 2, 0, 0], [0, 0, 3, 0], [0, 0, 0, 0], [0, 0, 0, 0]], 3)
    assert loaded(problem, tmp_path / "model.lp", "cc").getNVars() == 4 * 3 + 2 * 3
    assert loaded(problem, tmp_path / "model.lp", "rlt").getNVars() == 4 * 3 + 2 * 9


def test_an_unknown_ending_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"\.lp or \.mps"):
        ccclust.write_model(samples.problem(4, 3), tmp_path / "model.txt")
