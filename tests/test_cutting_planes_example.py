import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import ccclust
from tests import naive

EXAMPLE = Path(__file__).parents[1] / "examples" / "cutting_planes.py"
LP_TOLERANCE = 1e-7


@pytest.mark.parametrize("m", [3, 4, 5, 6])
@pytest.mark.parametrize("alpha", [0.6, 1 / 1.001])
def test_the_bound_falls_and_stays_above_the_optimum(m, alpha):
    example = runpy.run_path(EXAMPLE)
    Q = example["noisy_cycle"](7, m, seed=m)
    bounds = [bound for bound, _ in example["cutting_planes"](Q, m, alpha)]
    assert (np.diff(bounds) <= LP_TOLERANCE).all()
    assert bounds[-1] < bounds[0]
    assert bounds[-1] >= naive.optimum(ccclust.Problem(Q, m, alpha=alpha)) - LP_TOLERANCE


def test_it_runs_as_a_script_anywhere_and_bounds_the_proved_optimum(tmp_path):
    script = shutil.copy(EXAMPLE, tmp_path)
    printed = subprocess.check_output([sys.executable, script], cwd=tmp_path, text=True)
    bounds = [float(bound) for bound in re.findall(r"bound (\S+)", printed)]
    result = ccclust.solve(ccclust.Problem(runpy.run_path(EXAMPLE)["noisy_cycle"](15, 5), 5))
    assert result.status == "optimal"
    assert len(bounds) > 3
    assert (np.diff(bounds) < 0).all()
    assert bounds[-1] >= round(result.objective, 6)
