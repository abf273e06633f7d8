"""The time and memory of a whole `ccclust find` as the recording grows, and what the caveats add to a solve."""

import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import ccclust
from ccclust.markov.rotation import quick_rotation
from ccclust.markov.trajectories import numbered
from ccclust.problem import process_of

from ..data import cases, families
from ..harness.process import run_measured
from ..harness.rows import print_table

CHANNELS = 12


def recording(frames: int) -> np.ndarray:
    rng = np.random.default_rng(0)
    phase = np.cumsum(2 * np.pi / 200 + 0.02 * rng.standard_normal(frames))[:, None]
    waves = np.sin(phase * rng.integers(1, 4, CHANNELS) + rng.uniform(0, 6, CHANNELS))
    return (waves + 0.5 * rng.standard_normal((frames, CHANNELS))).round(3)


def growth() -> None:
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        for frames in (10_000, 10_000, 100_000, 1_000_000):
            path = Path(folder) / "recording.csv"
            pd.DataFrame(recording(frames)).add_prefix("channel ").to_csv(path, index_label="frame")
            run = run_measured([sys.executable, "-m", "ccclust", "find", path, "--quiet"])
            lines.append([f"{frames:,}", run.seconds, run.megabytes, run.output.splitlines()[0]])
    print_table([f"frames of {CHANNELS} channels, as CSV", "seconds", "MB", "answer"], lines[1:])  # the first compiles


def seconds(function, *arguments) -> float:
    start = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - start


def caveats() -> None:
    ccclust.solve(ccclust.datasets.wells().problem(lag=1))
    lines = []
    problems = {case.name: case.problem for case in cases.available("Pot3_T|Pot6_T_100|HindRose_250/3")}
    for n in (10_000, 100_000, 1_000_000):
        problems[f"limit cycle, {n:,} states"] = lambda n=n: ccclust.Problem(families.limit_cycle(n, 6)[0], 6)
    for name, make in problems.items():
        problem = make()
        # A result's runtime leaves out the loading of kernels.
        preparing = seconds(process_of(problem).prepare)
        lines.append([name, preparing, preparing + ccclust.solve(problem).runtime])
    for n in (30, 100):
        data = ccclust.datasets.repressilator(n)
        frames = numbered(data.trajectories)
        lines.append(
            [f"trajectories, {n} states", seconds(quick_rotation, frames), ccclust.solve(data.problem(lag=1)).runtime]
        )
    print_table(
        ["problem", "caveats, s", "default solve, s", "share"], [[*line, f"{line[1] / line[2]:.1%}"] for line in lines]
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    growth()
    caveats()
