"""The engine of method="mip": build the model, plug in, solve."""

import dataclasses
import functools
import logging
import math
import threading
from concurrent.futures import Future

import numpy as np

from ccclust_kernels.arrays import Ints

from ...core.instance import Instance
from ...run.deadline import Deadline
from ...run.job import Job
from ...run.progress import Progress
from .branching import VertexBranching
from .formulations import check_size, compact, linearised
from .model import ScipModel
from .options import Options
from .plugin import Context
from .primal import include_heuristics
from .separators import include_separators
from .settings import apply_settings, switch_off_generic_methods
from .watcher import Watcher, pass_on_deadline, report_bound

# How long SCIP gets to wind up after the deadline.
_GRACE_SECONDS = 0.4
# Of the time left. The other heuristics find the reduced problem's best clustering early, and alone it needs its LPs.
_SHARE_TO_SPARSIFY = 0.04
_SHARE_TO_SPARSIFY_ALONE = 0.1
_PAIRS_KEPT = 0.03  # the paper's
_log = logging.getLogger("ccclust.mip")


def run_mip(job: Job, options: Options) -> None:
    """Solve in a thread, since SCIP cannot be stopped within an LP. If it is late, it is left to end by itself."""
    check_size(job.instance, options.formulation)
    job.progress.method = "mip"
    done: Future[None] = Future()

    def work() -> None:
        try:
            _branch_and_cut(job, options)
            done.set_result(None)
        except BaseException as error:
            done.set_exception(error)

    worker = threading.Thread(target=work, name="ccclust-mip")
    worker.start()
    while worker.is_alive() and not job.deadline.passed():
        worker.join(0.05)
        job.progress.show()
    worker.join(_GRACE_SECONDS)
    if done.done():
        done.result()


def _branch_and_cut(job: Job, options: Options) -> None:
    model = ScipModel(compact(job.instance, lazy=True) if options.formulation == "cc" else linearised(job.instance))
    context = Context(job, options, model)
    scip = model.scip
    try:
        switch_off_generic_methods(scip)
        include_separators(context)
        include_heuristics(context, functools.partial(_sparsify_within, options))
        scip.includeBranchrule(VertexBranching(context), "vertex", "one vertex's cluster", 10**6, -1, 1.0)
        scip.includeEventhdlr(Watcher(context), "watcher", "reports progress")
        apply_settings(context)
        if not model.build(job.deadline):
            return
        if job.initial is not None:
            scip.addSol(model.solution(job.initial))
        pass_on_deadline(context)
        try:
            scip.optimizeNogil()
        except Exception as error:  # PySCIPOpt has no narrower class for an LP that it cannot solve
            job.progress.failure = f"The branch and cut failed ({error})"
        if context.error is not None:
            raise context.error
        if job.progress.failure:
            return
        if scip.getNSols():
            job.progress.offer(model.labels(scip.getBestSol()))
        report_bound(context)
        job.progress.node_limit_reached = "nodelimit" in scip.getStatus()
        if scip.getStatus() == "timelimit":
            job.deadline.expire()
        plugins = {name: (seconds, context.calls[name]) for name, seconds in context.seconds.items()}
        _log.debug("%.3f s in SCIP, with these seconds and calls of plugins: %s", scip.getSolvingTime(), plugins)
    finally:
        scip.free()  # the model and its plugins refer to each other


def _sparsify_within(options: Options, job: Job) -> Ints:
    share = _SHARE_TO_SPARSIFY if len(options.heuristics) > 1 else _SHARE_TO_SPARSIFY_ALONE
    deadline = Deadline(share * job.deadline.remaining(), job.deadline)
    return sparsified_labels(job.instance, _PAIRS_KEPT, options, job.seed, deadline)


def sparsified_labels(instance: Instance, keep: float, options: Options, seed: int, deadline: Deadline) -> Ints:
    """The best labels after the root node of the problem on its heaviest pairs. keep is a share of all pairs."""
    n = instance.n_vertices
    weights = instance.pairs.forward + instance.pairs.backward
    heaviest = np.argsort(-weights, kind="stable")[: math.ceil(keep * n * (n - 1) / 2)]
    reduced = instance.with_pairs(np.sort(heaviest))
    others = tuple(name for name in options.heuristics if name != "sparsify")
    job = Job(reduced, deadline, Progress(reduced, deadline), seed=seed)
    run_mip(job, dataclasses.replace(options, heuristics=others, node_limit=1, scip_params={}))
    return job.progress.labels
