"""The search on large sparse graphs with a planted cycle, and on one thread against two."""

import ccclust

from . import samples
from .planted import planted_cycle
from .process import peak_megabytes
from .rows import print_table
from .timing import timed


def sparse_graphs() -> None:
    lines = []
    for signal in (0.6, 0.4):
        for n in (10_000, 100_000):
            weights, labels = planted_cycle(n, 6, signal)
            building, problem = timed(ccclust.Problem, weights, 6)
            seconds, result = timed(ccclust.solve, problem, "heuristic")
            megabytes = peak_megabytes()
            lines.append(
                [n, signal, f"{result.objective / problem.objective(labels):.4f}", building + seconds, megabytes]
            )
    print_table(["n", "share of arcs on the cycle", "found / planted", "seconds", "peak MB so far"], lines)


def threads() -> None:
    problems = {
        "repressilator, n = 200, m = 6": ccclust.datasets.repressilator(200).problem(6),
        "random, n = 250, m = 9": samples.problem(250, 9),
        "planted, n = 10,000, m = 6": ccclust.Problem(planted_cycle(10_000, 6, 0.4)[0], 6),
    }
    lines = []
    for name, problem in problems.items():
        runs = [[timed(ccclust.solve, problem, "heuristic", threads=count)[0] for count in (1, 2)] for _ in range(3)]
        one, two = map(min, zip(*runs, strict=True))
        lines.append([name, one, two, one / two])
    print_table(["problem", "s on 1 thread", "s on 2", "ratio"], lines)


if __name__ == "__main__":
    ccclust.solve(samples.problem(30, 4), "heuristic")
    sparse_graphs()
    threads()
