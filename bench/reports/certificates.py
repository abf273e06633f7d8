"""What a certificate costs on the published cases: the solve with and without, the check, and the file."""

import argparse
import math
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

import ccclust

from ..data import cases, samples
from ..harness.rows import RESULTS, Row, RunLog, print_table

_SECONDS_FOR_REPEATS = 1.0


def run(case: cases.Case, path: Path) -> Row:
    problem = case.problem()
    rounds = []
    while np.sum(rounds) < _SECONDS_FOR_REPEATS:
        times = [time.perf_counter()]
        for certificate in (None, path):
            ccclust.solve(problem, time_limit=math.inf, certificate=certificate)
            times.append(time.perf_counter())
        checked = ccclust.check(problem, path)
        rounds.append(np.diff([*times, time.perf_counter()]))
    seconds = dict(zip(("without", "with", "check"), np.median(rounds, axis=0).tolist(), strict=True))
    return {**seconds, "megabytes": path.stat().st_size / 1e6, "gap": checked.gap}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", default="", help="a regular expression for the names")
    parser.add_argument("--log", type=Path, default=RESULTS / "certificates.jsonl", help="runs in it are not repeated")
    arguments = parser.parse_args()
    samples.load_kernels()
    log = RunLog(arguments.log)
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        for case in cases.required(arguments.cases):
            row = log.once(partial(run, case, Path(folder, "proof.npz")), case=case.name)
            ratio = row["with"] / row["without"]
            lines.append([case.name, row["without"], row["with"], ratio, row["check"], row["megabytes"], row["gap"]])
    print_table(["case", "solve, s", "with a certificate, s", "ratio", "check, s", "MB", "exact gap"], lines)


if __name__ == "__main__":
    main()
