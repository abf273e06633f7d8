"""A second process that helps to fill an empty kernel cache. Numba compiles on one thread of a process at a time.

The helper runs toy problems through the kernels that the command needs last, and the command finds them in the cache.
"""

import contextlib
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence

import numpy as np

from ccclust_kernels.jit import on_first_compilation

from ..core.instance import Instance
from ..core.weights import weighted_pairs
from ..run.deadline import Deadline
from ..run.threads import Team, default_threads

_N_VERTICES = 12
_N_CLUSTERS = 4


@contextlib.contextmanager
def compiling_ahead(parts: Sequence[str], threads: int | None) -> Iterator[None]:
    """Once a kernel has to be compiled within the block, a helper compiles these parts, until the block ends."""
    helpers: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        if parts and (threads or default_threads()) > 1:
            # It must import what this process does, and nothing from the folder that it is run in.
            command = [sys.executable, "-P", "-m", __name__, *parts]
            environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
            quiet = subprocess.DEVNULL
            with contextlib.suppress(OSError):  # the command can do without it
                helpers.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment))

    try:
        with on_first_compilation(start):
            yield
    finally:
        for helper in helpers:
            helper.kill()
            helper.wait()


def _toy_instance() -> Instance:
    weights = np.random.default_rng(0).random((_N_VERTICES, _N_VERTICES))
    return Instance(weighted_pairs(weights), _N_VERTICES, _N_CLUSTERS, 0.5)


def _steps_of_the_search() -> None:
    from ..engines.search.graph import integer_graph
    from ..engines.search.independent import steps
    from ..engines.search.local import Candidate, LocalSearch, SearchGraph

    class WithoutAnnealing(LocalSearch):
        """The command compiles that first."""

        def anneal(self, graph: SearchGraph, labels: np.ndarray, *_: object, **__: object) -> Candidate:
            return Candidate(0.0, labels)

    graph = SearchGraph(integer_graph(_toy_instance()), _N_CLUSTERS)
    for step in (steps.ejection_chains, steps.melt_region, steps.move_groups):
        step(WithoutAnnealing((0,), Deadline()), graph, np.arange(_N_VERTICES) % _N_CLUSTERS, 1)


def _first_round() -> None:
    from ..engines.sdp.admm import Relaxation
    from ..engines.sdp.subproblem import Subproblem

    Relaxation(Subproblem.of(_toy_instance()), None, Team(1), Deadline()).iterate(1)


def _later_rounds() -> None:
    from ..engines.sdp.admm import Relaxation
    from ..engines.sdp.separator import Separator
    from ..engines.sdp.subproblem import Subproblem

    relaxation = Relaxation(Subproblem.of(_toy_instance()), None, Team(1), Deadline())
    relaxation.renew_cuts(Separator(_N_CLUSTERS, Team(1), Deadline()), relaxation.offsets())
    relaxation.iterate(1)


def _separators() -> None:
    from .. import separation

    y, z = np.full((2, _N_VERTICES, _N_VERTICES), 0.4)
    for separator in (separation.triangle, separation.subtour, separation.partition):
        separator(y, z, _N_CLUSTERS)


PARTS = {"steps": _steps_of_the_search, "sdp": _first_round, "sdp-cuts": _later_rounds, "separators": _separators}

if __name__ == "__main__":
    for part in sys.argv[1:]:
        PARTS[part]()
