"""The semidefinite engine on input that is not published: random matrices, new simulations, and reversible models."""

import argparse
from functools import partial

import numpy as np

import ccclust
from ccclust import datasets

from ..data import samples
from ..harness.rows import RESULTS, Row, RunLog, print_table
from ..harness.timing import timed


def random_matrices() -> None:
    lines = []
    for n, m in ((40, 3), (25, 5)):
        results = [ccclust.solve(samples.problem(n, m, seed=seed), "sdp") for seed in range(10, 16)]
        seconds, nodes = (sorted(getattr(result, name) for result in results) for name in ("runtime", "nodes"))
        lines.append([n, m, f"{seconds[0]:.2f} to {seconds[-1]:.2f}", f"{nodes[0]} to {nodes[-1]}"])
    print_table(["n", "m", "s to the proof, 6 random matrices", "nodes"], lines)


def simulations(limit: float) -> None:
    problems = {
        "wells": datasets.wells(6, 100, seed=7).problem(lag=1),
        "repressilator": datasets.repressilator(80, seed=7).problem(5, lag=1),
        "Hindmarsh-Rose": datasets.hindmarsh_rose(60, seed=7).problem(7, lag=1),
        "Hindmarsh-Rose, many clusters": datasets.hindmarsh_rose(50, seed=8).problem(15, lag=1),
        "repressilator, large": datasets.repressilator(160, seed=8).problem(4, lag=1),
    }
    lines = []
    for name, problem in problems.items():
        proof = ccclust.solve(problem, "sdp", time_limit=limit)
        found = [ccclust.solve(problem, "heuristic", seed=seed).objective for seed in range(10)]
        hits = sum(value >= max(proof.objective, *found) * (1 - 1e-6) for value in found)
        lines.append([name, problem.n_vertices, problem.n_clusters, proof.runtime, proof.gap, f"{hits}/10"])
    print_table(["simulation", "n", "m", "sdp, s", "gap", "searches that reach the best"], lines)


def poisson_counts(n: int, seed: int) -> ccclust.Problem:
    """Counts of a random symmetric matrix, 20 in the mean. All of their net flow is sampling noise."""
    rng = np.random.default_rng(seed)
    means = rng.random((n, n))
    return samples.quiet_problem(rng.poisson(20 * (means + means.T)), 3)


def nearly_symmetric(n: int, m: int, seed: int) -> ccclust.Problem:
    return samples.quiet_problem(samples.weights(n, "symmetric", seed) + 1e-4 * samples.weights(n, seed=seed + 99), m)


def reversible() -> None:
    makers = {
        "`wells(drift=0)`, n = 100, m = 3": lambda seed: datasets.wells(3, 100, drift=0, seed=seed).problem(lag=1),
        "Poisson counts, n = 60, m = 3": partial(poisson_counts, 60),
        "Poisson counts, n = 70, m = 3": partial(poisson_counts, 70),
        "Nearly symmetric, n = 12, m = 5": partial(nearly_symmetric, 12, 5),
    }
    lines = [[name, *(outcome(solved(make(seed))) for seed in range(4))] for name, make in makers.items()]
    print_table(["the default solve", *(f"seed {seed}" for seed in range(4))], lines)


def large(limit: float) -> None:
    """A stopped run resumes."""
    log = RunLog(RESULTS / "proofs.jsonl")
    clusters = range(3, 7)
    makers = {
        "wells": lambda m: datasets.wells(m, 500).problem(lag=1),
        "repressilator": lambda m: datasets.repressilator(500).problem(m, lag=1),
        "hindmarsh_rose": lambda m: datasets.hindmarsh_rose(500).problem(m, lag=1),
    }

    def row(name: str, m: int) -> Row:
        return log.once(lambda: solved(makers[name](m), time_limit=limit), name=name, m=m, limit=limit)

    lines = [[f"`{name}`", *(outcome(row(name, m)) for m in clusters)] for name in makers]
    print_table(["500 states", *(f"m = {m}" for m in clusters)], lines)


def solved(problem: ccclust.Problem, **options: float) -> Row:
    result = ccclust.solve(problem, **options)
    return {"proved": result.status == "optimal", "seconds": result.runtime, "gap": result.gap}


def outcome(row: Row) -> str:
    return f"{row['seconds']:.3g} s" if row["proved"] else f"gap {100 * row['gap']:.2g}%"


def time_limits() -> None:
    problem = datasets.hindmarsh_rose(220).problem(15, lag=1)
    lines = []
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
    parser.add_argument("--limit", type=float, default=300.0, help="seconds for each simulation")
    parser.add_argument("--large", action="store_true", help="run the simulations with 500 states instead")
    arguments = parser.parse_args()
    samples.load_kernels()
    if arguments.large:
        large(arguments.limit)
    else:
        ccclust.solve(samples.problem(70, 4), "mip", time_limit=1)  # loads its kernels
        random_matrices()
        simulations(arguments.limit)
        reversible()
        time_limits()
