"""The paper's separators."""

from typing import ClassVar

import numpy as np

from ccclust import separation
from ccclust.engines.cuts.linking import violated_links
from ccclust.engines.cuts.rows import Point
from ccclust.engines.cuts.triangle import families
from ccclust_kernels.core import maxplus
from ccclust_kernels.core.aligned import aligned_empty, rounded_up

from ..data import samples
from . import numpy_versions as plain
from .case import Case, Family
from .peak import beside_the_peak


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


class SeparationRates(Separation):
    """The sums are those of the plain algorithm. A separator that skips most of them can exceed the peak."""

    sizes: ClassVar = [(250, 9), (1000, 6)]

    def triangle_rate(self):
        is_symmetric = families(self.m)[2]
        return beside_the_peak(self.triangle().kernel, len(self.y) ** 3 * np.where(is_symmetric, 0.5, 1).sum())

    def subtour_rate(self):
        return beside_the_peak(self.subtour().kernel, len(self.y) ** 3 * (3 * (self.m - 2) - 1))

    def partition_rate(self):
        """Each arc of a quarter or more starts twice, and then six vertices are chosen, each by a sum of two rows."""
        sums = 2 * np.count_nonzero(self.z >= 0.25) * 6 * len(self.y)
        return beside_the_peak(self.partition().kernel, sums, np.float32)


class MaxPlusRates(Family):
    """With nothing to skip."""

    sizes: ClassVar = [(96, 0), (250, 0), (1000, 0)]

    def __init__(self, n, m):
        self.n = n
        self.width = rounded_up(n, 32)

    def _tables(self, count, kind=np.float64):
        tables = aligned_empty((count, self.n, self.width), kind)
        tables[:] = np.random.default_rng(0).integers(-999, 0, tables.shape)
        tables[..., self.n :] = -np.inf if kind is np.float64 else -10_000
        return tables

    def product(self):
        left, right, out = self._tables(3)
        panel = aligned_empty((maxplus.PANEL_HEIGHT, maxplus.PANEL_WIDTH), np.float64)
        highest = np.zeros((1, self.width))
        return beside_the_peak(lambda: maxplus.raise_to_product(left, right, highest, -np.inf, out, panel), self.n**3)
