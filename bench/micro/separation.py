"""The paper's separators."""

from typing import ClassVar

import numpy as np

import ccclust_kernels as ck
from ccclust.engines.cuts.linking import linking_rows
from ccclust_kernels.core import maxplus
from ccclust_kernels.core.aligned import aligned_empty, rounded_up
from ccclust_kernels.mip.linking import violated_links
from ccclust_kernels.paper.families import families
from ccclust_kernels.paper.partition import partition_cuts
from ccclust_kernels.paper.points import Point
from ccclust_kernels.paper.subtour import subtour_cuts
from ccclust_kernels.paper.triangle import triangle_cuts

from ..data import samples
from . import numpy_versions as plain
from .case import Case, Family
from .peak import beside_the_peak

# The defaults, given as ccclust.separation gives them, so that both share the compiled code.
_OPTIONS = (None, 2000, 1e-6)


class Separation(Family):
    def __init__(self, n, m):
        self.m = m
        self.y, self.z, self.pairs = samples.fractional_point(n, sharpness=1.0)
        self.point = (self.y, self.z, m)
        self.lp_point = Point(self.y, self.z, self.pairs, m, self.pairs * (self.y + self.z + self.z.T))

    def triangle(self):
        return Case(lambda: ck.triangle(*self.point, *_OPTIONS), lambda: plain.triangle(*self.point))

    def partition(self):
        return Case(lambda: ck.partition(*self.point, *_OPTIONS), lambda: plain.partition(self.y, self.z))

    def subtour(self):
        return Case(lambda: ck.subtour(*self.point, *_OPTIONS), lambda: plain.subtour(*self.point))

    def round_of_cuts(self):
        """All three as the branch and cut calls them: without checks, and with each pair's importance."""
        plain_ones = [case.plain for case in (self.triangle(), self.partition(), self.subtour())]
        return Case(
            lambda: [routine(self.lp_point, 2000, 1e-6) for routine in (triangle_cuts, partition_cuts, subtour_cuts)],
            lambda: [routine() for routine in plain_ones],
        )

    def links(self):
        n = len(self.y)
        x = np.random.default_rng(0).dirichlet(np.ones(self.m), n)
        return Case(
            lambda: linking_rows(violated_links(x, self.lp_point, 2000, 1e-6), n, self.m),
            lambda: plain.links(x, self.y, self.z),
        )


class SeparationRates(Separation):
    """The sums are those of the plain algorithm. A separator that skips most of them can exceed the peak."""

    sizes: ClassVar = [(250, 9), (1000, 6)]

    def triangle_rate(self):
        is_symmetric = families(self.m).mirrored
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
