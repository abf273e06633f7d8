"""A user's constraints on the stages. They concern only the states that take part in a cycle."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ..core.stated import Stated, StateNumbers, flag
from ..core.states import State
from ..problem import Problem, instance_of
from ..run.deadline import Deadline

MOST_STAGES = 100  # that find_cycle takes


def stated_for_each(stated: Stated, states: Sequence[State], parts: Sequence[Ints]) -> list[Stated]:
    """For each part of the states, the constraints on those. Bounds on the stages hold in every part."""
    if not stated:
        return [stated] * len(parts)
    numbers = StateNumbers(states)
    part_of = np.full(len(states), -1)
    for number, kept in enumerate(parts):
        part_of[kept] = number

    def parts_of(option: str, group: Sequence[State]) -> Ints:
        found = part_of[numbers.of(option, group)]
        for outside in np.flatnonzero(found < 0)[:1]:
            raise ValueError(f"{option} ({flag(option)}) names {group[outside]!r}, which takes no part in a cycle.")
        if option == "together" and found.min() < found.max():
            one, other = group[int(found.argmin())], group[int(found.argmax())]
            raise ValueError(f"together (--together) joins {one!r} and {other!r}, which lie in separate cycles.")
        return found

    fixed = list(zip(stated.fixed, parts_of("fixed", [state for state, _ in stated.fixed]), strict=True))
    together = [(group, parts_of("together", group)[0]) for group in stated.together]
    apart = [list(zip(group, parts_of("apart", group), strict=True)) for group in stated.apart]

    def in_part(number: int) -> Stated:
        within = (tuple(state for state, part in group if part == number) for group in apart)
        return replace(
            stated,
            fixed=tuple(pair for pair, part in fixed if part == number),
            together=tuple(group for group, part in together if part == number),
            apart=tuple(group for group in within if len(group) > 1),
        )

    return [in_part(number) for number in range(len(parts))]


def allowed_stages(stated: Stated, states: Sequence[State], kept: Ints, weights: Floats, natural: int) -> int:
    """The number nearest to the natural one that the constraints allow, or else that, whose error then says why."""
    from ..core.feasibility import Resolver

    own = [states[state] for state in kept]
    numbers = sorted(range(3, min(kept.size, MOST_STAGES) + 1), key=lambda m: abs(m - natural))
    return next((m for m in numbers if Resolver(own, weights, m).may_hold(stated)), natural)


def brought_within(problem: Problem, labels: Ints, seed: int) -> Ints | None:
    """These labels, shifted, if they then meet the constraints. Else the end of a descent from them, if it does."""
    from ..engines.search.constrained.graph import ConstrainedGraph
    from ..engines.search.constrained.walk import walked
    from ..engines.search.local import random_stream

    instance = instance_of(problem)
    if instance.is_feasible(aligned := instance.aligned(labels)):
        return aligned
    return walked(ConstrainedGraph(instance), labels, 0, random_stream((seed,)), Deadline())
