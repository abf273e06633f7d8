"""The low-rank bound: its gaps, its growth, and where "auto" hands over to it. A stopped run resumes from the log."""

import argparse
import functools
import json
import math
import re
import sys
from pathlib import Path
from typing import NamedTuple

import ccclust

from ..data import families, samples
from ..harness.process import run_measured
from ..harness.rows import RESULTS, Row, RunLog, print_table


class Case(NamedTuple):
    table: str
    family: str
    n: int
    m: int
    seconds: float
    method: str = "auto"

    @property
    def name(self) -> str:
        return "/".join(f"{part:g}" if isinstance(part, float) else str(part) for part in self)


CASES = [
    Case("gaps", "limit_cycle", 1_000, 6, 10),
    Case("gaps", "limit_cycle", 10_000, 6, 10),
    Case("gaps", "limit_cycle", 10_000, 6, 120),
    Case("gaps", "limit_cycle", 3_000, 3, 60),
    Case("gaps", "limit_cycle", 3_000, 12, 60),
    Case("gaps", "limit_cycle", 100_000, 6, 300),
    Case("others", "limit_cycle", 100_000, 6, 10),
    Case("others", "migration", 1_000, 6, 10),
    Case("others", "migration", 30_000, 6, 10),
    Case("others", "buried_ring", 10_000, 6, 10),
    Case("others", "repressilator", 1_000, 6, 10),
    Case("others", "noise", 1_500, 4, 10),
    *(Case("growth", "limit_cycle", n, 6, math.inf, "lowrank") for n in (10_000, 100_000, 1_000_000)),
    *(
        Case("handover", family, n, 6, 10, method)
        for family in ("limit_cycle", "repressilator")
        for n in (200, 300, 450)
        for method in ("sdp", "lowrank", "auto")
    ),
]
# The growth is timed to the first bound, which is well within this gap.
_FIRST_BOUND = 0.2


def problem_of(case: Case) -> ccclust.Problem:
    if case.family == "noise":
        return samples.problem(case.n, case.m)
    if case.family == "repressilator":
        return ccclust.datasets.repressilator(case.n).problem(case.m, lag=1)
    return samples.quiet_problem(getattr(families, case.family)(case.n, case.m)[0], case.m)


def solve_here(case: Case) -> Row:
    options = {"gap_tolerance": _FIRST_BOUND} if case.table == "growth" else {}
    result = ccclust.solve(problem_of(case), case.method, time_limit=case.seconds, **options)
    weak_gap = result.history[0][2] / result.objective - 1
    return {"engine": result.method, "weak_gap": weak_gap, "gap": result.gap, "seconds": result.runtime}


@functools.cache
def _fill_the_kernel_cache() -> None:
    for n, method in ((50, "sdp"), (1_000, "lowrank"), (20_000, "heuristic")):
        ccclust.solve(problem_of(Case("", "limit_cycle", n, 6, 0)), method, time_limit=2)


def run(case: Case) -> Row:
    _fill_the_kernel_cache()
    print(case.name, file=sys.stderr, flush=True)
    finished = run_measured([sys.executable, "-m", "bench.reports.lowrank", "--here", case.name])
    return {**json.loads(finished.output), "megabytes": finished.megabytes}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--cases", default="", help="a regular expression for names like gaps/limit_cycle/1000/6/10/auto"
    )
    parser.add_argument("--log", type=Path, default=RESULTS / "lowrank.jsonl", help="runs in it are not repeated")
    parser.add_argument("--here", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.here:
        print(json.dumps(solve_here(next(case for case in CASES if case.name == arguments.here))))
        return
    chosen = [case for case in CASES if re.search(arguments.cases, case.name)]
    if not chosen:
        parser.error("no case matches. The names are:\n" + "\n".join(case.name for case in CASES))
    log = RunLog(arguments.log)
    for table in dict.fromkeys(case.table for case in chosen):
        lines = []
        for case in (case for case in chosen if case.table == table):
            row = log.once(functools.partial(run, case), case=case.name)
            method = case.method if case.method == row["engine"] else f"{case.method}: {row['engine']}"
            gaps = f"{100 * row['weak_gap']:.0f}%", f"{100 * row['gap']:.2g}%"
            given = case.family.replace("_", " "), f"{case.n:,}", case.m, case.seconds
            lines.append([*given, method, *gaps, row["seconds"], f"{row['megabytes']:,}"])
        print_table([table, "n", "m", "limit, s", "method", "gap of the search alone", "gap", "s", "peak MB"], lines)


if __name__ == "__main__":
    main()
