"""The search on graphs of your own, beside an earlier commit and a plain annealer that gets the same CPU time.

Objectives are shares of the best that any run has found, a long one included.
"""

import argparse
import json
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
from scipy.sparse import load_npz

import ccclust
import ccclust_kernels as ck

from ..harness.annealer import best_within
from ..harness.commits import ROOT, checked_out, within
from ..harness.rows import print_table

_LONG_EFFORT = 16
_ANNEALS = (1, 3, 10)  # the rival gets the number that suits each graph best
# It uses the public API alone, so that it runs at any commit.
_WORKER = """
import json, sys, time, warnings
from scipy.sparse import load_npz
import ccclust

warnings.simplefilter("ignore")
for line in sys.stdin:
    path, m, options = json.loads(line)
    problem = ccclust.Problem(load_npz(path), m)
    start, cpu = time.perf_counter(), time.process_time()
    result = ccclust.solve(problem, "heuristic", **options)
    print(json.dumps([result.objective, time.perf_counter() - start, time.process_time() - cpu]), flush=True)
"""


def solved(worker: subprocess.Popen, path: Path, m: int, **options: object) -> list[float]:
    """The objective, the seconds and the CPU seconds."""
    print(json.dumps([str(path.resolve()), m, options]), file=worker.stdin)
    return json.loads(worker.stdout.readline())


def compared(workers: list[subprocess.Popen], path: Path, m: int, seeds: int, threads: int | None) -> list[object]:
    for worker in workers:
        solved(worker, path, m, effort=0.3)  # loads the kernels
    runs = [[solved(worker, path, m, seed=seed, threads=threads) for worker in workers] for seed in range(seeds)]
    values, seconds, cpu = np.array(runs).T
    graph = ck.build_graph(load_npz(path))
    rivals = [[best_within(graph, m, cpu[-1].mean(), count, seed) for seed in range(seeds)] for count in _ANNEALS]
    long = ccclust.solve(ccclust.Problem(load_npz(path), m), "heuristic", effort=_LONG_EFFORT, seed=seeds)
    best = max(long.objective, values.max(), np.max(rivals))
    shares = [f"{np.mean(each) / best:.4f}, {min(each) / best:.4f}" for each in (*values, max(rivals, key=sum))]
    return [path.stem, graph.strengths.size, m, f"{best:.8g}", *shares, *seconds.mean(axis=1)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("graphs", nargs="+", type=Path, help="files of scipy.sparse.save_npz")
    parser.add_argument("-m", type=int, nargs="+", default=[5, 8])
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--threads", type=int)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    trees = (checked_out(arguments.commit), ROOT)
    workers = [subprocess.Popen([sys.executable, "-c", _WORKER], **pipes, **within(tree)) for tree in trees]
    lines = [
        compared(workers, path, m, arguments.seeds, arguments.threads) for path in arguments.graphs for m in arguments.m
    ]
    for worker in workers:
        worker.communicate()
    shares = [f"{name}: mean, worst" for name in (arguments.commit, "now", "annealer")]
    print_table(["graph", "n", "m", "best", *shares, f"s at {arguments.commit}", "s now"], lines)


if __name__ == "__main__":
    main()
