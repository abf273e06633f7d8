"""A start from phases that advance by one cluster along each arc: the leading eigenvector of a Hermitian matrix."""

import functools

import numpy as np

from ccclust_kernels.arrays import Bytes
from ccclust_kernels.search.power_step import advance_phases

from .graph import PackedSearchGraph
from .runner import SweepRunner

# The phases have settled when those of a sample agree this well with the last ones.
_SAMPLE = 2_000
_AGREEMENT = 0.98
# No phase grows past this many times the typical size, or a few small and tidy pieces would drown all the rest.
_CAP = 2.5
_LEAST_SIZE = 1e-6


class PowerIteration:
    """A power iteration that can be continued. Unlike a library's eigensolver, it has an answer at any moment."""

    def __init__(self, runner: SweepRunner, graph: PackedSearchGraph) -> None:
        self._runner = runner
        self._graph = graph
        self._vector = (runner.rng.random(2 * graph.n, np.float32) - 0.5).view(np.complex64)
        self._previous = np.zeros_like(self._vector)
        # The share of a vertex's phase that its neighbours send straight back. Without it, noise grows far slower.
        share = (graph.norms / graph.strengths) ** 2
        self._echoes = share * (1 - share)
        self._size = self._last_size = 1.0
        self._mean = 0j
        self._angles = np.zeros(graph.n, np.float32)
        self._sample = slice(None, None, graph.n // _SAMPLE + 1)
        self.settled = False

    def advance(self, steps: int) -> None:
        """Make this many more steps, or as many as fit in half of the time left."""
        runner = self._runner
        before = self._angles[self._sample]
        leave = runner.seconds_left() / 2
        for _ in range(steps):
            self._step()
            if not runner.seconds_left() or runner.seconds_left() < leave:
                runner.hurried = True
                break
        # A vector whose sign flips at each step can have grown just as fast. The sum of two steps is free of it.
        self._angles = np.angle(self._vector + self._previous * (self._size / self._last_size))
        self.settled = abs(np.exp(1j * (self._angles[self._sample] - before)).mean()) > _AGREEMENT

    def labels(self, shift: float = 0.0) -> Bytes:
        """Equal sectors of the phases. Bunches of phases fall in their middles, unless shifted by part of a sector."""
        m = self._graph.m
        bunches = float(np.angle(np.exp(1j * m * self._angles[self._sample]).sum()))
        sectors = np.rint(self._angles * (m / (2 * np.pi)) + (shift - bunches / (2 * np.pi)))
        return (sectors.astype(np.int16) % m).astype(np.uint8)

    def _step(self) -> None:
        graph = self._graph
        size = self._size
        matrix = (graph.rows, 2 * np.pi / graph.m, graph.strengths, self._echoes / self._last_size)
        on_matrix = functools.partial(advance_phases, *matrix)
        step = functools.partial(on_matrix, self._vector, self._previous, 1 / size, self._mean, _CAP * size)
        squares, total = map(sum, zip(*self._runner.each(step, graph.work_before), strict=True))
        self._vector, self._previous = self._previous, self._vector
        self._size = max((squares / graph.total_strength) ** 0.5, _LEAST_SIZE)
        self._last_size = size
        # Equal phases everywhere score well at large m, yet carry no flow. So the mean is taken out.
        self._mean = total / graph.total_strength
