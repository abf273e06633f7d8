import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import ccclust
import ccclust_kernels as ck
from tests import naive, samples

EXAMPLES = Path(__file__).parents[1] / "examples"
CUTTING_PLANES = EXAMPLES / "cutting_planes.py"
LP_TOLERANCE = 1e-7


@pytest.mark.parametrize("m", [3, 4, 5, 6])
@pytest.mark.parametrize("alpha", [0.6, 1 / 1.001])
def test_the_bound_falls_and_stays_above_the_optimum(m, alpha):
    example = runpy.run_path(CUTTING_PLANES)
    Q = example["noisy_cycle"](7, m, seed=m)
    bounds = [bound for bound, _ in example["cutting_planes"](Q, m, alpha)]
    assert (np.diff(bounds) <= LP_TOLERANCE).all()
    assert bounds[-1] < bounds[0]
    assert bounds[-1] >= naive.optimum(ccclust.Problem(Q, m, alpha=alpha)) - LP_TOLERANCE


def test_the_cutting_planes_run_as_a_script_anywhere_and_bound_the_proved_optimum(tmp_path):
    script = shutil.copy(CUTTING_PLANES, tmp_path)
    printed = subprocess.check_output([sys.executable, script], cwd=tmp_path, text=True)
    bounds = [float(bound) for bound in re.findall(r"bound (\S+)", printed)]
    result = ccclust.solve(ccclust.Problem(runpy.run_path(CUTTING_PLANES)["noisy_cycle"](15, 5), 5))
    assert result.status == "optimal"
    assert len(bounds) > 3
    assert (np.diff(bounds) < 0).all()
    assert bounds[-1] >= round(result.objective, 6)


def test_the_tabu_search_runs_as_a_script_beats_greedy_and_finds_small_optima(capsys):
    example = runpy.run_path(EXAMPLES / "tabu_search.py", run_name="__main__")
    greedy, tabu = (float(line.split()[1]) for line in capsys.readouterr().out.splitlines())
    assert tabu > greedy
    for seed in range(6):
        problem = samples.problem(9, 3 + seed % 3, seed=seed)
        value, labels = example["tabu_search"](ck.build_graph(problem.Q), problem.n_clusters, 2000, 3)
        assert value == pytest.approx(problem.objective(labels))
        assert value == pytest.approx(naive.optimum(problem))


def test_the_own_separator_lowers_the_roots_bound_and_keeps_the_optimum():
    example = runpy.run_path(EXAMPLES / "own_separator.py", run_name="__main__")
    problem, costs, budgets = example["three_wells"](9)
    plain, separated = (example["solve_within_budgets"](problem, costs, budgets, one) for one in (False, True))
    every = np.concatenate([(naive.clusterings(9, 3) + shift) % 3 for shift in range(3)])
    fits = (np.einsum("kic,i->kc", every[:, :, None] == np.arange(3), costs) <= budgets).all(axis=1)
    assert [plain.objective, separated.objective] == pytest.approx([naive.values(problem, every[fits]).max()] * 2)
    assert separated.statistics["root_bound"] < plain.statistics["root_bound"]
