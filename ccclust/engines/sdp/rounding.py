"""Clusterings from the relaxation, polished by local search."""

import numpy as np

from ccclust_kernels.arrays import Complexes, Floats, Ints

from ...run.deadline import Deadline
from ..search.local import COLD, WARM, LocalSearch, SearchGraph
from .subproblem import Subproblem, seen_from

_SWEEPS = 10


class Rounder:
    """Takes turns between two ways to round, so that each call tries something new."""

    def __init__(self, graph: SearchGraph, seed: int, deadline: Deadline) -> None:
        self._graph = graph
        self._search = LocalSearch((seed, 2**32), deadline)
        self._calls = 0

    def labels(self, sub: Subproblem, p: Floats, first_mode: Complexes) -> Ints:
        rng = self._search.rng
        self._calls += 1
        if self._calls % 2:
            # Each vertex takes its likeliest offset from a heavy one.
            reference = int((sub.strengths * rng.random(sub.n)).argmax())
            labels = seen_from(p, reference, sub.n).argmax(axis=1)
            sweeps = 0
            labels[reference] = 0
        else:
            # The phases of a random vector in the range of the first mode.
            angles = np.angle(first_mode @ rng.standard_normal(2 * sub.n).view(np.complex128))
            labels = np.rint((angles[sub.anchor] - angles) * sub.m / (2 * np.pi)).astype(np.int64)
            sweeps = _SWEEPS
        return self._search.anneal(self._graph, self._filled(sub.labels(labels)), sweeps, WARM / 2, COLD).labels

    def _filled(self, labels: Ints) -> Ints:
        """Give each empty cluster the lightest vertex that can be spared."""
        m = self._graph.m
        for empty in np.flatnonzero(np.bincount(labels, minlength=m) == 0):
            spare = np.bincount(labels, minlength=m)[labels] > 1
            labels[np.where(spare, self._graph.strengths, np.inf).argmin()] = empty
        return labels
