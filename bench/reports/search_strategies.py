"""What each ingredient of the search is worth: restarts of each strategy, given the same time on one thread."""

import argparse

import numpy as np

import ccclust
from ccclust.core.labels import trivial_labels
from ccclust.engines.search.exchange import exchanged_labels
from ccclust.engines.search.graph import SearchGraph
from ccclust.engines.search.local import LocalSearch, random_stream, uniforms
from ccclust.problem import instance_of
from ccclust.run.deadline import Deadline
from ccclust_kernels.search import walk

from ..data import cases
from ..harness.rows import print_table

STRATEGIES = {
    "exchange": None,
    "annealing": walk.START,
    "+ reheating": walk.REHEAT,
    "+ recombination": walk.RECOMBINE,
    "+ resplitting": walk.RESPLIT,
    "+ melting regions": walk.MELT_REGION,
    "+ shifting regions": walk.SHIFT_REGION,
    "+ ejection chains": walk.CHAINS,
    "+ all six": walk.ANY,
}
STARTS = 4
STEPS = 150


def one_run(graph: SearchGraph, kind: int | None, random: np.ndarray) -> np.ndarray:
    m = graph.m
    if kind is None:
        return exchanged_labels(graph.rows, uniforms(random, graph.n).argsort() % m, m, 5, random, Deadline())
    search = LocalSearch(graph, trivial_labels(graph.n, m), STARTS, random, Deadline())
    search.take_steps(walk.START, 2 * m, STARTS)
    search.take_steps(kind, 2 * m, STEPS)
    return search.found[0].labels


def values(problem: ccclust.Problem, seconds: float, seeds: int) -> np.ndarray:
    """The best objective of each strategy and seed."""
    graph = SearchGraph(instance_of(problem))
    found = np.zeros((len(STRATEGIES), seeds))
    for seed in range(seeds):
        for row, kind in zip(found, STRATEGIES.values(), strict=True):
            random = random_stream((seed,))
            deadline = Deadline(seconds)
            while not deadline.passed():
                row[seed] = max(row[seed], problem.objective(one_run(graph, kind, random)))
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", default="_2[05]0", help="a regular expression for the names")
    parser.add_argument("--seconds", type=float, default=0.25)
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    published = [(case.problem(), case.best) for case in cases.required(arguments.cases)]
    simulated = [ccclust.datasets.hindmarsh_rose(150, seed=seed).problem(9 + 2 * seed, lag=1) for seed in range(4)]
    columns = []
    for group in (
        published,
        [(problem, ccclust.solve(problem, "heuristic", effort=3).objective) for problem in simulated],
    ):
        found = [(values(problem, arguments.seconds, arguments.seeds), best) for problem, best in group]
        losses = np.hstack([1 - own / max(best, own.max()) for own, best in found])
        columns += [
            [f"{(row <= 1e-6).sum()}/{row.size}" for row in losses],
            [f"{100 * row.mean():.4f}" for row in losses],
        ]
    header = ["strategy", "published: best reached", "mean loss, %", "simulated: best reached", "mean loss, %"]
    print_table(header, [list(line) for line in zip(STRATEGIES, *columns, strict=True)])


if __name__ == "__main__":
    main()
