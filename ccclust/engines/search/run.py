"""One independent run of the search: some starts, then steps that improve the best of them."""

from typing import NamedTuple

from ...run.deadline import Deadline
from . import steps
from .local import Candidate, Landscape, LocalSearch
from .spectral import spectral_labels

# Recombination ends each lap. The first step of a lap is a long one.
_STEPS = (
    steps.reheat,
    steps.move_groups,
    steps.resplit,
    steps.melt_region,
    steps.rotate_region,
    steps.turn_some_strands,
    steps.reheat,
    steps.melt_region,
    steps.rotate_region,
    steps.turn_some_strands,
)
# A few strands are too small a part of a large graph to pay for their scans.
_LONG_STEPS = tuple(step for step in _STEPS if step is not steps.turn_some_strands)
_PIECES, _VERTICES_FOR_SHORT_STEPS = 3, 2_000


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
    # Many short steps find more than a few long ones, but a large graph needs the time to cool.
    pieces, lap_steps = (_PIECES, _STEPS) if landscape.n <= _VERTICES_FOR_SHORT_STEPS else (1, _LONG_STEPS)
    sweeps = max(plan.sweeps // (2 * pieces - 1), 2)
    for step in range(plan.steps * pieces):
        if deadline.passed():
            break
        lap, turn = divmod(step, len(lap_steps) + 1)
        if turn < len(lap_steps):
            candidate = lap_steps[turn](search, landscape, best.labels, sweeps if turn else plan.sweeps)
        elif others:
            candidate = steps.recombine(search, landscape, best.labels, others[lap % len(others)].labels, sweeps)
        else:
            continue
        if candidate.value >= best.value:
            best = candidate
    return Outcome(best, search.work)


def _starts(search: LocalSearch, landscape: Landscape, plan: Plan) -> list[Candidate]:
    found: list[Candidate] = []
    if plan.spectral:
        large = landscape.n > _VERTICES_FOR_SHORT_STEPS
        labels = spectral_labels(search, landscape, plan.sweeps // 2 + 1 if large else plan.sweeps)
        if large:  # the order spreads slowly from this start, and only just below the melting point
            labels = search.anneal(landscape, labels, 6 * plan.sweeps, 2.5 * steps.WARM, 1.25 * steps.WARM).labels
        found.append(search.anneal(landscape, labels, plan.sweeps, 2 * steps.WARM, 2 * steps.COLD))
    while not found or (len(found) < plan.starts and not search.deadline.passed()):
        found.append(steps.fresh_start(search, landscape, plan.sweeps))
    return sorted(found, key=lambda candidate: -candidate.value)
