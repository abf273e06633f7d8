"""One run of the search: some starts, or parents, and then steps that improve the best of them."""

import math
from typing import NamedTuple

from ccclust_kernels.search.levels import Level
from ccclust_kernels.search.walk import START

from ....core.labels import trivial_labels
from ....run.deadline import Deadline
from ..graph import SearchGraph
from ..local import Candidate, LocalSearch, random_stream, uniforms
from .multilevel import VCycle

# The sweeps of a usual anneal, for each cluster up to so many. Many short steps find more than a few long ones.
_SWEEPS_PER_CLUSTER = 2
_MOST_CLUSTERS = 15
# Where there are levels, they gain the most. The other steps get this share of their work.
_SHARE_FOR_STEPS = 1 / 3
_CHANCE_OF_A_PARTNER = 0.6  # in a V-cycle. Without one it finds larger groups.


class Plan(NamedTuple):
    """What one run does. It improves its best start, or else its first parent, until it has done this work in all.

    Its starts are longer than usual by the stretch.
    """

    seed: tuple[int, ...]
    starts: int = 0
    stretch: float = 1.0
    parents: tuple[Candidate, ...] = ()
    work: float = 0.0


class Outcome(NamedTuple):
    """The best clustering and the starts, with the work of all and of those."""

    best: Candidate
    starts: list[Candidate]
    work: float
    start_work: float


def run(graph: SearchGraph, finest: Level | None, plan: Plan, deadline: Deadline) -> Outcome | None:
    """Carry out the plan, as far as the deadline allows. None if that leaves nothing."""
    if deadline.passed():
        return None
    sweeps = _SWEEPS_PER_CLUSTER * min(graph.m, _MOST_CLUSTERS)
    first = plan.parents[0].labels if plan.parents else trivial_labels(graph.n, graph.m)
    search = LocalSearch(graph, first, plan.starts or len(plan.parents) - 1, random_stream(plan.seed), deadline)
    search.inherit(plan.parents)
    search.take_steps(START, math.ceil(plan.stretch * sweeps), plan.starts)
    start_work = search.work
    if finest is None:
        search.improve(plan.work - search.work, sweeps)
    else:
        _improve_on_levels(search, finest, plan.work, sweeps)
    if not (found := search.found):
        return None
    return Outcome(found[0], found[1 : 1 + plan.starts], search.work, start_work)


def _improve_on_levels(search: LocalSearch, finest: Level, work: float, sweeps: int) -> None:
    """At least once, since a start says little of its worth until its hubs have moved."""
    while not search.deadline.passed():
        before = search.work
        best, *partners = search.found
        luck = uniforms(search.random, 1)[0] / _CHANCE_OF_A_PARTNER
        partner = partners[int(luck * len(partners))] if luck < 1 else best
        search.refine(VCycle(search, finest).labels(best.labels, partner.labels), sweeps)
        search.improve(min(_SHARE_FOR_STEPS * (search.work - before), work - search.work), sweeps)
        if search.work >= work:
            break
