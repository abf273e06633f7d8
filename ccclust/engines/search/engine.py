"""The standalone search: many independent runs, or on a large graph one run that the threads share."""

import functools
import math
from typing import TYPE_CHECKING

from ccclust_kernels.arrays import Ints

from ...run.job import Job
from .graph import integer_graph
from .independent.rounds import IndependentRuns
from .local import SearchGraph

if TYPE_CHECKING:
    from .shared.run import SharedRun

# Past this size the work allows only a few runs, and one long run finds more than they do.
_VERTICES_FOR_ONE_RUN = 2_000
_MOST_CLUSTERS_FOR_ONE_RUN = 256  # it keeps a label in a byte


def run_search(job: Job) -> None:
    """The engine of method="heuristic"."""
    Search(job).run(job.effort)


class Search:
    """A search that can be continued. Its result does not depend on the number of threads."""

    def __init__(self, job: Job) -> None:
        self._instance = instance = job.instance
        self._runs: SharedRun | IndependentRuns
        if instance.n_vertices > _VERTICES_FOR_ONE_RUN and instance.n_clusters <= _MOST_CLUSTERS_FOR_ONE_RUN:
            from .shared import run  # small problems do not wait for its import

            self._runs = run.SharedRun(job)
        else:
            self._runs = IndependentRuns(job, self.graph)
        self.full_work = self._runs.full_work
        if job.initial is not None:
            self.adopt(job.initial)

    @functools.cached_property
    def graph(self) -> SearchGraph:
        """The graph for LocalSearch. It takes 40 bytes a pair, so on a large graph it is built only if asked for."""
        return SearchGraph(integer_graph(self._instance), self._instance.n_clusters)

    def adopt(self, labels: Ints) -> None:
        """Let later rounds build on a clustering that was found elsewhere."""
        self._runs.adopt(labels)

    def run(self, effort: float, rounds: float = math.inf) -> None:
        """Go on until the total work matches this effort, or this many rounds are done in all."""
        self._runs.run(effort, rounds)
