"""solve: check the options, and hand the problem to an engine."""

import contextlib
import copy
import functools
import math
import os
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ccclust_kernels.arrays import Ints

from .core import checks
from .core.blas import serial_blas
from .core.caveats import alpha_for_flow
from .core.checks import Seed
from .core.files import PathLike, check_writable
from .core.floating_point import with_default_errstate
from .core.gap import DEFAULT_TOLERANCE
from .core.reduction import Reduction
from .core.stated import Contradiction, InterruptedWithout, NoClustering
from .engines.auto import run_auto
from .engines.sdp.engine import run_sdp
from .engines.sdp.proof import writing
from .engines.search.engine import run_search
from .problem import (
    Problem,
    checked_problem,
    constraint_arrays,
    feasible_labels,
    flow_matrix,
    input_of,
    instance_of,
    process_of,
    stated_of,
)
from .result import Result
from .run.call import one_call
from .run.deadline import Deadline
from .run.job import Job
from .run.progress import Progress, ProgressTable

AUTO_SECONDS = 10.0
_METHOD_OPTIONS: dict[str, tuple[str, ...]] = {
    "auto": (),
    "heuristic": (),
    "sdp": ("node_limit",),
    "lowrank": (),
    "mip": ("node_limit", "formulation", "separators", "heuristics", "scip_params"),
}


@with_default_errstate
def solve(
    problem: Problem,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    gap_tolerance: float = DEFAULT_TOLERANCE,
    effort: float = 1.0,
    seed: Seed = 0,
    threads: int | None = None,
    initial: ArrayLike | None = None,
    verbose: bool | ProgressTable = False,
    certificate: PathLike | None = None,
    **options: Any,
) -> Result:
    """Find the best cycle of clusters, and prove how far from the best it can be.

    It maximises alpha * net_flow + (1 - alpha) * coherence. The net flow is the weight from each cluster to the next,
    less that in the other direction, and the coherence is the weight within the clusters.

    Parameters
    ----------
    problem : Problem
        States without weight to or from another count towards no engine's limit. They fill the clusters that would
        stay empty, and the rest share one cluster. Every method keeps to the problem's constraints.
    method : {"auto", "heuristic", "sdp", "lowrank", "mip"}
        "heuristic" only searches. "sdp" proves with a semidefinite bound, for up to 1,000 states. "lowrank" bounds a
        larger graph. "mip" is the paper's branch and cut. "auto" searches, and then runs "sdp" or "lowrank".
    time_limit : float, optional
        Seconds for the whole call, Numba's compilation aside. The default is 10 for "auto", and else no limit.
        math.inf runs to the proof.
    gap_tolerance : float
        The gap, as a share of the objective, at which a clustering counts as optimal. Every bound has a margin for
        rounding, so a gap of 0 is seldom reached.
    effort : float
        Multiplies the work of the heuristic search. With math.inf it goes on until the time limit or Ctrl-C. An engine
        that gives a bound still runs first, and a proof ends the search.
    seed : int or numpy.random.Generator
        The same seed gives the same labels at any number of threads, unless a time limit cuts the run short. From a
        Generator one number is drawn.
    threads : int, optional
        By default the n_jobs of joblib.parallel_config, or else every core that the process may use. "mip" uses one.
    initial : array of int, optional
        Labels to start from, which meet the constraints. The result is never worse.
    verbose : bool
        Print the time, objective, bound, gap and nodes to standard error.
    certificate : path, optional
        For "auto" and "sdp": an .npz file to write, from which `check` confirms the bound in exact arithmetic.
    **options
        For "sdp" and "mip", `node_limit`. For "mip" alone: `formulation`, which is "cc" or "rlt"; `separators`, any of
        "triangle", "partition" and "subtour"; `heuristics`, any of "greedy", "sparsify", "rounding" and "exchange"; and
        `scip_params`, a dict. By default it takes "cc", and all separators and heuristics.

    Returns
    -------
    Result
        After Ctrl-C, the best so far, with the status "interrupted". A second Ctrl-C raises KeyboardInterrupt.

    Raises
    ------
    ValueError
        If an option is unknown or out of range, the problem is past the method's limits, or the certificate
        would replace the file that was read. Also if no clustering is found that meets the constraints. It then says
        whether that is proved.

    Warns
    -----
    ResultWarning
        If an engine fails, or the certificate cannot be written. The labels and the bound still hold.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 2.

    Examples
    --------
    >>> import ccclust
    >>> counts = [[50, 9, 1, 2], [2, 40, 8, 1], [1, 2, 60, 9], [9, 1, 2, 30]]
    >>> result = ccclust.solve(ccclust.Problem.from_counts(counts, n_clusters=4))
    >>> result.labels.tolist(), result.status, result.caveats
    ([0, 1, 2, 3], 'optimal', ())
    >>> round(result.net_flow, 3)
    0.119
    """
    checked_problem(problem)
    checks.choice("method", method, _METHOD_OPTIONS)
    if time_limit is None and method == "auto":
        time_limit = AUTO_SECONDS
    engine = _engine(method, options)
    _check_certificate(certificate, method, problem)
    limits: Any = {"time_limit": time_limit, "gap_tolerance": gap_tolerance, "effort": effort, "threads": threads}
    return solved_by(engine, problem, seed=seed, initial=initial, verbose=verbose, certificate=certificate, **limits)


def solved_by(
    engine: Callable[..., None],
    problem: Problem,
    *,
    time_limit: float | None,
    seed: Seed,
    initial: ArrayLike | None,
    verbose: bool | ProgressTable,
    threads: Any = 1,
    gap_tolerance: Any = DEFAULT_TOLERANCE,
    effort: Any = 1.0,
    certificate: PathLike | None = None,
    is_open: bool = False,
    clusters_are_alike: bool = True,
) -> Result:
    """An open engine has a user's own rows. So it gets every vertex, and it alone knows which labels are feasible."""
    gap_tolerance = checks.number("gap_tolerance", gap_tolerance)
    effort = checks.number("effort", effort, positive=True, finite=False)
    table = verbose if isinstance(verbose, ProgressTable) else ProgressTable() if verbose else None
    start = None if initial is None else feasible_labels(problem, initial, "initial")
    whole = instance_of(problem)
    aligned = whole.aligned if clusters_are_alike else np.copy
    with one_call(time_limit, threads) as call, serial_blas():
        process_of(problem).prepare()
        reduction = Reduction(whole, keeps_all=is_open)
        progress = Progress(reduction.instance, call.deadline, gap_tolerance, table, None, is_open, clusters_are_alike)
        job = Job(
            reduction.instance,
            call.deadline,
            effort=effort if effort < math.inf else 1.0,
            is_endless=effort == math.inf,
            seed=checks.seed(seed),
            team=call.team,
            initial=None if start is None else reduction.reduced(start),
            may_distribute=call.may_distribute,
            progress=progress,
        )
        if job.initial is not None and not is_open:
            progress.offer(job.initial, on_tie=True)
        with contextlib.nullcontext() if certificate is None else writing(certificate, progress) as proof:
            if not reduction.is_worth_a_proof:
                run_search(job)
            elif proof is None:
                engine(job)
            else:
                engine(job, proof=proof)
            if not progress.has_clustering:
                _refuse(problem, progress, is_open)
            unchanged = job.initial is not None and np.array_equal(job.initial, progress.labels)
            labels = aligned(start if start is not None and unchanged else reduction.restored(progress.labels))
            if proof:
                proof.finish(labels, problem.lag or 1, constraint_arrays(problem))
        _warn_of_failure(progress)
        others = [(objective, aligned(labels)) for objective, labels in _others(progress, reduction)]
        return _result(problem, labels, progress, others, is_open)


def evaluated(problem: Problem, labels: Ints, keeps_numbers: bool = False) -> Result:
    """These labels as a Result, without any search."""
    progress = Progress(instance_of(problem), Deadline(), start=labels)
    return _result(problem, labels if keeps_numbers else instance_of(problem).aligned(labels), progress, [])


def _demands(problem: Problem, is_open: bool) -> str | None:
    return " and ".join(filter(None, ("the model's rows" if is_open else "", stated_of(problem).in_words()))) or None


def _refuse(problem: Problem, progress: Progress, is_open: bool) -> NoReturn:
    """There is no clustering to return."""
    if progress.deadline.interrupted:
        raise InterruptedWithout
    demands = _demands(problem, is_open)
    if progress.is_infeasible:
        raise Contradiction(f"No clustering meets {demands}. SCIP has proved that.")
    way_out = (
        "Give it more time" if progress.method == "mip" else 'Try method="mip" (--method mip), which can prove that'
    )
    raise NoClustering(
        f"No clustering was found that meets {demands}. It is not proved that there is none. "
        f"{progress.failure or way_out}, or give one as initial (--initial)."
    )


def _check_certificate(path: Any, method: str, problem: Problem) -> None:
    if path is None:
        return
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f'certificate must be a path such as "proof.npz", not {path!r}.')
    if method not in ("auto", "sdp"):
        raise ValueError(f'method="{method}" cannot write a certificate. Use "auto" or "sdp".')
    check_writable(path, input_of(problem))


def _warn_of_failure(progress: Progress) -> None:
    if progress.failure and not progress.proved:
        checks.warn_of_result(f"{progress.failure}. The clustering and its bound hold, but the proof is unfinished.")
    elif progress.refuted:
        checks.warn_of_result(f"{progress.failure}.")


def _others(progress: Progress, reduction: Reduction) -> list[tuple[float, Ints]]:
    """The rest of the pool, on all vertices. Rounding can put a tie above the best."""
    others = progress.pool.others_than(progress.labels)
    return [(min(objective, progress.objective), reduction.restored(labels)) for objective, labels in others]


def _result(
    problem: Problem, labels: Ints, progress: Progress, others: list[tuple[float, Ints]], is_open: bool = False
) -> Result:
    progress.show(final=True)
    objective, net_flow, coherence = progress.instance.evaluate(progress.labels)
    flows = flow_matrix(problem, labels)
    caveats, advised_lag = process_of(problem).caveats(labels, flows)
    advised_alpha = _alpha_if_coherence_rules(problem, net_flow, coherence)
    return Result(
        labels=labels,
        states=problem.states,
        objective=objective,
        net_flow=net_flow,
        coherence=coherence,
        flow_matrix=flows,
        bound=progress.bound,
        gap=progress.gap,
        bound_risk=progress.bound_risk,
        status=progress.status,
        method=progress.method,
        runtime=progress.deadline.elapsed(),
        nodes=progress.nodes,
        history=list(progress.history),
        pool=[(objective, labels), *others],
        caveats=(*caveats, *["coherence"] * (advised_alpha is not None)),
        lag=problem.lag,
        advised_lag=advised_lag,
        advised_alpha=advised_alpha,
        advised_circulation=bool({"open", "uneven"} & {*caveats}) and process_of(problem).has_sources(net_flow),
        constraints=_demands(problem, is_open),
        statistics=copy.deepcopy(progress.statistics),
        _input=input_of(problem),
    )


def _alpha_if_coherence_rules(problem: Problem, net_flow: float, coherence: float) -> float | None:
    """No alpha helps where there is no net flow to follow."""
    if (1 - problem.alpha) * coherence <= problem.alpha * net_flow or process_of(problem).is_symmetric:
        return None
    instance = instance_of(problem)
    advised = alpha_for_flow(instance.total, instance.total_flow)
    return advised if advised > instance.alpha else None


def _engine(method: str, options: dict[str, Any]) -> Callable[..., None]:
    for name in options.keys() - _METHOD_OPTIONS[method]:
        owners = " or ".join(f'method="{other}"' for other, names in _METHOD_OPTIONS.items() if name in names)
        raise ValueError(f"The option {name} needs {owners}." if owners else f"Unknown option {name!r}.")
    node_limit = options.pop("node_limit", None)
    node_limit = math.inf if node_limit is None else checks.integer("node_limit", node_limit, 0)
    if method == "mip":
        from .engines.mip.engine import run_mip
        from .engines.mip.options import checked_options

        return functools.partial(run_mip, options=checked_options(node_limit=node_limit, **options))
    if method == "lowrank":
        from .engines.lowrank.engine import run_lowrank

        return run_lowrank
    if method == "sdp":
        return functools.partial(run_sdp, node_limit=node_limit)
    return run_auto if method == "auto" else run_search
