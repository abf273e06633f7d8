"""Solving one problem for several numbers of clusters."""

import functools
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from .core import checks
from .core.console import STDERR
from .core.stated import InterruptedWithout, NoClustering, Stated
from .core.states import listed
from .markov.counting import counting_lag
from .problem import Problem, checked_problem, constrained, counting_of, recounted, with_clusters
from .result import Result, brief_caveats
from .run.backend import backend_is_chosen, configured_jobs, run_on_backend, workers_for
from .run.call import on_a_worker, one_call, share_of_the_time
from .run.deadline import Deadline
from .solver import solve

_DEFAULT = range(3, 10)
# Few moves then skip one of nine stages, and yet the moves outweigh the noise within the stages.
_LAGS_IN_A_TURN = 24
# Of the effort and the time. A wound clustering earns so much more that a short search finds one.
_SHARE_TO_SEE_WINDING = 0.1
_SHARE_TO_COUNT = 0.2  # of the time. Choosing each lag takes as long again, and the solves need the rest.

_Outcome = Result | NoClustering | None  # None after Ctrl-C


class Sweep(dict[int, Result]):
    """What `sweep` returns: a dict from the number of clusters to its Result.

    Choose the number at which the objective peaks. A flat curve means a smooth cycle, with no distinct stages.
    """

    __module__ = "ccclust"  # so that a pickle names no private module

    def summary(self) -> str:
        """A table to choose the number of clusters from.

        Returns
        -------
        str
            Several lines, without a line break at the end.
        """
        has_lags = any(result.lag is not None for result in self.values())
        lines = [
            f"  m{'    lag' if has_lags else ''}     objective      net flow  weakest step     coherence"
            "  smallest cluster       gap  status       caveats"
        ]
        for m, result in self.items():
            figures = (result.objective, result.net_flow, result.step_flows.min(), result.coherence)
            smallest = np.bincount(result.labels).min()
            verdict = f"{result.status:13}{'; '.join(brief_caveats(result))}"
            columns = "".join(f"{figure:14.6g}" for figure in figures)
            lag = f"{result.lag or 1:7d}" if has_lags else ""
            lines.append(f"{m:3d}{lag}{columns}{smallest:18d}{100 * result.gap:9.2g}%  {verdict}".rstrip())
        return "\n".join(lines)


def sweep(
    problem: Problem,
    n_clusters: Iterable[int] = _DEFAULT,
    *,
    n_jobs: int | None = None,
    total_time_limit: float | None = None,
    **options: Any,
) -> Sweep:
    """Solve one problem for several numbers of clusters.

    Parameters
    ----------
    problem : Problem
        Its own number of clusters plays no part. If its lag was chosen from trajectories, all solves share a short
        one, at which the objective peaks at the number of stages. If the best clusters wind at it, the cycle is smooth,
        and each number takes the lag that `Problem.from_trajectories` would choose. A Problem holds its trajectories
        for this. Its pickle does not, and so has a fixed lag.
    n_clusters : sequence of int
        By default 3 to 9, or to the number of states.
    n_jobs : int, optional
        How many solves run side by side, on one thread each, or -1 for one on each core. By default that of
        joblib.parallel_config, whose backend is used too. Without either, they run one after the other on all threads.
    total_time_limit : float, optional
        Seconds for all solves together. Each gets an equal share of what is left when it begins.
    **options
        Those of `solve`, but for `certificate`. So `time_limit` holds for each solve. `verbose` says whether a
        progress bar shows, as it does by default on a terminal.

    Returns
    -------
    Sweep
        After Ctrl-C, the results so far.

    Raises
    ------
    ValueError
        If a number of clusters is out of range, or as for `solve`.

    Warns
    -----
    ResultWarning
        If Ctrl-C or the problem's constraints left some numbers without a result.

    Examples
    --------
    >>> import ccclust
    >>> problem = ccclust.datasets.wells(n_wells=4, n_states=24).problem()
    >>> results = ccclust.sweep(problem, range(3, 7), method="heuristic")
    >>> max(results, key=lambda m: results[m].objective)
    4
    """
    from tqdm import tqdm

    n = checked_problem(problem).n_vertices
    checks.no_certificate("sweep", options)
    if not isinstance(n_clusters, Iterable):
        raise ValueError(f"n_clusters must be a sequence such as range(3, 10), not {n_clusters!r}.")
    if n_jobs is not None and (not isinstance(n_jobs, int | np.integer) or n_jobs == 0):
        raise ValueError(f"n_jobs must be a number of jobs, or -1 for one on each core, not {n_jobs!r}.")
    wanted = itertools.takewhile(lambda m: m <= n, _DEFAULT) if n_clusters is _DEFAULT else n_clusters
    problems, refusals = for_each_number(problem, wanted)
    if total_time_limit is not None:
        checks.number("total_time_limit", total_time_limit, finite=False)
    options["seed"] = checks.seed(options.get("seed", 0))  # once, or the order of the jobs would decide who draws what
    verbose = options.pop("verbose", None)
    hidden = None if verbose is None else not verbose  # None leaves it to whether there is a terminal
    with one_call(total_time_limit, options.get("threads")) as call:
        prepared = _at_their_lags(problem, list(problems.values()), call.deadline, options.get("time_limit"))
        results = _results(prepared, call.deadline, n_jobs, options)
        shown = tqdm(results, "sweep", len(problems), leave=False, file=STDERR, dynamic_ncols=True, disable=hidden)
        outcomes = dict(zip(problems, shown, strict=True))
    solved = Sweep((m, outcome) for m, outcome in outcomes.items() if isinstance(outcome, Result))
    refusals |= {m: outcome for m, outcome in outcomes.items() if isinstance(outcome, NoClustering)}
    if refusals and not solved and not call.deadline.interrupted:
        raise next(iter(refusals.values()))
    for m, refusal in refusals.items():
        checks.warn_of_result(f"The sweep has no result for m = {m}. {refusal}")
    if left_out := [m for m, outcome in outcomes.items() if outcome is None]:
        checks.warn_of_result(f"The sweep was interrupted, and has no result for m = {listed(left_out)}.")
    return solved


def for_each_number(
    problem: Problem, numbers: Iterable[int], stated: Stated | None = None
) -> tuple[dict[int, Problem], dict[int, NoClustering]]:
    """The problem, with any further constraints, at each number that they allow. And why they allow no other."""
    problems: dict[int, Problem] = {}
    refusals: dict[int, NoClustering] = {}
    for m in numbers:
        try:
            other = with_clusters(problem, m)
            problems[other.n_clusters] = constrained(other, stated) if stated else other
        except NoClustering as refusal:
            refusals[m] = refusal
    if not problems:
        raise next(iter(refusals.values()), ValueError("n_clusters is empty."))
    return problems, refusals


def _at_their_lags(given: Problem, problems: list[Problem], whole: Deadline, time_limit: float | None) -> list[Problem]:
    """The given problem's lag suits its own number of clusters alone. More would skip, and fewer would wind."""
    counting = counting_of(given)
    if counting is None or counting.rotation is None or not counting.rotation.clear:  # every lag would be 1
        return problems
    numbers = [problem.n_clusters for problem in problems]
    lag_of = functools.partial(counting_lag, counting.trajectories, rotation=counting.rotation)
    short = min(max(round(counting.rotation.period / _LAGS_IN_A_TURN), 1), lag_of(min(numbers)))
    started = whole.elapsed()
    at_short_lag = recounted(given, counting, short)
    seconds_to_count_all = (whole.elapsed() - started) * len(numbers)
    problems = [with_clusters(at_short_lag, m) for m in numbers]
    quickly: dict[str, Any] = {"method": "heuristic", "effort": _SHARE_TO_SEE_WINDING}
    if time_limit is not None:
        quickly["time_limit"] = _SHARE_TO_SEE_WINDING * checks.number("time_limit", time_limit, finite=False)
    with share_of_the_time(_SHARE_TO_SEE_WINDING) as deadline:
        searched = [_solve_within(one, deadline, 1 / (len(problems) - at), quickly) for at, one in enumerate(problems)]
    found = [result for result in searched if isinstance(result, Result)]
    best = max(found, key=lambda result: result.objective, default=None)
    has_time = seconds_to_count_all < _SHARE_TO_COUNT * whole.remaining()
    if best is None or "wound" not in best.caveats or not has_time:
        return problems
    return [recounted(with_clusters(given, m), counting, lag_of(m)) for m in numbers]


def _results(
    problems: list[Problem], whole: Deadline, n_jobs: int | None, options: dict[str, Any]
) -> Iterator[_Outcome]:
    """Each solve gets an equal share of the time that is left when it begins."""
    n_jobs = configured_jobs() if n_jobs is None else n_jobs
    waiting = list(zip(problems, range(len(problems), 0, -1), strict=True))  # each with the number that are left
    if n_jobs in (None, 1) and not backend_is_chosen():
        on_our_threads = {**options, "threads": None}
        return (_solve_within(problem, whole, 1 / left, on_our_threads) for problem, left in waiting)
    at_once = workers_for(n_jobs or -1)
    jobs = [(problem, whole, 1 / math.ceil(left / at_once), options) for problem, left in waiting]
    return run_on_backend(_solve_on_a_worker, jobs, n_jobs or -1)


def _solve_within(problem: Problem, whole: Deadline, share: float, options: Mapping[str, Any]) -> _Outcome:
    with share_of_the_time(share):
        try:
            return None if whole.interrupted else solve(problem, **options)
        except NoClustering as refusal:
            return refusal
        except InterruptedWithout:
            return None


def _solve_on_a_worker(problem: Problem, whole: Deadline, share: float, options: Mapping[str, Any]) -> _Outcome:
    with on_a_worker(whole):
        return _solve_within(problem, whole, share, options)
