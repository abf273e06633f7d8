"""What each ingredient of the search is worth: restarts of each strategy, given the same time on one thread."""

import argparse

import numpy as np

import ccclust
from ccclust.engines.search.graph import integer_graph
from ccclust.engines.search.independent import steps
from ccclust.engines.search.local import LocalSearch, SearchGraph
from ccclust.engines.search.paper import exchanged_labels
from ccclust.problem import instance_of
from ccclust.run.deadline import Deadline

from ..data import cases
from ..harness.rows import print_table

STRATEGIES = {
    "exchange": None,
    "annealing": (),
    "+ reheating": (steps.reheat,),
    "+ group moves": (steps.move_groups,),
    "+ recombination": (steps.recombine,),
    "+ resplitting": (steps.resplit,),
    "+ melting regions": (steps.melt_region,),
    "+ shifting regions": (steps.shift_region,),
    "+ ejection chains": (steps.ejection_chains,),
}
STRATEGIES["+ all seven"] = tuple(step for chosen in STRATEGIES.values() for step in chosen or ())


def one_run(search: LocalSearch, graph: SearchGraph, improvements) -> np.ndarray:
    m = graph.m
    if improvements is None:
        rng = np.random.default_rng(search.below(2**32))
        return exchanged_labels(graph.rows, search.permutation(graph.n) % m, m, 5, rng, Deadline())
    starts = [steps.fresh_start(search, graph, 20 * m) for _ in range(8)]
    best = max(starts, key=lambda candidate: candidate.value)
    for step, improve in enumerate((improvements * 96)[:96]):
        partner = [starts[step % 8].labels] * (improve is steps.recombine)
        best = max(improve(search, graph, best.labels, *partner, 4 * m), best, key=lambda found: found.value)
    return best.labels


def values(problem: ccclust.Problem, seconds: float, seeds: int) -> np.ndarray:
    """The best objective of each strategy and seed."""
    graph = SearchGraph(integer_graph(instance_of(problem)), problem.n_clusters)
    found = np.zeros((len(STRATEGIES), seeds))
    for seed in range(seeds):
        for row, improvements in zip(found, STRATEGIES.values(), strict=True):
            search = LocalSearch((seed,), Deadline(seconds))
            while not search.deadline.passed():
                row[seed] = max(row[seed], problem.objective(one_run(search, graph, improvements)))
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
