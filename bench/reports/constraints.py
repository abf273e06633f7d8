"""Problems with constraints: proofs of the published cases, the search beside the free one, and a user's own rows."""

import argparse
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import ccclust

from ..data import cases, families, samples
from ..harness.rows import print_table
from ..harness.timing import timed

M = 6
Maker = Callable[[ccclust.Problem, np.ndarray], dict[str, Any]]


def heaviest_of(problem: ccclust.Problem, labels: np.ndarray, cluster: int) -> list[int]:
    members = np.flatnonzero(labels == cluster)
    return members[np.argsort(-problem.Q.sum(axis=1)[members], kind="stable")].tolist()


def moved(problem: ccclust.Problem, labels: np.ndarray) -> dict[str, Any]:
    """One fixed state would only shift the labels, so cluster 0 keeps its heaviest."""
    return {"fixed": {heaviest_of(problem, labels, 0)[0]: 0, heaviest_of(problem, labels, 1)[0]: 2}}


def parted(problem: ccclust.Problem, labels: np.ndarray) -> dict[str, Any]:
    shares = np.bincount(labels, problem.Q.sum(axis=1)) * (np.bincount(labels) > 1)
    return {"apart": [heaviest_of(problem, labels, shares.argmax())[:2]]}


def random_groups(problem: ccclust.Problem, size: int) -> list[list[int]]:
    """Of a hundredth of the states."""
    order = np.random.default_rng(0).permutation(problem.n_vertices)
    return order[: max(order.size // 100 // size, 1) * size].reshape(-1, size).tolist()


def many_fixed(problem: ccclust.Problem, labels: np.ndarray) -> dict[str, Any]:
    """A tenth of them are one cluster off."""
    states = [state for (state,) in random_groups(problem, 1)]
    return {"fixed": {state: (labels[state] + (at % 10 == 0)) % problem.n_clusters for at, state in enumerate(states)}}


def nearly_even(problem: ccclust.Problem, _: np.ndarray) -> dict[str, Any]:
    """Nine tenths of the share that each cluster could have if all but the heaviest states could be split."""
    rest = np.cumsum(np.sort(problem.Q.sum(axis=1)))[-problem.n_clusters :] / problem.Q.sum()
    return {"min_share": 0.9 * (rest / np.arange(1, problem.n_clusters + 1)).min()}


TARGETS: dict[str, Maker] = {
    "a state fixed in another cluster": moved,
    "two heavy states apart": parted,
    "`min_size` of 0.9 n / m": lambda problem, _: {"min_size": int(0.9 * problem.n_vertices / problem.n_clusters)},
}
OTHERS: dict[str, Maker] = {
    "`max_size` of 1.1 n / m": lambda problem, _: {"max_size": int(1.1 * problem.n_vertices / problem.n_clusters) + 1},
    "`min_share` of 0.9 of the most possible": nearly_even,
}
ON_LARGE_GRAPHS: dict[str, Maker] = {
    "1% fixed": many_fixed,
    "1% in pairs together": lambda problem, _: {"together": random_groups(problem, 2)},
    "1% in triples apart": lambda problem, _: {"apart": random_groups(problem, 3)},
    "equal sizes": lambda problem, _: {"min_size": problem.n_vertices // problem.n_clusters},
    "`min_share` of 0.98 / m": lambda problem, _: {"min_share": 0.98 / problem.n_clusters},
}


def proofs(limit: float, pattern: str, verbose: bool) -> None:
    chosen = [case for case in cases.required(pattern) if 40 <= case.n <= 100]
    lines = []
    for name, make in (TARGETS | OTHERS).items():
        seconds, hits = [], 0
        for case in chosen:
            free = case.problem()
            problem = free.constrained(**make(free, ccclust.solve(free, "heuristic").labels))
            with tempfile.TemporaryDirectory() as folder:
                result = ccclust.solve(problem, "sdp", time_limit=limit, certificate=Path(folder, "proof.npz"))
                is_proved = ccclust.check(problem, Path(folder, "proof.npz")).optimal
            found = ccclust.solve(problem, "heuristic").objective / result.objective
            seconds.append(result.runtime if is_proved else np.inf)
            hits += found >= 1 - 1e-6
            if verbose:
                print(name, case.name, f"{result.runtime:.2f} s", result, result.nodes, f"{1 - found:.1e}", flush=True)
        proved = np.isfinite(seconds)
        lines.append([name, proved.sum(), np.median(seconds), np.max(seconds, where=proved, initial=0), hits])
    print_table([f"{len(chosen)} cases", "proved and checked", "median, s", "longest, s", "the search alone"], lines)


def search(sizes: list[int], repeats: int) -> None:
    """The time includes that of `constrained`. Each cell has the time and the objective, over those of the free one."""
    lines = []
    for n in sizes:
        for family in (families.buried_ring, families.limit_cycle, families.migration):
            free = ccclust.Problem.from_counts(family(n, M)[0], M)
            best = ccclust.solve(free, "heuristic")
            cells, free_times = [], []
            for make in ON_LARGE_GRAPHS.values():
                constraints = make(free, best.labels)
                free_times.append(timed(ccclust.solve, free, "heuristic")[0])
                runs = [timed(searched, free, constraints) for _ in range(repeats)]
                cells.append((min(seconds for seconds, _ in runs), runs[0][1] / best.objective))
            unit = np.median(free_times)
            lines.append([family.__name__, n, unit, *(f"{time / unit:.1f}, {value:.4f}" for time, value in cells)])
    print_table(["graph", "n", "free, s", *ON_LARGE_GRAPHS], lines)


def searched(free: ccclust.Problem, constraints: dict[str, Any]) -> float:
    return ccclust.solve(free.constrained(**constraints), "heuristic").objective


def knapsacks() -> None:
    """Each cluster has a budget of its own, and together they have 5% to spare."""
    lines = []
    for case in cases.required("repressilator_40"):
        problem = case.problem()
        rng = np.random.default_rng(0)
        costs = rng.integers(1, 20, case.n)
        budgets = 1.05 * costs.sum() * rng.dirichlet(np.full(case.m, 10))
        model = ccclust.build_model(problem)
        for cluster, budget in enumerate(budgets):
            model.scip.addCons(costs @ model.x[:, cluster] <= budget)
        result = model.solve(time_limit=10)
        found_at = next(time for time, objective, _ in result.history if objective == result.objective)
        lines.append([case.name, result.objective / case.best, found_at, 100 * result.gap])
    print_table(
        ["a knapsack on each cluster", "objective over the free one", "found at, s", "gap after 10 s, %"], lines
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["proofs", "search", "knapsacks"])
    parser.add_argument("--limit", type=float, default=20.0, help="seconds for each proof")
    parser.add_argument("--cases", default="", help="a regular expression for the names")
    parser.add_argument("--sizes", type=int, nargs="+", default=[1_000, 10_000, 100_000], help="of the large graphs")
    parser.add_argument("--repeats", type=int, default=2, help="of each search, whose least time counts")
    parser.add_argument("--verbose", action="store_true", help="print each proof")
    arguments = parser.parse_args()
    warnings.filterwarnings("ignore", "Not every state")
    samples.load_kernels()
    ccclust.solve(samples.problem(30, 4).constrained(min_size=7, apart=[(0, 1)]), time_limit=0.5)
    if "proofs" in arguments.parts:
        proofs(arguments.limit, arguments.cases, arguments.verbose)
    if "search" in arguments.parts:
        search(arguments.sizes, arguments.repeats)
    if "knapsacks" in arguments.parts:
        knapsacks()
