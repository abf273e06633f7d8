"""The separation kernels against this core's plain add-and-compare rate, and how an exchange pass grows."""

import re

import numba
import numpy as np

from ccclust import separation
from ccclust.engines.cuts.triangle import families
from ccclust.engines.search.graph import clustering, integer_graph
from ccclust.problem import instance_of
from ccclust_kernels.paper.exchange import exchange_pass
from ccclust_kernels.paper.subtour import extend_walks
from ccclust_kernels.paper.triangle import find_triangles

from ..data import samples
from ..harness.rows import print_table
from ..harness.timing import fastest

N, M = 250, 9


@numba.njit(error_model="numpy")
def add_and_compare(first, second, repeats):
    hits = 0
    for repeat in range(repeats):
        limit = repeat / repeats
        for k in range(first.size):
            hits += first[k] + second[k] > limit
    return hits


def vector_additions(kernel) -> int:
    """Packed additions in the machine code. Cached code cannot be inspected, so this compiles again."""
    fresh = numba.jit(**kernel.targetoptions)(kernel.py_func)
    fresh.compile(kernel.signatures[0])
    return len(re.findall(r"\bv?addpd\b|fadd\s+v\d+\.2d", fresh.inspect_asm(fresh.signatures[0])))


def separation_rates() -> None:
    y, z, _ = samples.fractional_point(N, sharpness=1.0)
    plain = 1024 * 10**5 / fastest(add_and_compare, *np.random.default_rng(0).random((2, 1024)), 10**5)
    rounds = [
        (separation.triangle, find_triangles, N**3 * np.where(families(M)[2], 0.5, 1).sum()),
        (separation.subtour, extend_walks, N**3 * (3 * (M - 2) - 1)),
    ]
    lines = []
    for routine, kernel, additions in rounds:
        seconds = fastest(routine, y, z, M, repeats=9)
        lines.append(
            [routine.__name__, 1e3 * seconds, additions / seconds / 1e9, plain / 1e9, vector_additions(kernel)]
        )
    print_table(
        [f"n = {N}, m = {M}", "ms", "additions a ns", "the plain loop's", "vector additions in its code"], lines
    )


def exchange_growth() -> None:
    lines = []
    for n, m in ((250, 6), (500, 6), (1000, 6), (1000, 12), (1000, 24)):
        graph, labels = integer_graph(instance_of(samples.problem(n, m))), np.arange(n) % m
        work = (n, np.empty((n, 3), np.int64), np.empty(n, np.int64))
        seconds = min(fastest(exchange_pass, graph, clustering(graph, labels, m), *work, repeats=1) for _ in range(5))
        lines.append([n, m, 1e3 * seconds, 1e9 * seconds / (n * n * m)])
    print_table(["n", "m", "ms for an exchange pass", "ns for each n²m"], lines)


if __name__ == "__main__":
    separation_rates()
    exchange_growth()
