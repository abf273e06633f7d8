"""Clusterings from the relaxation, polished by local search."""

import numpy as np

from ccclust_kernels.arrays import Ints, Modes, Reals

from ..search.engine import Search
from ..search.local import random_stream, uniforms
from .subproblem import Subproblem, seen_from

_SWEEPS = 10


class Rounder:
    """Takes turns between two ways to round, so that each call tries something new."""

    def __init__(self, search: Search, seed: tuple[int, int]) -> None:
        self._search = search
        self._random = random_stream((*seed, 2**32))
        self._calls = 0

    def labels(self, sub: Subproblem, p: Reals, first_mode: Modes) -> Ints | None:
        """None if the deadline has passed, or they could not be brought within the constraints."""
        random = self._random
        self._calls += 1
        if self._calls % 2:
            # Each vertex takes its likeliest offset from a heavy one.
            reference = int((sub.strengths * uniforms(random, sub.n)).argmax())
            labels = seen_from(p, reference, sub.n).argmax(axis=1)
            sweeps = 0
            labels[reference] = 0
        else:
            # The phases of a random vector in the range of the first mode.
            gaussian = np.sqrt(-np.log1p(-uniforms(random, sub.n))) * np.exp(2j * np.pi * uniforms(random, sub.n))
            angles = np.angle(first_mode @ gaussian.astype(first_mode.dtype))
            labels = np.rint((angles[sub.anchor] - angles) * sub.m / (2 * np.pi)).astype(np.int64)
            sweeps = _SWEEPS
        return self._search.refined(sub.labels(labels), sweeps, random)
