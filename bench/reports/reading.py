"""Reading beside the libraries that parse: a long event log, a large matrix, and the start on a .cyc file."""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

import ccclust

from ..harness.commits import ROOT, checked_out, within
from ..harness.process import run_measured
from ..harness.rows import print_table
from ..harness.timing import timed

# Each runs in a process of its own, so that its peak memory shows. The imports are timed apart.
_WORKER = """
import sys, time
start = time.perf_counter()
{imports}
imported = time.perf_counter()
{call}
print(imported - start, time.perf_counter() - imported)
"""
_LOG_READERS = {
    "ccclust.read": ("import pandas; from ccclust import read", "read(sys.argv[1], 3)"),
    "pandas, read and sort": (
        "import pandas",
        "pandas.read_csv(sys.argv[1], parse_dates=['timestamp']).sort_values(['case', 'timestamp'])",
    ),
    "polars, read and sort": (
        "import polars",
        "polars.read_csv(sys.argv[1], try_parse_dates=True).sort('case', 'timestamp')",
    ),
}


def write_log(path: Path, n_rows: int) -> None:
    """Cases of about 50 events among 30 activities, over three years, in no order."""
    rng = np.random.default_rng(0)
    columns = {
        "case": "case-" + pl.Series(rng.integers(n_rows // 50, size=n_rows)).cast(str),
        "activity": "Activity " + pl.Series(rng.integers(30, size=n_rows)).cast(str),
        "timestamp": np.datetime64("2022-01-01", "ms") + 1000 * rng.permutation(n_rows) * (10**8 // n_rows),
    }
    columns["timestamp"] += 1000 * rng.integers(10**8 // n_rows, size=n_rows)
    pl.DataFrame(columns).write_csv(path, datetime_format="%Y-%m-%d %H:%M:%S")


def event_logs(folder: Path, sizes: list[int], repeats: int) -> None:
    lines = []
    for n_rows in sizes:
        write_log(folder / "log.csv", n_rows)
        runs = {name: [] for name in _LOG_READERS}
        for _ in range(repeats):
            for name, (imports, call) in _LOG_READERS.items():
                ended = run_measured(
                    [sys.executable, "-c", _WORKER.format(imports=imports, call=call), folder / "log.csv"]
                )
                runs[name].append([*map(float, ended.output.split()), ended.megabytes])
        for name, found in runs.items():
            importing, seconds, megabytes = np.min(found, axis=0)
            lines.append([f"{n_rows:,}", name, importing, seconds, int(megabytes)])
    print_table(["rows of the log", "reader", "import, s", "s", "peak MB"], lines)


def matrices(folder: Path, repeats: int) -> None:
    path = folder / "matrix.csv"
    lines = []
    for pattern in ("%.18e", "%.6g", "%d"):
        np.savetxt(path, 1000 * np.random.default_rng(0).random((2000, 2000)), pattern, delimiter=",")
        pairs = [[timed(ccclust.read, path, 3)[0], timed(np.loadtxt, path, delimiter=",")[0]] for _ in range(repeats)]
        ours, theirs = np.min(pairs, axis=0)
        lines.append([pattern, ours, theirs, ours / theirs])
    print_table(["a 2,000 × 2,000 CSV in", "ccclust.read, s", "numpy.loadtxt, s", "ratio"], lines)


def start(folder: Path, commit: str, repeats: int) -> None:
    """The problem is so small that the start is all there is."""
    ccclust.write(ccclust.Problem(np.random.default_rng(0).random((8, 8)), 3), folder / "small.cyc")
    command = [sys.executable, "-m", "ccclust", "solve", folder / "small.cyc"]
    trees = [checked_out(commit), ROOT]
    seconds = [[run_measured(command, **within(tree)).seconds for tree in trees] for _ in range(3 * repeats + 1)]
    print_table(["", f"s at {commit}", "s now"], [["ccclust solve small.cyc", *np.min(seconds, axis=0)]])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="*", default=[10**5, 10**6, 10**7], help="of the event logs")
    parser.add_argument("--against", metavar="COMMIT", help="compare the start with that of an earlier commit")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        event_logs(Path(folder), arguments.rows, arguments.repeats)
        matrices(Path(folder), arguments.repeats)
        if arguments.against:
            start(Path(folder), arguments.against, arguments.repeats)


if __name__ == "__main__":
    main()
