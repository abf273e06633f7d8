"""One independent run of the search: some starts, then steps that improve the best of them."""

from typing import NamedTuple

from ....run.deadline import Deadline
from ..local import COLD, WARM, Candidate, LocalSearch, SearchGraph
from . import steps
from .spectral import spectral_labels

# Recombination ends each lap. The first step of a lap is a long one.
_STEPS = (
    steps.reheat,
    steps.move_groups,
    steps.resplit,
    steps.melt_region,
    steps.shift_region,
    steps.ejection_chains,
    steps.reheat,
    steps.melt_region,
    steps.shift_region,
    steps.ejection_chains,
)
# A few chains are too small a part of a large graph to pay for their scans.
_LONG_STEPS = tuple(step for step in _STEPS if step is not steps.ejection_chains)
_PIECES = 3
_VERTICES_FOR_SHORT_STEPS = 2_000


class Plan(NamedTuple):
    """What one run does. With parents it makes no starts of its own, and improves the first parent."""

    seed: tuple[int, ...]
    sweeps: int
    starts: int
    steps: int
    spectral: bool = False
    parents: tuple[Candidate, ...] = ()


class Outcome(NamedTuple):
    best: Candidate
    work: float


def run(graph: SearchGraph, plan: Plan, deadline: Deadline) -> Outcome | None:
    """Carry out the plan, as far as the deadline allows. None if it had passed already."""
    if deadline.passed():
        return None
    search = LocalSearch(plan.seed, deadline)
    best, *others = plan.parents or _starts(search, graph, plan)
    # Many short steps find more than a few long ones, but a large graph needs the time to cool.
    pieces, lap_steps = (_PIECES, _STEPS) if graph.n <= _VERTICES_FOR_SHORT_STEPS else (1, _LONG_STEPS)
    sweeps = max(plan.sweeps // (2 * pieces - 1), 2)
    for step in range(plan.steps * pieces):
        if deadline.passed():
            break
        lap, place = divmod(step, len(lap_steps) + 1)
        if place < len(lap_steps):
            candidate = lap_steps[place](search, graph, best.labels, sweeps if place else plan.sweeps)
        elif others:
            candidate = steps.recombine(search, graph, best.labels, others[lap % len(others)].labels, sweeps)
        else:
            continue
        if candidate.value >= best.value:
            best = candidate
    return Outcome(best, search.work)


def _starts(search: LocalSearch, graph: SearchGraph, plan: Plan) -> list[Candidate]:
    found: list[Candidate] = []
    if plan.spectral:
        large = graph.n > _VERTICES_FOR_SHORT_STEPS
        labels = spectral_labels(search, graph, plan.sweeps // 2 + 1 if large else plan.sweeps)
        if large:  # the order spreads slowly from this start, and only just below the melting point
            labels = search.anneal(graph, labels, 6 * plan.sweeps, 2.5 * WARM, 1.25 * WARM).labels
        found.append(search.anneal(graph, labels, plan.sweeps, 2 * WARM, 2 * COLD))
    while not found or (len(found) < plan.starts and not search.deadline.passed()):
        found.append(steps.fresh_start(search, graph, plan.sweeps))
    return sorted(found, key=lambda candidate: -candidate.value)
