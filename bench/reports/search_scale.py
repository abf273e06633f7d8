"""The search at a million states, and how its time and memory grow. Each solve has a process of its own."""

import argparse
import json
import subprocess
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import load_npz, save_npz

import ccclust

from ..data import families
from ..harness.process import peak_megabytes
from ..harness.rows import RESULTS, Row, print_table
from ..harness.timing import timed

M = 6
FAMILIES = ("buried_ring", "limit_cycle")


def stored(family: str, n: int) -> Path:
    """The graph's file. Making a graph takes more time and memory than solving it, so it is kept."""
    path = RESULTS / "graphs" / f"{family}_{n}.npz"
    if not path.with_suffix(".npy").exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        counts, planted = getattr(families, family)(n, M)
        save_npz(path, counts, compressed=False)
        np.save(path.with_suffix(".npy"), planted)
    return path


def solve_here(path: str, initial: bool = False, **options: Any) -> Row:
    """The caller keeps its own copy of the counts, as most do, and that is part of the peak."""
    ccclust.solve(ccclust.Problem(families.migration(11_000, M)[0], M), "heuristic", effort=0.3)  # loads the kernels
    counts = load_npz(path)
    planted = np.load(Path(path).with_suffix(".npy"))
    warnings.filterwarnings("ignore", "Not every state")
    building, problem = timed(ccclust.Problem.from_counts, counts, M)
    unit = problem.objective(planted)
    start = None
    if initial:  # the planted labels, with a tenth of the states one cluster off
        start = (planted + np.random.default_rng(0).choice([-1, 0, 1], planted.size, p=[0.05, 0.9, 0.05])) % M
    seconds, result = timed(ccclust.solve, problem, initial=start, **options)
    before = problem.objective(start) if initial else result.history[0][1]
    first = next(((time, value) for time, value, _ in result.history if value > before + 1e-9 * unit), (np.nan, np.nan))
    return {
        "s to build": building,
        "at the start": f"{before / unit:.3f}",
        "first gain": f"{first[1] / unit:.3f} at {first[0]:.2f} s",
        "at the end": f"{result.objective / unit:.3f}",
        "s to solve": seconds,
        "peak MB": peak_megabytes(),
    }


def solved(family: str, n: int, **options: Any) -> Row:
    request = json.dumps({"path": str(stored(family, n)), **options})
    return json.loads(subprocess.check_output([sys.executable, "-m", "bench.reports.search_scale", "--solve", request]))


def under_limits(n: int) -> None:
    lines = []
    columns = ["at the start", "first gain", "at the end", "s to solve", "peak MB"]
    for family in FAMILIES:
        for options in ({}, {"time_limit": 3}, {"time_limit": 1}, {"time_limit": 3, "initial": True}):
            row = solved(family, n, **options)
            name = ", ".join(f"{key}={value}" for key, value in options.items())
            lines.append([family, name or "the defaults", *(row[column] for column in columns)])
    print_table([f"n = {n:,}; values over the planted one", "options", *columns], lines)


def growth(largest: int) -> None:
    lines = []
    for family in FAMILIES:
        for n in (size for size in (30_000, 100_000, 300_000, 1_000_000) if size <= largest):
            one, two = (solved(family, n, method="heuristic", threads=threads) for threads in (1, 2))
            seconds = [two["s to build"], one["s to solve"], two["s to solve"]]
            lines.append([family, f"{n:,}", two["at the end"], *seconds, two["peak MB"]])
    print_table(["no time limit", "n", "found / planted", "s to build", "s on 1 thread", "s on 2", "peak MB"], lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--largest", type=int, default=1_000_000, help="the most states")
    parser.add_argument("--only", choices=["limits", "growth"], help="print one of the two tables")
    parser.add_argument("--solve", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.solve:
        print(json.dumps(solve_here(**json.loads(arguments.solve))))
        return
    if arguments.only != "growth":
        under_limits(arguments.largest)
    if arguments.only != "limits":
        growth(arguments.largest)


if __name__ == "__main__":
    main()
