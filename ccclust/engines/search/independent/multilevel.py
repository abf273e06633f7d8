"""A V-cycle: join the vertices into ever larger groups, and anneal the shifts of those, from the largest down.

With a partner, groups at first hold only vertices that the two clusterings shift alike, so that the anneal can take
each part from either. That is the combination of Sanders and Schulz's KaFFPaE, with shifts in place of blocks.
"""

import numpy as np

from ccclust_kernels.arrays import Indices, Ints
from ccclust_kernels.search.levels import Level, coarser_level, cool_level, join_best_mates, level_value

from ..local import LocalSearch, uniforms

# Light groups appeal more as mates, by this power of their strength, so that all grow alike.
_LIGHTNESS = 0.35
_LEAST_SHARE = 0.1  # of the weight between two groups, that they must earn to be joined
_LEAST_SHRINKING = 0.9  # a level that keeps more of its vertices is not worth its time
# The sweeps on a level as large as the finest. Smaller ones decide more, and get more, by the root of their size.
_SWEEPS = 6
_MOST_SWEEPS = 200
# The heat bath's first heat, give or take a factor of 2, and its last, relative to a typical norm.
_HOT = 0.5
_COLD = 0.02
_LIGHT_SCALE = 3  # in a group's own norms
_CHANCE_OF_BOLDNESS = 1 / 2  # which pays where hubs decide, and costs where many small parts do
_DESCENT = np.zeros(2)  # its heats
# In the units of ccclust_kernels.core.work.
_WORK_PER_ENTRY = 1.5
_WORK_PER_VISIT = 4
_WORK_PER_CLUSTER = 4
_WORK_PER_LEVEL = 50_000
_SWEEPS_TO_COARSEN = 4


class VCycle:
    """A bold cycle keeps the anneal of each level even at a loss, and so can reach a far optimum."""

    def __init__(self, search: LocalSearch, finest: Level) -> None:
        self._search = search
        self._finest = finest
        self._m = search.graph.m
        self._is_bold = uniforms(search.random, 1)[0] < _CHANCE_OF_BOLDNESS

    def labels(self, labels: Ints, partner: Ints) -> Indices:
        """New labels, which may leave clusters empty."""
        kinds = (partner - labels) % self._m
        return self._shifted(self._finest, labels.astype(np.int32), kinds.astype(np.int32))

    def _shifted(self, level: Level, labels: Indices, kinds: Indices) -> Indices:
        """After the anneals on all coarser levels. Only vertices of one kind are joined, while enough can be."""
        search = self._search
        n = labels.size
        appeal = (1 + uniforms(search.random, n)) / (level.strengths + 1) ** _LIGHTNESS
        groups, count = join_best_mates(level, labels, self._m, kinds, appeal.astype(np.float32), _LEAST_SHARE)
        if count > _LEAST_SHRINKING * n and kinds.any():
            return self._shifted(level, labels, np.zeros_like(kinds))
        search.work += _WORK_PER_LEVEL + _SWEEPS_TO_COARSEN * self._sweep_work(level)
        if count > _LEAST_SHRINKING * n or count == 1 or search.deadline.passed():
            return labels
        coarse = coarser_level(level, labels, self._m, groups, count)
        coarse_kinds = np.empty(count, np.int32)
        coarse_kinds[groups] = kinds
        shifts = self._shifted(coarse, np.zeros(count, np.int32), coarse_kinds)
        if not search.deadline.passed():
            shifts = self._annealed(coarse, shifts)
        return (labels + shifts[groups]) % self._m

    def _annealed(self, level: Level, labels: Indices) -> Indices:
        m = self._m
        random = self._search.random
        work = self._sweep_work(level)
        sweeps = min(int(_SWEEPS * (self._sweep_work(self._finest) / work) ** 0.5), _MOST_SWEEPS)
        hot = _HOT * 2 ** (2 * uniforms(random, 1)[0] - 1)
        heats = np.concatenate([np.linspace(hot, _COLD, sweeps), _DESCENT])
        typical = (level.norms * level.strengths).sum() / max(level.strengths.sum(), 1)
        scales = np.minimum(typical, _LIGHT_SCALE * level.norms)
        annealed = labels.copy()
        cool_level(level, annealed, m, scales, heats, random)
        self._search.work += (heats.size + _DESCENT.size) * work
        if self._is_bold or level_value(level, annealed, m) >= level_value(level, labels, m):
            return annealed
        cool_level(level, labels, m, scales, _DESCENT, random)
        return labels

    def _sweep_work(self, level: Level) -> float:
        visit = _WORK_PER_VISIT + _WORK_PER_CLUSTER * self._m
        return _WORK_PER_ENTRY * float(level.starts[-1]) + visit * level.norms.size
