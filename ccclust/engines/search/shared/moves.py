"""The two ways to improve a clustering of a large graph: annealing its vertices, and shifting ever larger groups."""

import functools

import numpy as np

from ccclust_kernels.arrays import Bytes, Groups
from ccclust_kernels.search.groups import choose_mates, merge_groups, shift_groups
from ccclust_kernels.search.heat_bath import heat_bath

from .graph import PackedSearchGraph, running_total
from .runner import WAVES, SweepRunner

# The last heat of an anneal, before its sweeps of descent.
_COLD = 0.004
_DESCENTS = 2
# Fewer groups than this shift one after the other, since a clash between two would cost much.
_GROUPS_FOR_THREADS = 1_000
# Coarsening ends when a level keeps this share of its groups.
_LEAST_SHRINKING = 0.9


def annealed(runner: SweepRunner, graph: PackedSearchGraph, labels: Bytes, sweeps: int, heat: float) -> Bytes:
    """Cool evenly from this heat, and descend. Where time is short it cools faster, so that it still ends cold."""
    both = np.tile(labels, 2)
    started = runner.now()
    done = 0
    left = sweeps + _DESCENTS
    while left > 0 and runner.seconds_left():
        _sweep(runner, graph, both, heat if left > _DESCENTS else 0.0)
        done = done + 1
        left = left - 1
        seconds_each = (runner.now() - started) / done
        # One slow sweep at the start of a long anneal says little, so only the end is ever hurried.
        if left * seconds_each > runner.seconds_left() and (10 * done >= left or done >= 10):
            runner.hurried = True
            left = int(runner.seconds_left() / seconds_each)
        heat -= (heat - _COLD) / max(left - _DESCENTS, 1)
    return both[: graph.n]


def descended(runner: SweepRunner, graph: PackedSearchGraph, labels: Bytes, most_sweeps: int) -> Bytes:
    """Move each vertex to its best cluster, until none moves."""
    both = np.tile(labels, 2)
    for _ in range(most_sweeps):
        if not runner.seconds_left() or not _sweep(runner, graph, both, 0.0):
            break
    return both[: graph.n]


def _sweep(runner: SweepRunner, graph: PackedSearchGraph, both: Bytes, heat: float) -> int:
    seed = int(runner.rng.integers(2**62))
    visit = functools.partial(heat_bath, graph.rows, both, graph.m, graph.scales, heat, seed)
    return runner.sweep(visit, graph.work_before, both)


def regrouped(runner: SweepRunner, graph: PackedSearchGraph, labels: Bytes) -> Bytes:
    """Merge each group with the neighbour that it fits best, shift the merged groups, and so on up to the whole graph.

    This removes the walls between regions that are each in good order, which single moves shift only by chance.
    """
    both = np.tile(labels, 2)
    vertices = np.arange(graph.n + 1, dtype=np.int32)
    groups = Groups(vertices[:-1], vertices, vertices[:-1])
    work_before = graph.work_before
    state = (graph.rows, both, graph.m)
    while runner.seconds_left():
        count = groups.starts.size - 1
        # Small groups appeal more, so that all grow alike. The noise gives other groups each time.
        appeal = np.divide(1 + runner.rng.random(count, np.float32), np.diff(groups.starts), dtype=np.float32)
        mates = np.empty(count, np.int32)
        runner.each(functools.partial(choose_mates, *state, groups, appeal, mates), 2 * work_before)
        if not runner.seconds_left():
            break
        groups = merge_groups(groups, mates)
        merged = groups.starts.size - 1
        if merged == 1 or merged > _LEAST_SHRINKING * count or not runner.seconds_left():
            break
        work_before = running_total(np.diff(graph.work_before).astype(np.int32)[groups.members])[groups.starts]
        waves = WAVES if merged >= _GROUPS_FOR_THREADS else merged
        runner.sweep(functools.partial(shift_groups, *state, groups), 2 * work_before, both, waves)
    return both[: graph.n]
