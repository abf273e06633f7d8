"""The engine of method="sdp": a short search, the proof, and more search only while the gap stays open."""

import math

from ccclust_kernels.core.work import SECONDS_PER_WORK

from ...core.instance import Instance
from ...run.job import Job
from ..search.engine import Search
from .proof import Proof
from .tree import Tree

# With its spares an instance then has under 1,024 vertices, as the triangle scan needs.
MAX_VERTICES = 1_000
MAX_CLUSTERS = 64
MAX_OFFSETS = 20_000_000  # n²m
# Once the proof has cost this many full searches, the search goes on to this effort.
_SEARCH_STAGES = ((1.0, 1.0), (40.0, 4.0))
# Within this gap a first clustering that the proof's rounding has not beaten is trusted, until the last stage. One that
# was beaten may be again, and a proof that jumps to a clustering short of the best takes several times as long.
_GAP_FOR_TRUST = 3e-3
# The first search mostly has the optimum at this effort. Below this size even that would be a good part of the proof.
_FIRST_EFFORT = 1 / 4
_VERTICES_FOR_FULL_START = 150


def run_sdp(job: Job, node_limit: float = math.inf, proof: Proof | None = None) -> None:
    if not fits(job.instance):
        raise ValueError(f'{limits(job.instance)}. Use method="lowrank" or "heuristic".')
    job.progress.method = "sdp"
    search = Search(job)
    prove(job, search, node_limit, proof)
    search.finish()


def fits(instance: Instance) -> bool:
    n = instance.n_vertices - instance.n_spares
    m = instance.n_clusters
    return n <= MAX_VERTICES and m <= MAX_CLUSTERS and n * n * m <= MAX_OFFSETS


def limits(instance: Instance) -> str:
    return (
        f'method="sdp" takes up to {MAX_VERTICES:,} vertices with weight, {MAX_CLUSTERS} clusters and '
        f"n²m = {MAX_OFFSETS:,}, not n = {instance.n_vertices - instance.n_spares:,} and m = {instance.n_clusters}"
    )


def iteration_seconds(instance: Instance) -> float:
    """Roughly, and the same on any machine."""
    return _iteration_work(instance.n_vertices, instance.n_clusters) * SECONDS_PER_WORK


def _iteration_work(n: int, m: int) -> float:
    """In the search's units. Counting work, not time, keeps a seed's result the same on any machine load."""
    return 3e4 + m // 2 * n * n * (0.22 * n + 60 + m)


def prove(job: Job, search: Search, node_limit: float = math.inf, proof: Proof | None = None) -> None:
    stages = list(_SEARCH_STAGES)
    spent = 0.0
    full_search = job.effort * search.full_work

    def after_round(n: int, iterations: int) -> None:
        nonlocal spent
        spent += iterations * _iteration_work(n, job.instance.n_clusters)
        due = stages and spent >= stages[0][0] * full_search
        is_trusted = job.progress.gap <= _GAP_FOR_TRUST and job.progress.objective == first_objective
        if due and (not is_trusted or spent >= stages[-1][0] * full_search):
            search.run(job.effort * stages.pop(0)[1])

    first_round = 10 * _iteration_work(job.instance.n_vertices, job.instance.n_clusters)
    if (4 * full_search + 2 * first_round) * SECONDS_PER_WORK > job.deadline.remaining():
        search.run(job.effort * stages.pop(0)[1])  # time is short, and a good clustering comes first
    else:
        search.run(_FIRST_EFFORT * job.effort * min(job.instance.n_vertices / _VERTICES_FOR_FULL_START, 1.0) ** 2)
    if job.progress.proved or job.deadline.passed() or not job.progress.has_clustering:
        return
    job.progress.method = "sdp"
    first_objective = job.progress.objective
    Tree(job, search, after_round, proof).run(node_limit)
    if (job.progress.node_limit_reached or job.progress.failure) and len(stages) == len(_SEARCH_STAGES):
        search.run(job.effort)
