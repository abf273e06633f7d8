"""What each ingredient of the search is worth: restarts of each strategy, given the same time on one thread."""

import argparse

import numpy as np

from ccclust._deadline import Deadline
from ccclust.search import steps
from ccclust.search.graph import integer_graph
from ccclust.search.local import Landscape, LocalSearch
from ccclust.search.paper import exchanged_labels

from . import cases
from .rows import print_table

STRATEGIES = {
    "exchange": None,
    "annealing": (),
    "+ reheating": (steps.reheat,),
    "+ group moves": (steps.move_groups,),
    "+ recombination": (steps.recombine,),
    "+ resplitting": (steps.resplit,),
    "+ all four": (steps.reheat, steps.move_groups, steps.resplit, steps.recombine),
}


def one_run(search: LocalSearch, landscape: Landscape, improvements) -> np.ndarray:
    m = landscape.m
    if improvements is None:
        return exchanged_labels(landscape.graph, search.rng.permutation(landscape.n) % m, m, 5, search.rng, Deadline())
    starts = [steps.fresh_start(search, landscape, 20 * m) for _ in range(8)]
    best = max(starts, key=lambda candidate: candidate.value)
    for turn, improve in enumerate((improvements * 24)[:24]):
        partner = [starts[turn % 8].labels] * (improve is steps.recombine)
        best = max(improve(search, landscape, best.labels, *partner, 20 * m), best, key=lambda found: found.value)
    return best.labels


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", default="_2[05]0", help="a regular expression for the names")
    parser.add_argument("--seconds", type=float, default=0.25)
    parser.add_argument("--seeds", type=int, default=4)
    arguments = parser.parse_args()
    losses = {name: [] for name in STRATEGIES}
    for case in cases.required(arguments.cases):
        problem = case.problem()
        landscape = Landscape(integer_graph(problem), case.m)
        for seed in range(arguments.seeds):
            for name, improvements in STRATEGIES.items():
                search, best = LocalSearch(seed, Deadline(arguments.seconds)), -np.inf
                while not search.deadline.passed():
                    best = max(best, problem.objective(one_run(search, landscape, improvements)))
                losses[name].append(max(1 - best / case.best, 0.0))
    lines = [
        [name, f"{sum(loss <= 1e-6 for loss in found)}/{len(found)}", 100 * np.mean(found), 100 * max(found)]
        for name, found in losses.items()
    ]
    print_table(["strategy", "best known value reached", "mean loss, %", "worst loss, %"], lines)


if __name__ == "__main__":
    main()
