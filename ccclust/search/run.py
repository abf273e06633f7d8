"""One independent run of the search: some starts, then steps that improve the best of them."""

from typing import NamedTuple

from .._deadline import Deadline
from . import steps
from .local import Candidate, Landscape, LocalSearch
from .spectral import spectral_labels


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


def run(landscape: Landscape, plan: Plan, deadline: Deadline) -> Outcome | None:
    """Carry out the plan, as far as the deadline allows. None if it had passed already."""
    if deadline.passed():
        return None
    search = LocalSearch(plan.seed, deadline)
    best, *others = plan.parents or _starts(search, landscape, plan)
    for step in range(plan.steps):
        if deadline.passed():
            break
        if step % 4 == 3 and others:
            partner = others[step // 4 % len(others)]
            candidate = steps.recombine(search, landscape, best.labels, partner.labels, plan.sweeps)
        else:
            improve = (steps.reheat, steps.move_groups, steps.resplit, steps.reheat)[step % 4]
            candidate = improve(search, landscape, best.labels, plan.sweeps)
        if candidate.value >= best.value:
            best = candidate
    return Outcome(best, search.work)


def _starts(search: LocalSearch, landscape: Landscape, plan: Plan) -> list[Candidate]:
    found: list[Candidate] = []
    if plan.spectral:
        labels = spectral_labels(search, landscape, plan.sweeps)
        found.append(search.anneal(landscape, labels, plan.sweeps, 2 * steps.WARM, 2 * steps.COLD))
    while not found or (len(found) < plan.starts and not search.deadline.passed()):
        found.append(steps.fresh_start(search, landscape, plan.sweeps))
    return sorted(found, key=lambda candidate: -candidate.value)
