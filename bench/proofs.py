"""The semidefinite engine on input that is not published: random matrices, and new simulations."""

import argparse

import ccclust
from ccclust import datasets

from . import samples
from .rows import print_table
from .timing import timed


def random_matrices() -> None:
    lines = []
    for n, m in ((40, 3), (25, 5)):
        results = [ccclust.solve(samples.problem(n, m, seed=seed), "sdp") for seed in range(10, 16)]
        seconds, nodes = (sorted(getattr(result, name) for result in results) for name in ("runtime", "nodes"))
        lines.append([n, m, f"{seconds[0]:.2f} to {seconds[-1]:.2f}", f"{nodes[0]} to {nodes[-1]}"])
    print_table(["n", "m", "s to the proof, 6 random matrices", "nodes"], lines)


def simulations(limit: float) -> None:
    problems = {
        "wells": datasets.wells(6, 100, seed=7).problem(),
        "repressilator": datasets.repressilator(80, seed=7).problem(5),
        "Hindmarsh-Rose": datasets.hindmarsh_rose(60, seed=7).problem(7),
        "Hindmarsh-Rose, many clusters": datasets.hindmarsh_rose(50, seed=8).problem(15),
        "repressilator, large": datasets.repressilator(160, seed=8).problem(4),
    }
    lines = []
    for name, problem in problems.items():
        proof = ccclust.solve(problem, "sdp", time_limit=limit)
        found = [ccclust.solve(problem, "heuristic", seed=seed).objective for seed in range(10)]
        hits = sum(value >= max(proof.objective, *found) * (1 - 1e-6) for value in found)
        lines.append([name, problem.n_vertices, problem.n_clusters, proof.runtime, proof.gap, f"{hits}/10"])
    print_table(["simulation", "n", "m", "sdp, s", "gap", "searches that reach the best"], lines)


def time_limits() -> None:
    problem, lines = datasets.hindmarsh_rose(220).problem(15), []
    for method, limit in (
        ("heuristic", 0.1),
        ("heuristic", 0.5),
        ("sdp", 0.5),
        ("sdp", 3.0),
        ("sdp", 10.0),
        ("mip", 3.0),
    ):
        seconds, result = timed(ccclust.solve, problem, method, time_limit=limit)
        lines.append([method, limit, seconds, f"{result.objective:.7g}", f"{result.bound:.7g}"])
    print_table(["n = 220, m = 15", "limit", "seconds", "objective", "bound"], lines)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=60.0, help="seconds for each simulation")
    limit = parser.parse_args().limit
    for method in ("sdp", "mip"):
        ccclust.solve(samples.problem(70, 4), method, time_limit=1)  # loads the kernels
    random_matrices()
    simulations(limit)
    time_limits()
