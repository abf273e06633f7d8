"""The search on many kinds of large graph, beside that of an earlier commit."""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.sparse import coo_array, csr_array, save_npz

from . import families
from .against import ROOT, checked_out, within
from .input_speed import torus
from .planted import planted_cycle
from .rows import print_table

# It uses the public API alone, so that it runs at any commit.
_WORKER = """
import json, sys, warnings
from scipy.sparse import load_npz
import ccclust

warnings.simplefilter("ignore")
path, m, alpha, options = json.loads(sys.argv[1])
result = ccclust.solve(ccclust.Problem(load_npz(path), m, alpha=alpha), "heuristic", **options)
print(json.dumps([result.objective, result.runtime]))
"""


def vortex(n: int, steps_to_a_lap: float) -> csr_array:
    """Ten noisy steps round the middle from each cell of a square grid. The weights fall off outwards."""
    rng, side = np.random.default_rng(0), int(n**0.5)
    cells = np.repeat(np.arange(side * side), 10)
    middle = (side - 1) / 2 * (1 + 1j)
    points = cells // side + 1j * (cells % side) - middle
    noise = side / 3 / steps_to_a_lap * rng.standard_normal(2 * cells.size).view(complex)
    landed = middle + points * np.exp(2j * np.pi / steps_to_a_lap) + noise
    x, y = np.rint([landed.real, landed.imag]).clip(0, side - 1).astype(np.int64)
    return coo_array((np.exp(-(np.abs(3 * points / side) ** 2)), (cells, x * side + y)), (side * side,) * 2).tocsr()


ALPHA = 1 / 1.001
KINDS = [
    ("limit cycle", 3, ALPHA, lambda n: families.limit_cycle(n, 3)[0]),
    ("limit cycle", 20, ALPHA, lambda n: families.limit_cycle(n, 20)[0]),
    ("buried ring", 6, ALPHA, lambda n: families.buried_ring(n, 6)[0]),
    ("buried ring", 12, 0.7, lambda n: families.buried_ring(n, 12)[0]),
    ("migration", 6, ALPHA, lambda n: families.migration(n, 6)[0]),
    ("migration", 4, 0.6, lambda n: families.migration(n, 9)[0]),
    ("vortex on a grid", 6, ALPHA, lambda n: vortex(n, 20)),
    ("slow vortex on a grid", 8, 0.8, lambda n: vortex(n, 200)),
    ("torus", 5, ALPHA, lambda n: torus(int(n**0.5), np.random.default_rng(0))),
    ("noise", 6, ALPHA, lambda n: planted_cycle(n, 6, 0.0)[0]),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("--sizes", type=int, nargs="+", default=[12_000, 100_000])
    parser.add_argument("--kinds", default="", help="a regular expression for the names")
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--threads", type=int)
    arguments = parser.parse_args()
    options, trees = (
        {"time_limit": arguments.time_limit, "threads": arguments.threads},
        [checked_out(arguments.commit), ROOT],
    )
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder) / "graph.npz")
        for name, m, alpha, make in (kind for kind in KINDS if re.search(arguments.kinds, kind[0])):
            lines.append([name, m, alpha])
            for n in arguments.sizes:
                save_npz(path, make(n), compressed=False)
                command = [sys.executable, "-c", _WORKER, json.dumps([path, m, alpha, options])]
                before, after = (json.loads(subprocess.check_output(command, **within(tree))) for tree in trees)
                lines[-1] += [
                    f"{after[0] / before[0]:.4f}" if before[0] > 0 else "none then",
                    f"{before[1]:.1f}, {after[1]:.1f}",
                ]
    columns = [cell for n in arguments.sizes for cell in (f"n = {n:,}", "s then, now")]
    print_table([f"objective over that at {arguments.commit}", "m", "alpha", *columns], lines)


if __name__ == "__main__":
    main()
