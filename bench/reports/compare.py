"""Our engines and the paper's own solver on the same cases. Each run has its own process, and writes a row."""

import argparse
import json
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np

import ccclust

from ..data import cases
from ..data.samples import load_kernels
from ..harness.peer import PLUGINS, run_peer
from ..harness.process import run_measured
from ..harness.rows import RESULTS, Row, RunLog, print_table

ENGINES = ("heuristic", "sdp", "mip", "auto")


def solve_here(name: str, engine: str, limit: float) -> Row:
    """Time the whole call, once other problems have loaded the kernels."""
    (case,) = cases.required(f"^{name}$")
    load_kernels(engine)
    problem = case.problem()
    start = time.perf_counter()
    result = ccclust.solve(problem, engine, time_limit=limit)
    seconds = time.perf_counter() - start
    return {
        "objective": result.objective,
        "bound": result.bound,
        "proved": result.status == "optimal",
        "seconds": seconds,
        "seconds_to_best": next(at for at, value, _ in result.history if value >= result.objective * (1 - 1e-6)),
        "nodes": result.nodes,
        "plugins": {
            name.removeprefix("cc"): (usage["seconds"], usage["calls"])
            for name, usage in result.statistics.get("plugins", {}).items()
        },
        "labels": result.labels.tolist() if result.objective > case.best * (1 + 1e-9) else None,
    }


def run(case: cases.Case, engine: str, arguments: argparse.Namespace) -> Row:
    if engine == "peer":
        return run_peer(arguments.peer, case, arguments.limit)
    command = [sys.executable, "-m", "bench.reports.compare", "--limit", arguments.limit, "--here", case.name, engine]
    finished = run_measured(command, arguments.cores)
    return {**json.loads(finished.output), "megabytes": finished.megabytes}


def report(rows: list[Row], best: dict[str, float]) -> None:
    lines = [
        [
            row["case"],
            row["engine"],
            row["seconds_to_best"],
            row["seconds"] if row["proved"] else "-",
            max(1 - row["objective"] / best[row["case"]], 0.0),
            row["bound"] / row["objective"] - 1,
            row["nodes"],
            f"{row['megabytes']:.0f}",
        ]
        for row in rows
    ]
    print_table(["case", "engine", "s to best", "s to proof", "below best known", "gap", "nodes", "MB"], lines)
    peer = {row["case"]: row["seconds"] for row in rows if row["engine"] == "peer" and row["proved"]}
    for engine in ("sdp", "mip"):
        own = [row for row in rows if row["engine"] == engine and row["case"] in peer and "Pot" in row["case"]]
        if own:
            ratio = np.exp(np.mean([np.log(peer[row["case"]] / row["seconds"]) for row in own]))
            print(f"{engine}: {ratio:.3g} times the peer's speed, as a geometric mean over {len(own)} Pot cases")
    report_plugins(rows)
    for row in rows:
        if row.get("labels"):
            print(f"{row['case']}: {row['objective']!r} beats the best known value, with labels {row['labels']}")


def report_plugins(rows: list[Row]) -> None:
    """The milliseconds for a call of each separator and heuristic, over the cases in which both solvers called it."""
    timed = {(row["case"], row["engine"]): row["plugins"] for row in rows if row.get("plugins")}
    names = [name for (name, engine) in timed if engine == "peer" and (name, "mip") in timed]
    lines = []
    for plugin in PLUGINS:
        both = [[timed[name, engine].get(plugin, (0.0, 0)) for engine in ("mip", "peer")] for name in names]
        called = np.array([pair for pair in both if pair[0][1] and pair[1][1]]).reshape(-1, 2, 2)
        if len(called):
            lines.append([plugin, len(called), *(1e3 * called[:, :, 0] / called[:, :, 1]).mean(axis=0)])
    if lines:
        print_table(["plugin", "cases", "ms a call, mip", "peer"], lines)


def plot(rows: list[Row], limit: float, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    ax = figure.subplots()
    for engine in sorted({row["engine"] for row in rows} - {"heuristic"}, reverse=True):
        own = [row for row in rows if row["engine"] == engine]
        times = sorted(row["seconds"] for row in own if row["proved"])
        label = f"{engine}: {len(times)} of the {len(own)} that it ran"
        ax.step([1e-3, *times, limit], [*range(len(times) + 1), len(times)], where="post", label=label)
    ax.set(xscale="log", xlim=(1e-3, limit), xlabel="seconds", ylabel="cases proved")
    ax.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=3, fontsize="small")
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", default="", help="a regular expression for the names")
    parser.add_argument("--engines", nargs="*", choices=ENGINES, default=ENGINES[:3])
    parser.add_argument("--peer", type=Path, help="the executable of SCIP's CycleClustering application")
    parser.add_argument("--limit", type=float, default=120.0, help="seconds for each run")
    parser.add_argument("--cores", type=int, default=1, help="for our engines; the peer uses one")
    parser.add_argument("--log", type=Path, default=RESULTS / "compare.jsonl", help="runs in it are not repeated")
    parser.add_argument("--report", action="store_true", help="run nothing, and report what the log holds")
    parser.add_argument("--plot", type=Path, help="draw the cases proved against time")
    parser.add_argument("--here", nargs=2, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.here:
        print(json.dumps(solve_here(*arguments.here, arguments.limit)))
        return
    log = RunLog(arguments.log)
    rows = []
    chosen = cases.required(arguments.cases)
    for case in chosen:
        for engine in [*arguments.engines, *["peer"] * bool(arguments.peer or arguments.report)]:
            cores = 1 if engine == "peer" else arguments.cores
            key = {"case": case.name, "engine": engine, "limit": arguments.limit, "cores": cores}
            row = log.find(**key) if arguments.report else log.once(partial(run, case, engine, arguments), **key)
            rows += [row] if row else []
    report(rows, {case.name: case.best for case in chosen})
    if arguments.plot:
        plot(rows, arguments.limit, arguments.plot)


if __name__ == "__main__":
    main()
