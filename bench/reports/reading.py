"""Reading beside the libraries that parse: long tables, a large matrix, and the start on a .cyc file."""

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

# Each runs in a process of its own, so that its peak memory shows. The imports are timed apart.
_WORKER = """
import sys, time
start = time.perf_counter()
{imports}
imported = time.perf_counter()
{call}
print(imported - start, time.perf_counter() - imported)
"""
_READ = ("import pandas; from ccclust import read", "read(sys.argv[1], 3)")
_FIND = (
    "import pandas; from ccclust.cycles import find",
    # Earlier commits read by another function.
    "find.read_taking(sys.argv[1], {}) if hasattr(find, 'read_taking') "
    "else find.read_process(sys.argv[1], find.Options())",
)
_LOADTXT = {"numpy.loadtxt": ("import numpy", "numpy.loadtxt(sys.argv[1], delimiter=',')")}
_LOG_READERS = {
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


def measured(path: Path, readers: dict[str, tuple], repeats: int) -> list[list]:
    """The readers take turns. Each is its imports, its call, and the tree to run in."""
    runs = {name: [] for name in readers}
    for _ in range(repeats):
        for name, (imports, call, tree) in readers.items():
            command = [sys.executable, "-c", _WORKER.format(imports=imports, call=call), path]
            ended = run_measured(command, **within(tree))
            runs[name].append([*map(float, ended.output.split()), ended.megabytes])
    return [[name, *np.min(found, axis=0)[:2], int(np.min(found, axis=0)[2])] for name, found in runs.items()]


def write_edges(path: Path, n_rows: int) -> None:
    ends = np.random.default_rng(0).integers(n_rows // 10, size=(2, n_rows))
    pl.DataFrame({"from": ends[0], "to": ends[1], "weight": np.random.default_rng(1).random(n_rows)}).write_csv(path)


def write_recording(path: Path, n_rows: int) -> None:
    channels = np.random.default_rng(0).standard_normal((12, n_rows)).round(4)
    pl.DataFrame({"time": np.arange(n_rows) / 100} | {f"ch{at}": one for at, one in enumerate(channels)}).write_csv(
        path
    )


def write_matrix(path: Path, pattern: str) -> None:
    np.savetxt(path, 1000 * np.random.default_rng(0).random((2000, 2000)), pattern, delimiter=",")


def files(folder: Path, sizes: list[int], trees: dict[str, Path], repeats: int) -> None:
    cases = [(f"an event log of {n_rows:,} rows", write_log, n_rows, _READ, _LOG_READERS) for n_rows in sizes]
    cases += [(f"2,000 × 2,000 in {pattern}", write_matrix, pattern, _READ, _LOADTXT) for pattern in ("%.18e", "%d")]
    cases += [
        ("10⁶ edges", write_edges, 10**6, _READ, {}),
        ("10⁶ rows of 12 channels", write_recording, 10**6, _FIND, {}),
    ]
    lines = []
    for title, write, size, ours, others in cases:
        write(folder / "data.csv", size)
        readers = {name: (*ours, tree) for name, tree in trees.items()}
        readers |= {name: (*theirs, ROOT) for name, theirs in others.items()}
        lines += [[title, *line] for line in measured(folder / "data.csv", readers, repeats)]
    print_table(["file", "reader", "import, s", "s", "peak MB"], lines)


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
    parser.add_argument("--against", metavar="COMMIT", help="run an earlier commit side by side")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        trees = {arguments.against: checked_out(arguments.against)} if arguments.against else {}
        files(Path(folder), arguments.rows, {"ccclust": ROOT} | trees, arguments.repeats)
        if arguments.against:
            start(Path(folder), arguments.against, arguments.repeats)


if __name__ == "__main__":
    main()
