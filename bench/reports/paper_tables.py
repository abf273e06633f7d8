"""The paper's two tables: the formulations, and each separator and heuristic alone and together."""

import argparse
import threading
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

import ccclust
from ccclust.engines.mip.formulations import check_size
from ccclust.engines.mip.options import HEURISTICS, SEPARATORS
from ccclust.problem import instance_of

from ..data import cases, samples
from ..harness.rows import RESULTS, Row, RunLog, print_table

SETTINGS = {
    "RLT": ("rlt", (), HEURISTICS),
    "RLT+sepa": ("rlt", SEPARATORS, HEURISTICS),
    "CC": ("cc", (), HEURISTICS),
    "CC+sepa": ("cc", SEPARATORS, HEURISTICS),
    "plain": ("cc", (), ()),
    **{f"+{name}": ("cc", (name,), ()) for name in SEPARATORS},
    "+all separators": ("cc", SEPARATORS, ()),
    **{f"+{name}": ("cc", (), (name,)) for name in HEURISTICS},
}
TABLES = (list(SETTINGS)[:4], [*list(SETTINGS)[4:], "CC", "CC+sepa"])
SHIFTS = {"seconds": 10, "nodes": 100, "primal_integral": 1000, "dual_integral": 1000}


def integral(times: np.ndarray, values: np.ndarray, best: float) -> float:
    """Berthold's gap to the best known value, in percent, summed over the seconds between the times."""
    gaps = np.where(values * best <= 0, 1.0, np.abs(values - best) / np.maximum(np.abs(values), abs(best)))
    return float(100 * gaps @ np.diff(times))


def too_large(problem: ccclust.Problem, formulation: str) -> bool:
    try:
        check_size(instance_of(problem), formulation)
    except ValueError:
        return True
    return False


def wait_for_scip() -> None:
    """SCIP may outlast its solve, to end an LP and free the model, and would then share a core with the next run."""
    for thread in threading.enumerate():
        if thread.name == "ccclust-mip":
            thread.join()


def run(case: cases.Case, setting: str, limit: float) -> Row:
    options = dict(zip(("formulation", "separators", "heuristics"), SETTINGS[setting], strict=True))
    ccclust.solve(samples.problem(7, 4), "mip", **options)  # loads the kernels
    problem = case.problem()
    if too_large(problem, options["formulation"]):  # it counts as a run that stays at its start until the limit
        result = ccclust.solve(problem, "mip", time_limit=0, heuristics=())
        runtime = limit
    else:
        result = ccclust.solve(problem, "mip", time_limit=limit, threads=1, **options)
        runtime = result.runtime
    wait_for_scip()
    times, objectives, bounds = np.array(result.history).T
    times = np.r_[0, times[1:], runtime]
    # The paper's formula, on the paper's scale. It needs a positive value, so a negative one counts as 0.
    primal = max(result.objective, 0) / cases.ALPHA
    dual = result.bound / cases.ALPHA
    return {
        "case": case.name,
        "setting": setting,
        "limit": limit,
        "solved": result.status == "optimal",
        "seconds": min(runtime, limit),
        "nodes": result.nodes,
        "gap": 100 * (dual - primal) / (min(primal, dual) + 1e-6),
        "primal_integral": integral(times, objectives, case.best),
        "dual_integral": integral(times, bounds, case.best),
    }


def line(setting: str, rows: list[Row]) -> list[object]:
    means = [np.exp(np.mean(np.log([row[name] + shift for row in rows]))) - shift for name, shift in SHIFTS.items()]
    figures = [*means[:2], np.mean([row["gap"] for row in rows]), *means[2:]]
    return [setting, sum(row["solved"] for row in rows), *(f"{figure:.1f}" for figure in figures)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", default="", help="a regular expression for the names")
    parser.add_argument("--limit", type=float, default=20.0, help="seconds for each run")
    parser.add_argument("--jobs", type=int, default=1, help="runs at once, each on one core")
    parser.add_argument("--log", type=Path, default=RESULTS / "paper_tables.jsonl", help="runs in it are not repeated")
    arguments = parser.parse_args()
    log = RunLog(arguments.log)
    chosen = cases.required(arguments.cases)
    limit = arguments.limit

    def logged(case: cases.Case, setting: str) -> Row | None:
        return log.find(case=case.name, setting=setting, limit=limit)

    missing = [delayed(run)(case, name, limit) for case in chosen for name in SETTINGS if not logged(case, name)]
    for row in Parallel(arguments.jobs, batch_size=1, return_as="generator_unordered")(missing):
        log.add(row)
    runs = [{name: logged(case, name) for name in SETTINGS} for case in chosen]
    for settings in TABLES:
        solved = [rows for rows in runs if any(rows[name]["solved"] for name in settings)]
        for title, subset in (("all", runs), ("solved by some", solved)):
            header = [f"{title} ({len(subset)})", "solved", "time, s", "nodes", "gap, %", "primal int.", "dual int."]
            print_table(header, [line(name, [rows[name] for rows in subset]) for name in settings if subset])


if __name__ == "__main__":
    main()
