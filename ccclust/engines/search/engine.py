"""The standalone search: many runs, or on a large graph one run that the threads share."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING

from ccclust_kernels.arrays import Ints, RandomState

from ...run.job import Job
from .graph import SearchGraph
from .independent.rounds import IndependentRuns
from .local import refined

if TYPE_CHECKING:
    from .constrained.graph import ConstrainedGraph
    from .constrained.runs import ConstrainedRuns
    from .shared.run import SharedRun

# Past either size the work allows only a few runs, and their graph would take much memory, and long to build.
_VERTICES_FOR_ONE_RUN = 10_000
_PAIRS_FOR_ONE_RUN = 2_000_000
_MOST_CLUSTERS_FOR_ONE_RUN = 256  # it keeps a label in a byte, so that all fit in the processor's cache
_GROWTH = 2  # of the effort in an endless search, so that the stage which is cut short is at most half of it


def run_search(job: Job) -> None:
    """The engine of method="heuristic"."""
    search = Search(job)
    search.run(job.effort)
    search.finish()


class Search:
    """A search that can be continued. Its result does not depend on the number of threads."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._effort = job.effort
        self._within: ConstrainedGraph | None = None
        self._runs: SharedRun | IndependentRuns | ConstrainedRuns
        if job.instance.constraints is None:
            self._runs = _free_runs(job, lambda: self._graph)
        else:
            from .constrained import graph, runs  # free problems do not wait for their import

            self._within = within = graph.ConstrainedGraph(job.instance)
            self._runs = runs.ConstrainedRuns(job, within, lambda free: _free_runs(free, lambda: within.search_graph))
        self.full_work = self._runs.full_work
        if job.initial is not None:
            self.adopt(job.initial)

    @functools.cached_property
    def _graph(self) -> SearchGraph:
        """The graph for LocalSearch. It takes 40 bytes a pair, so on a large graph it is built only if asked for."""
        return SearchGraph(self._job.instance)

    def refined(self, labels: Ints, sweeps: int, random: RandomState) -> Ints | None:
        """A feasible local optimum near any labels. None if the deadline has passed, or none was found."""
        if self._within is None:
            return refined(self._graph, labels, sweeps, random, self._job.deadline)
        from .constrained.walk import walked

        return walked(self._within, labels, 0, random, self._job.deadline, sweeps)

    def adopt(self, labels: Ints) -> None:
        """Let later rounds build on a clustering that was found elsewhere."""
        self._runs.adopt(labels)

    def run(self, effort: float) -> None:
        """Go on until the total work matches this effort."""
        self._effort = effort
        self._runs.run(effort)

    def finish(self) -> None:
        """If the job is endless, go on until the time is up or the clustering is proved.

        So does a search in which the clock has had a say, so that its status tells of that.
        """
        job = self._job
        goes_on = job.is_endless or getattr(self._runs, "is_hurried", False)
        while goes_on and not job.deadline.passed() and not job.progress.proved:
            self.run(_GROWTH * self._effort)


def _free_runs(job: Job, graph: Callable[[], SearchGraph]) -> "SharedRun | IndependentRuns":
    instance = job.instance
    is_large = instance.n_vertices > _VERTICES_FOR_ONE_RUN or instance.pairs.first.size > _PAIRS_FOR_ONE_RUN
    if is_large and instance.n_clusters <= _MOST_CLUSTERS_FOR_ONE_RUN:
        from .shared import run  # small problems do not wait for its import

        return run.SharedRun(job)
    return IndependentRuns(job, graph())
