"""An earlier commit and the working tree side by side: seconds to each proof, or the microbenchmarks."""

import argparse
import json
import subprocess
import sys
from pathlib import Path

import numpy as np

from ..data import cases
from ..harness.commits import ROOT, checked_out, within
from ..harness.rows import RESULTS, print_table

# It uses the public API alone, so that it runs at any commit. The vertices are shuffled by the seed.
_WORKER = """
import json, math, sys, time
import numpy as np
import ccclust

for n, m in ((72, 4), (12, 5), (130, 3)):  # loads the kernels
    ccclust.solve(ccclust.Problem(np.random.default_rng(0).random((n, n)), m), time_limit=0.5)
ccclust.solve(ccclust.datasets.repressilator(70).problem(4), gap_tolerance=1e-9)
for line in sys.stdin:
    path, m, seed, options = json.loads(line)
    weights = ccclust.read(path, m).Q
    order = np.random.default_rng(seed).permutation(len(weights))
    problem, start = ccclust.Problem(weights[np.ix_(order, order)], m), time.perf_counter()
    result = ccclust.solve(problem, time_limit=math.inf, **options)
    print(json.dumps([time.perf_counter() - start, result.status, result.objective]), flush=True)
"""


def proofs(trees: list[Path], arguments: argparse.Namespace) -> dict[str, np.ndarray]:
    """For each case the median seconds in each tree, over runs that take turns."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    workers = [subprocess.Popen([sys.executable, "-c", _WORKER], **pipes, **within(tree)) for tree in trees]

    def seconds(worker: subprocess.Popen, case: cases.Case, seed: int) -> float:
        print(json.dumps([str(case.path), case.m, seed, {"threads": arguments.threads}]), file=worker.stdin)
        taken, status, objective = json.loads(worker.stdout.readline())
        if status != "optimal" or abs(objective / case.best - 1) > 2e-6:
            raise SystemExit(f"{case.name} ended {status} at {objective}, and the best known value is {case.best}.")
        return taken

    for worker in workers:
        seconds(worker, cases.required()[0], 0)  # waits until it is ready
    found = {
        case.name: np.median([[seconds(one, case, seed) for one in workers] for seed in range(arguments.repeats)], 0)
        for case in cases.required(arguments.cases)
        if case.n in range(arguments.smallest, arguments.largest + 1)
    }
    for worker in workers:
        worker.communicate()
    return found


def microbenchmarks(trees: list[Path], arguments: argparse.Namespace) -> dict[str, np.ndarray]:
    """For each kernel and size the least seconds in each tree."""
    report = RESULTS / "microbenchmarks.json"
    found = {}
    chosen = f"test_speed and kernel] and ({arguments.cases or 'kernel'})"
    flags = ["-k", chosen, "--benchmark-max-time=0.05", f"--benchmark-json={report}"]
    for _ in range(arguments.repeats):
        for side, tree in enumerate(trees):
            command = [sys.executable, "-m", "pytest", "bench", *flags]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL, **within(tree))
            for each in json.loads(report.read_text())["benchmarks"]:
                least = found.setdefault(each["group"], np.full(2, np.inf))
                least[side] = min(least[side], each["stats"]["min"])
    return {name: least for name, least in found.items() if np.isfinite(least).all()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("--kernels", action="store_true", help="run the microbenchmarks in place of the proofs")
    parser.add_argument(
        "--cases", default="", help="a regular expression for the names; with --kernels, as for pytest -k"
    )
    parser.add_argument("--smallest", type=int, default=0, help="the fewest vertices")
    parser.add_argument("--largest", type=int, default=100, help="the most vertices")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--threads", type=int)
    arguments = parser.parse_args()
    found = (microbenchmarks if arguments.kernels else proofs)([checked_out(arguments.commit), ROOT], arguments)
    mean = np.exp(np.mean([np.log(before / after) for before, after in found.values()]))
    found["sum"] = sum(found.values())
    lines = [[name, before, after, before / after] for name, (before, after) in found.items()]
    print_table(["case", f"s at {arguments.commit}", "s now", "times as fast"], lines)
    print(f"{mean:.3g} times as fast, as a geometric mean")


if __name__ == "__main__":
    main()
