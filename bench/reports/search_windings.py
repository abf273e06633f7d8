"""The search on Hindmarsh-Rose simulations, whose best clusterings wind round the data several times."""

import argparse

import numpy as np

import ccclust

from ..harness.rows import print_table
from ..harness.timing import timed

SIZES = ((120, 9), (140, 15), (150, 12), (160, 10), (180, 14), (200, 9), (200, 12), (200, 15))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=100, help="the seed of the first simulation")
    parser.add_argument("--seeds", type=int, default=10, help="of the search")
    parser.add_argument("--limit", type=float, default=20.0, help="seconds for a proof of the best known value")
    arguments = parser.parse_args()
    lines = []
    for number, (n, m) in enumerate(SIZES):
        problem = ccclust.datasets.hindmarsh_rose(n, seed=arguments.first + number).problem(m, lag=1)
        long = ccclust.solve(problem, "heuristic", effort=8, seed=arguments.seeds)
        proof = ccclust.solve(problem, "sdp", initial=long.labels, time_limit=arguments.limit)
        runs = [timed(ccclust.solve, problem, "heuristic", seed=seed) for seed in range(arguments.seeds)]
        seconds, values = np.array([(seconds, result.objective) for seconds, result in runs]).T
        losses = 1 - values / max(proof.objective, values.max())
        lines.append([n, m, f"{(losses <= 1e-6).sum()}/{losses.size}", losses.max(), np.median(seconds), proof.gap])
    print_table(["n", "m", "best known to 1e-6", "worst loss", "median s", "gap of the best known"], lines)


if __name__ == "__main__":
    main()
