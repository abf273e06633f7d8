"""Clusterings from the relaxation, polished by local search."""

import numpy as np

from ccclust_kernels.arrays import Ints, Modes, Reals

from ...run.deadline import Deadline
from ..search.local import COLD, WARM, LocalSearch, SearchGraph
from .subproblem import Subproblem, seen_from

_SWEEPS = 10


class Rounder:
    """Takes turns between two ways to round, so that each call tries something new."""

    def __init__(self, graph: SearchGraph, seed: tuple[int, int], deadline: Deadline) -> None:
        self._graph = graph
        self._search = LocalSearch((*seed, 2**32), deadline)
        self._calls = 0

    def labels(self, sub: Subproblem, p: Reals, first_mode: Modes) -> Ints:
        uniforms = self._search.uniforms
        self._calls += 1
        if self._calls % 2:
            # Each vertex takes its likeliest offset from a heavy one.
            reference = int((sub.strengths * uniforms(sub.n)).argmax())
            labels = seen_from(p, reference, sub.n).argmax(axis=1)
            sweeps = 0
            labels[reference] = 0
        else:
            # The phases of a random vector in the range of the first mode.
            gaussian = np.sqrt(-np.log1p(-uniforms(sub.n))) * np.exp(2j * np.pi * uniforms(sub.n))
            angles = np.angle(first_mode @ gaussian.astype(first_mode.dtype))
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
