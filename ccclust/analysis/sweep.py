"""Solving one problem for several numbers of clusters."""

import itertools
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..core import checks
from ..problem import Problem, checked_problem, with_clusters
from ..result import Result, brief_caveats
from ..run.backend import backend_is_chosen, configured_jobs, run_on_backend
from ..run.deadline import Deadline
from ..solver import solve

__all__ = ["Sweep", "sweep"]

_DEFAULT = range(3, 10)


class Sweep(dict[int, Result]):
    """A dict from the number of clusters to its Result."""

    __module__ = "ccclust"  # so that a pickle names no private module

    def summary(self) -> str:
        """A table to choose the number of clusters from."""
        lines = [
            "  m     objective      net flow  weakest step     coherence  smallest cluster       gap  status"
            "       caveats"
        ]
        for m, result in self.items():
            figures = (result.objective, result.net_flow, result.step_flows.min(), result.coherence)
            smallest = np.bincount(result.labels).min()
            verdict = f"{result.status:13}{'; '.join(brief_caveats(result))}"
            columns = "".join(f"{figure:14.6g}" for figure in figures)
            lines.append(f"{m:3d}{columns}{smallest:18d}{100 * result.gap:9.2g}%  {verdict}".rstrip())
        return "\n".join(lines)


def sweep(
    problem: Problem, n_clusters: Iterable[int] = _DEFAULT, *, n_jobs: int | None = None, **options: Any
) -> Sweep:
    """Solve for each number of clusters. The options go to `solve`, so a time limit holds for each solve.

    By default the solves run one after the other, each on every core. With n_jobs, or within joblib.parallel_config,
    they run side by side on one thread each. A progress bar shows on a terminal, or as `verbose` says.
    After Ctrl-C the sweep returns what it has.
    """
    from tqdm import tqdm

    n = checked_problem(problem).n_vertices
    checks.no_certificate("sweep", options)
    if not isinstance(n_clusters, Iterable):
        raise ValueError(f"n_clusters must be a sequence such as range(3, 10), not {n_clusters!r}.")
    if n_jobs is not None and (not isinstance(n_jobs, int | np.integer) or n_jobs == 0):
        raise ValueError(f"n_jobs must be a number of jobs, or -1 for one on each core, not {n_jobs!r}.")
    wanted = itertools.takewhile(lambda m: m <= n, _DEFAULT) if n_clusters is _DEFAULT else n_clusters
    problems = {other.n_clusters: other for other in (with_clusters(problem, m) for m in wanted)}
    if not problems:
        raise ValueError("n_clusters is empty.")
    verbose = options.pop("verbose", None)
    whole = Deadline()
    n_jobs = configured_jobs() if n_jobs is None else n_jobs
    if n_jobs not in (None, 1) or backend_is_chosen():
        jobs = [(other, whole, {**options, "threads": options.get("threads") or 1}) for other in problems.values()]
        results = run_on_backend(_solve_within, jobs, n_jobs or -1)
    else:
        results = (_solve_within(other, whole, options) for other in problems.values())
    with whole.catching_ctrl_c():
        shown = tqdm(results, "sweep", len(problems), leave=False, disable=None if verbose is None else not verbose)
        return Sweep((result.n_clusters, result) for result in shown if result is not None)


def _solve_within(problem: Problem, whole: Deadline, options: Mapping[str, Any]) -> Result | None:
    with whole.enclosing():
        return None if whole.passed() else solve(problem, **options)
