"""The branch and cut: build the model, plug in, solve. It is the engine of method="mip", and of build_model."""

import contextlib
import dataclasses
import functools
import math
import threading
from collections.abc import Iterator
from concurrent.futures import Future

import numpy as np
from pyscipopt import SCIP_STAGE

from ccclust_kernels.arrays import Ints

from ...core.instance import Instance
from ...run.deadline import Deadline
from ...run.job import Job
from ...run.progress import Progress
from .additions import check_objective
from .branching import VertexBranching
from .formulations import check_size, compact, linearised
from .model import ScipModel
from .options import Options
from .plugin import Context
from .primal import include_heuristics
from .separators import include_separators
from .settings import apply_settings, switch_off_generic_methods
from .watcher import include_watchers, pass_on_deadline, report_bound, report_solution

# How long SCIP gets to wind up after the deadline.
_GRACE_SECONDS = 0.4
# Of the time left. The other heuristics find the reduced problem's best clustering early, and alone it needs its LPs.
_SHARE_TO_SPARSIFY = 0.04
_SHARE_TO_SPARSIFY_ALONE = 0.1
_PAIRS_KEPT = 0.03  # the paper's
_SEED = "randomization/randomseedshift"


class BranchAndCut:
    """A model with our plugins in it. It is built for a first job, and can then be solved for any on that instance.

    Attributes
    ----------
    is_built : bool
        False if that job's deadline came first.
    """

    def __init__(self, job: Job, options: Options, is_open: bool = False, symmetric: bool = True) -> None:
        instance = job.instance
        formulation = compact(instance, lazy=True) if options.formulation == "cc" else linearised(instance)
        self.model = ScipModel(formulation, symmetric)
        self._context = context = Context(self.model, options, is_open, job)
        scip = self.model.scip
        switch_off_generic_methods(scip, but_first_solutions=is_open)
        include_separators(context)
        include_heuristics(context, functools.partial(_sparsify_within, options))
        scip.includeBranchrule(VertexBranching(context), "vertex", "one vertex's cluster", 10**6, -1, 1.0)
        include_watchers(context)
        apply_settings(context)
        self.is_built = self.model.build(job.deadline)

    def solve(self, job: Job) -> None:
        scip = self.model.scip
        if scip.getStage() != SCIP_STAGE.PROBLEM:
            scip.freeTransform()
        job.progress.method = "mip"
        if self._context.is_open:
            check_objective(self.model)
            self._try_the_start(job)
        elif job.initial is not None:
            scip.addSol(self.model.solution(job.initial))
        self._optimize(job)

    def _optimize(self, job: Job) -> None:
        context = self._context
        scip = self.model.scip
        progress = job.progress
        for usage in scip.usage.values():
            usage.update(calls=0, seconds=0.0, cuts=0)
        progress.statistics |= {
            "root_bound": progress.bound,
            "lp_iterations": 0,
            "scip_seconds": 0.0,
            "incumbent_found_by": "start" if job.initial is None else "initial",
            "plugins": scip.usage,
        }
        with self._working_on(job):
            try:
                scip.optimizeNogil()
            except Exception as error:  # PySCIPOpt has no narrower class for an LP that it cannot solve
                progress.failure = f"The branch and cut failed ({error})"
            if progress.failure or scip.error is not None:
                return
            if scip.getNSols():
                report_solution(context, "scip")
            report_bound(context)
        progress.node_limit_reached = "nodelimit" in scip.getStatus()
        progress.is_infeasible = scip.getStatus() == "infeasible"
        if scip.getStatus() == "timelimit":
            job.deadline.expire()

    @contextlib.contextmanager
    def _working_on(self, job: Job) -> Iterator[None]:
        """Afterwards the parameters are the user's own again, and the plugins report to nobody."""
        context = self._context
        scip = self.model.scip
        seed = scip.getParam(_SEED)
        with scip.raising_errors():
            context.job, context.time_limit = job, scip.getParam("limits/time")
            scip.setParam(_SEED, seed or job.seed % 2**31)
            scip.hideOutput(scip.getParam("display/verblevel") == 0)  # which alone lets warnings through
            pass_on_deadline(context)
            try:
                yield
            finally:
                context.job, context.time_limit = idle_job(job.instance), None
                scip.setParam(_SEED, seed)
                scip.hideOutput(False)

    def _try_the_start(self, job: Job) -> None:
        """In an open model, a start counts only once SCIP has accepted it."""
        scip = self.model.scip
        labels = job.instance.first_labels() if job.initial is None else job.initial
        if labels is None:
            return
        solution = self.model.solution(labels)
        with scip.raising_errors():
            is_feasible = scip.checkSol(solution, printreason=False, original=True)
        if is_feasible and job.initial is not None:
            scip.addSol(solution, free=False)
        scip.freeSol(solution)
        if is_feasible or (job.initial is not None and self._can_complete(labels, job.deadline)):
            job.progress.offer(labels)
        elif job.initial is not None and not job.deadline.passed():
            raise ValueError("initial must meet the model's rows, and breaks one.")

    def _can_complete(self, labels: Ints, deadline: Deadline) -> bool:
        """Whether the user's own variables have values that go with these labels. SCIP keeps that solution."""
        model = self.model
        if not model.added_variables():
            return False
        rows = [model.scip.addCons(variable >= 1) for variable in model.chosen(labels)]
        job = idle_job(model.formulation.instance, deadline)
        try:
            self._optimize(job)
        finally:
            model.scip.freeTransform()
            for row in rows:
                model.scip.delCons(row)
        return job.progress.has_clustering


def idle_job(instance: Instance, deadline: Deadline | None = None) -> Job:
    """One whose result nobody reads, as when a user calls SCIP directly."""
    deadline = deadline or Deadline()
    return Job(instance, deadline, Progress(instance, deadline, is_open=True))


def run_mip(job: Job, options: Options) -> None:
    """Solve in a thread, since SCIP cannot be stopped within an LP. If it is late, it is left to end by itself."""
    check_size(job.instance, options.formulation)
    job.progress.method = "mip"
    done: Future[None] = Future()

    def work() -> None:
        try:
            _build_and_solve(job, options)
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


def _build_and_solve(job: Job, options: Options) -> None:
    built = BranchAndCut(job, options)
    try:
        if built.is_built:
            built.solve(job)
    finally:
        built.model.scip.free()  # the model and its plugins refer to each other


def _sparsify_within(options: Options, job: Job) -> Ints | None:
    share = _SHARE_TO_SPARSIFY if len(options.heuristics) > 1 else _SHARE_TO_SPARSIFY_ALONE
    deadline = Deadline(share * job.deadline.remaining(), job.deadline)
    return sparsified_labels(job.instance, _PAIRS_KEPT, options, job.seed, deadline)


def sparsified_labels(instance: Instance, keep: float, options: Options, seed: int, deadline: Deadline) -> Ints | None:
    """The best labels after the root node of the problem on its heaviest pairs. keep is a share of all pairs."""
    n = instance.n_vertices
    weights = instance.pairs.forward + instance.pairs.backward
    heaviest = np.argsort(-weights, kind="stable")[: math.ceil(keep * n * (n - 1) / 2)]
    reduced = instance.with_pairs(np.sort(heaviest))
    others = tuple(name for name in options.heuristics if name != "sparsify")
    job = Job(reduced, deadline, Progress(reduced, deadline), seed=seed)
    run_mip(job, dataclasses.replace(options, heuristics=others, node_limit=1, scip_params={}))
    return job.progress.labels if job.progress.has_clustering else None
