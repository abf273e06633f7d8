"""The search within constraints: the free search on the merged graph gives starts, and walks go on from those."""

import functools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

import numpy as np

from ccclust_kernels.arrays import Ints
from ccclust_kernels.search.anneal import HOT, MILD, WARM

from ....run.deadline import Deadline
from ....run.job import Job
from ....run.progress import Progress
from ..local import random_stream
from .enumeration import enumerated, is_small
from .graph import ConstrainedGraph
from .walk import USUAL_SWEEPS, Walk

_WALKS = 2
_SHARE_OF_FREE_WORK = 0.5  # that the walks get together
_LEAST_WORK = 3e7  # at effort 1, since a free search that is done at once says little of how hard the constraints are
_WORK_TO_GIVE_UP = 1e9  # at effort 1, while no clustering meets the constraints
_SHARE_OF_TIME = 0.5  # that the free search may take
_FEWEST_STEPS = 3  # for which a walk has work
_FEWEST_SWEEPS = 4
_WORK_FOR_THREADS = 1e6  # in a step. A shorter one is mostly Python, and threads would queue for the GIL.


class FreeRuns(Protocol):
    full_work: float

    @property
    def work(self) -> float: ...
    def adopt(self, labels: Ints) -> None: ...
    def run(self, effort: float) -> None: ...


class ConstrainedRuns:
    """The free problem is a relaxation. So where its best clustering meets the constraints, no walk is needed."""

    def __init__(self, job: Job, graph: ConstrainedGraph, free_runs: Callable[[Job], FreeRuns]) -> None:
        self._job = job
        self._graph = graph
        deadline = Deadline(whole=job.deadline)
        progress = Progress(graph.merged, deadline, job.progress.gap_tolerance)
        self._free_job = replace(job, instance=graph.merged, deadline=deadline, progress=progress, initial=None)
        self._free = free_runs(self._free_job)
        self.full_work = (1 + _SHARE_OF_FREE_WORK) * self._free.full_work
        self._walks: list[Walk] = []
        self._adopted: list[Ints] = []
        self._free_best: Ints | None = None
        self._work_before = 0.0

    @property
    def is_hurried(self) -> bool:
        """Whether the clock has cut the free search short. The result is then not repeatable."""
        return self._free_job.deadline.passed()

    def adopt(self, labels: Ints) -> None:
        self._adopted = [labels[self._graph.heads]]
        self._free.adopt(self._adopted[0])

    def run(self, effort: float) -> None:
        job = self._job
        if job.progress.proved or (job.deadline.passed() and job.progress.has_clustering):
            return
        if is_small(self._graph):
            if (labels := self._enumerated) is not None:
                job.progress.offer(labels)
            return
        free = self._free_job
        free.deadline.seconds = free.deadline.elapsed() + _SHARE_OF_TIME * job.deadline.remaining()
        self._free.run(effort)
        if not free.deadline.passed():
            free.deadline.seconds = math.inf  # while others have their turn
        found = [free.progress.labels, *(labels for _, labels in free.progress.pool.others_than(free.progress.labels))]
        for labels in found:
            job.progress.offer(labels[self._graph.groups])
        if self.is_hurried or not job.instance.is_feasible(job.instance.aligned(found[0][self._graph.groups])):
            work = max(_SHARE_OF_FREE_WORK * self._free.work, effort * _LEAST_WORK)
            self._walk(found[0], max(work - self._work_before, 0.0) / _WALKS)
            self._work_before = max(work, self._work_before)
        while not job.deadline.passed() and not job.progress.proved and self._still_seeks(effort):
            self._walk(found[0], max(self._work_before, _LEAST_WORK) / _WALKS)
            self._work_before += max(self._work_before, _LEAST_WORK)

    @functools.cached_property
    def _enumerated(self) -> Ints | None:
        return enumerated(self._graph)

    def _still_seeks(self, effort: float) -> bool:
        return not self._job.progress.has_clustering and self._work_before < max(effort, 1.0) * _WORK_TO_GIVE_UP

    def _walk(self, free_best: Ints, work: float) -> None:
        """The first walk goes on from the free clustering, and the others from the melt or an adopted one."""
        job = self._job
        graph = self._graph
        if not self._walks:
            streams = [random_stream((job.seed, 2**33, number)) for number in range(_WALKS)]
            self._walks = [Walk(graph, free_best, random, job.deadline) for random in streams]
        is_new = self._free_best is None or not np.array_equal(free_best, self._free_best)
        self._free_best = free_best
        adopted, self._adopted = self._adopted, []
        sweeps = _sweeps_of_a_step(work / self._walks[0].sweep_work)

        def go(number: int) -> None:
            walk = self._walks[number]
            limit = walk.work + work
            starts = []
            if number == 0 and is_new:
                walk.refine(free_best, 0)  # even if the time is up, since the free clustering is of no use as it is
                starts = [(free_best, WARM)]
            elif number:
                starts = [*([(free_best, HOT)] if walk.best is None else []), *((labels, MILD) for labels in adopted)]
            for labels, heat in starts:
                if not job.deadline.passed():
                    walk.refine(labels, sweeps, heat)
            while walk.work + sweeps * walk.sweep_work / 2 < limit and not job.deadline.passed():
                walk.step(sweeps)

        job.team.each(go, _WALKS, sweeps * self._walks[0].sweep_work >= _WORK_FOR_THREADS)
        for walk in self._walks:
            if walk.best is not None:
                job.progress.offer(walk.best.labels[graph.groups])


def _sweeps_of_a_step(sweeps_in_all: float) -> int:
    """More work goes half to more steps, and half to longer ones."""
    wanted = max(USUAL_SWEEPS, math.sqrt(sweeps_in_all) / 2)
    return int(max(min(wanted, sweeps_in_all / _FEWEST_STEPS), _FEWEST_SWEEPS))
