"""Quality and time of method="heuristic" on the published cases, with a new vertex order for each seed."""

import argparse
import time

import numpy as np

import ccclust

from ..data import cases
from ..harness.rows import print_table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", default="", help="a regular expression for the names")
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--effort", type=float, default=1.0)
    parser.add_argument("--threads", type=int)
    arguments = parser.parse_args()
    options = {"method": "heuristic", "effort": arguments.effort, "threads": arguments.threads}
    lines = []
    for case in cases.required(arguments.cases):
        weights = case.problem().Q
        ccclust.solve(case.problem(), **options)  # loads the kernels
        losses = []
        seconds = []
        for seed in range(arguments.seeds):
            order = np.random.default_rng(seed).permutation(case.n)
            problem = ccclust.Problem(weights[np.ix_(order, order)], case.m)
            start = time.perf_counter()
            result = ccclust.solve(problem, seed=seed, **options)
            seconds.append(time.perf_counter() - start)
            losses.append(1 - result.objective / case.best)
        hits = f"{sum(loss <= 1e-6 for loss in losses)}/{len(losses)}"
        lines.append([case.name, hits, max(losses), min(losses), float(np.median(seconds)), max(seconds)])
    print_table(["case", "best known to 1e-6", "worst loss", "least loss", "median s", "longest s"], lines)


if __name__ == "__main__":
    main()
