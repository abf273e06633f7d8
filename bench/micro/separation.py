"""The paper's separators."""

from typing import ClassVar

import numba
import numpy as np

from ccclust import separation
from ccclust.engines.cuts.linking import violated_links
from ccclust.engines.cuts.rows import Point
from ccclust.engines.cuts.triangle import families

from ..data import samples
from . import numpy_versions as plain
from .case import Case, Family


class Separation(Family):
    def __init__(self, n, m):
        self.m = m
        self.y, self.z, self.pairs = samples.fractional_point(n, sharpness=1.0)
        self.point = (self.y, self.z, m)

    def triangle(self):
        return Case(lambda: separation.triangle(*self.point), lambda: plain.triangle(*self.point))

    def partition(self):
        return Case(lambda: separation.partition(*self.point), lambda: plain.partition(self.y, self.z))

    def subtour(self):
        return Case(lambda: separation.subtour(*self.point), lambda: plain.subtour(*self.point))

    def links(self):
        x = np.random.default_rng(0).dirichlet(np.ones(self.m), len(self.y))
        point = Point(self.y, self.z, self.pairs, self.m)
        return Case(lambda: violated_links(x, point, 2000, 1e-6), lambda: plain.links(x, self.y, self.z))


@numba.njit(error_model="numpy")
def add_and_compare(first, second, repeats):
    hits = 0
    for repeat in range(repeats):
        limit = repeat / repeats
        for k in range(first.size):
            hits += first[k] + second[k] > limit
    return hits


class SeparationRates(Separation):
    """Beside a vectorised loop that adds and compares within the cache."""

    sizes: ClassVar = [(250, 9)]

    def _beside_the_loop(self, call, additions_a_triple):
        first, second = np.random.default_rng(0).random((2, 1024))
        repeats = 10**4
        work = len(self.y) ** 3 * additions_a_triple
        return Case(call, lambda: add_and_compare(first, second, repeats), work, "addition", first.size * repeats)

    def triangle_rate(self):
        is_symmetric = families(self.m)[2]
        return self._beside_the_loop(self.triangle().kernel, np.where(is_symmetric, 0.5, 1).sum())

    def subtour_rate(self):
        return self._beside_the_loop(self.subtour().kernel, 3 * (self.m - 2) - 1)
