"""Runs the paper's own solver, SCIP's CycleClustering application, and reads its log."""

import math
import re
import subprocess
import tempfile
from pathlib import Path

from ..data.cases import ALPHA, Case
from .process import run_measured
from .rows import Row

# On a large case it can go on for many times its limit.
_OVERTIME = 1.25
# Our names for its separators and heuristics, and its own.
PLUGINS = {
    "triangle": "edge",
    "partition": "partition",
    "subtour": "subtour",
    "greedy": "cycgreedy",
    "exchange": "cyckerlin",
    "rounding": "fuzzyround",
}


def run_peer(executable: Path, case: Case, time_limit: float) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        instance = Path(folder, "case.cyc")
        settings = Path(folder, "limits.set")
        # It takes m from the header. The rows stay as they are, within its 10,000 characters a line.
        instance.write_text(f"# p {case.n} {case.m}\n" + case.path.read_text().split("\n", 1)[1])
        settings.write_text(f"limits/time = {time_limit}\n")
        command = [executable.resolve(), "-f", instance, "-s", settings]
        try:
            finished = run_measured(command, cores=1, timeout=_OVERTIME * time_limit, cwd=folder)
        except subprocess.TimeoutExpired:
            unknown = ("objective", "bound", "seconds", "seconds_to_best", "nodes", "megabytes")
            return {**dict.fromkeys(unknown, math.nan), "proved": False}
    return {**read_log(finished.output), "process_seconds": finished.seconds, "megabytes": finished.megabytes}


def read_log(log: str) -> Row:
    def figure(pattern: str) -> float:
        return float(re.search(pattern, log).group(1))

    # It reports our objective divided by alpha.
    objective = ALPHA * figure(r"Primal Bound +: (\S+)")
    bound = ALPHA * figure(r"Dual Bound +: (\S+)")
    seconds_to_best = figure(r"Primal Bound +:.* (\S+) seconds")
    for line in log.splitlines():
        # A later gain in the seventh digit must not count against it.
        step = re.match(r". *([\d.]+)s\|.*\| *([\d.e+-]+)[ *]*\|[^|]*\|[^|]*$", line)
        if step and step.group(2) != "--" and ALPHA * float(step.group(2)) >= objective - 1e-6 * abs(objective):
            seconds_to_best = min(seconds_to_best, float(step.group(1)))
    return {
        "objective": objective,
        "bound": bound,
        "proved": "optimal solution found" in log,
        "seconds": figure(r"Solving Time \(sec\) : (\S+)"),
        "seconds_to_best": seconds_to_best,
        "nodes": int(figure(r"Solving Nodes +: (\d+)")),
        "plugins": {ours: _seconds_and_calls(log, own) for ours, own in PLUGINS.items()},
    }


def _seconds_and_calls(log: str, plugin: str) -> tuple[float, int]:
    seconds, calls = re.search(rf"^  {plugin} +: +(\S+) +\S+ +(\d+)", log, re.MULTILINE).groups()
    return float(seconds), int(calls)
