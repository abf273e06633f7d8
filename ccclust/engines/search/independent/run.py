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
# Many short steps find more than a few long ones, so each step of a plan is made as this many.
_PIECES = 3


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
    sweeps = max(plan.sweeps // (2 * _PIECES - 1), 2)
    for step in range(plan.steps * _PIECES):
        if deadline.passed():
            break
        lap, place = divmod(step, len(_STEPS) + 1)
        if place < len(_STEPS):
            candidate = _STEPS[place](search, graph, best.labels, sweeps if place else plan.sweeps)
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
        labels = spectral_labels(search, graph, plan.sweeps)
        found.append(search.anneal(graph, labels, plan.sweeps, 2 * WARM, 2 * COLD))
    while not found or (len(found) < plan.starts and not search.deadline.passed()):
        found.append(steps.fresh_start(search, graph, plan.sweeps))
    return sorted(found, key=lambda candidate: -candidate.value)
