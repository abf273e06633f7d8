"""A large problem as a packed graph, with what annealing needs to know of it."""

import collections
import contextlib
import functools
import math

import numpy as np

from ccclust_kernels.arrays import Bytes, Indices, Ints, PackedGraph
from ccclust_kernels.core.packed import ENTRY, LEAST_WEIGHT, measure_rows, pack_pairs
from ccclust_kernels.search.steps import fill_empty_clusters

from ....core.instance import Instance
from .runner import SweepRunner

_PAIRS_AT_ONCE = 2**20


def running_total(amounts: Ints | Indices) -> Ints:
    """The sum of the whole numbers before each, and then of all."""
    totals = np.zeros(amounts.size + 1, np.int64)
    np.cumsum(amounts, dtype=np.int64, out=totals[1:])
    return totals


def visit_work(instance: Instance) -> Indices:
    """The work of visiting each vertex, in the units of ccclust_kernels.core.work."""
    return 2 * instance.degrees + 10 + 2 * instance.n_clusters


def weight_unit(instance: Instance) -> float:
    """What the weights are multiplied by. The mean strength is then 1 to 2, and no weight is over n."""
    if not instance.scale > 0:
        return 0.0
    unit = instance.n_vertices / instance.scale
    pairs = instance.pairs
    # Counts are multiples of the least. With that a power of two they are stored exactly, and their ties stay ties.
    least = np.maximum(pairs.forward[:_PAIRS_AT_ONCE], pairs.backward[:_PAIRS_AT_ONCE]).min()
    return unit / (2 * math.frexp(unit * least)[0] or 1.0)


def packed_graph(instance: Instance, runner: SweepRunner) -> PackedGraph | None:
    """The problem's graph, or None if the time runs out first."""
    starts = running_total(instance.degrees).astype(np.int32)
    count = instance.pairs.first.size
    graph = PackedGraph(starts, np.empty(2 * count, ENTRY))
    pack = functools.partial(pack_pairs, instance.pairs, instance.alpha, weight_unit(instance), graph)
    blocks = collections.deque(range(0, count, _PAIRS_AT_ONCE))

    def fill(from_back: int) -> None:
        # Wherever the two ends meet, each row comes out the same.
        cursors = starts[1:] - 1 if from_back else starts[:-1].copy()
        with contextlib.suppress(IndexError):
            while runner.seconds_left():
                start = blocks.pop() if from_back else blocks.popleft()
                stop = min(start + _PAIRS_AT_ONCE, count)
                pack(cursors, *((stop - 1, start - 1, -1) if from_back else (start, stop, 1)))

    runner.team.each(fill, 2)
    return None if blocks else graph


class PackedSearchGraph:
    """strengths and norms are the sum and the Euclidean norm of each vertex's absolute weights."""

    def __init__(self, instance: Instance, rows: PackedGraph, runner: SweepRunner) -> None:
        self.rows = rows
        self.n = instance.n_vertices
        self.m = instance.n_clusters
        self.work_before = running_total(visit_work(instance))
        self.strengths, self.norms = strengths, norms = np.empty((2, self.n), np.float32)
        runner.each(functools.partial(measure_rows, rows, strengths, norms), self.work_before)
        np.maximum(strengths, LEAST_WEIGHT, out=strengths)
        self.total_strength = float(strengths.sum(dtype=np.float64))
        # The norm is the size of the pull that random neighbours have. Vertices far lighter than a typical unit of
        # weight run cooler, or they would flip on every visit to no purpose.
        typical = float((strengths * norms).sum(dtype=np.float64) / self.total_strength)
        self.scales = np.minimum(typical, 3 * norms)

    def filled(self, labels: Bytes) -> Ints:
        """Feasible labels: each empty cluster gets the lightest vertex that can be spared."""
        feasible = labels.astype(np.int64)
        fill_empty_clusters(feasible, self.m, self.strengths)
        return feasible
