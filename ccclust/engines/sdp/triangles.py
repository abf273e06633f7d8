"""The pool of triangle cuts: finding new ones, dropping idle ones, and carrying them over to a subproblem."""

from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats, Indices, Ints, OffsetCuts
from ccclust_kernels.sdp.offset_triangles import ONE, scan_triangles, tabulate_terms

from ...run.deadline import Deadline
from ...run.threads import Team
from ..cuts.functions import shapes
from .schedule import lane_of
from .subproblem import Ties, pair_ends, pair_numbers
from .tables import triangle_table

# Array entries scanned in one call, some tens of milliseconds.
_SCAN_PER_CALL = 1e9
_SCAN_FOR_THREADS = 4e6
_TERMS_FOR_THREADS = 5e4
_LEAST_VIOLATION = 1e-5
# A peak of a function costs about m² a triangle, and a round may spend this times m.
_BUDGET = 50


class Triangles(NamedTuple):
    """Cuts with three terms, Σ table[shapes[c, t]] · p[pairs[c, t]] ≥ 1, and their multipliers now and a round ago."""

    pairs: Indices = np.empty((0, 3), np.int32)
    shapes: Indices = np.empty((0, 3), np.int32)
    multipliers: Floats = np.empty(0)
    earlier: Floats = np.empty(0)

    def active(self) -> "Triangles":
        keep = np.flatnonzero(self.multipliers > 0)
        return Triangles._make(column.take(keep, axis=0) for column in self)

    def scaled(self, factor: float) -> "Triangles":
        return self._replace(multipliers=factor * self.multipliers, earlier=factor * self.earlier)

    def pushed(self, share: float) -> "Triangles":
        """With each multiplier carried on by this share of its change in the last round."""
        pushed = np.maximum(self.multipliers + share * (self.multipliers - self.earlier), 0.0)
        return self._replace(multipliers=pushed, earlier=self.multipliers)

    def joined(self, other: "Triangles", n: int, m: int) -> "Triangles":
        """Both pools, by lane and then in the order of memory. Repeats add up their multipliers."""
        pairs = np.vstack([self.pairs, other.pairs])
        rows = np.vstack([self.shapes, other.shapes])
        # Two pairs fix the triangle, and one shape the function.
        triangle = (lane_of(pairs, n) * 2**19 + pairs[:, 0]) * 1024 + pairs[:, 1] - pairs[:, 0]
        key = triangle * len(shapes(m).table) + rows[:, 0]
        _, first, group = np.unique((key * m + rows[:, 1] % m) * m + rows[:, 2] % m, True, True)
        now, earlier = (
            np.bincount(group, np.concatenate(parts), first.size).astype(np.float64, copy=False)
            for parts in ((self.multipliers, other.multipliers), (self.earlier, other.earlier))
        )
        return Triangles(pairs.take(first, axis=0), rows.take(first, axis=0), now, earlier)

    def tied(self, ties: Ties, m: int) -> "Triangles":
        """The same cuts on the groups. One with two corners in a group says nothing any more."""
        first, second = (ends[self.pairs] for ends in pair_ends(ties.groups.size))
        rows = self.shapes // m * m + (self.shapes + ties.shifts[first] - ties.shifts[second]) % m
        start = ties.groups[first]
        end = ties.groups[second]
        keep = (start != end).all(axis=1)
        n = int(ties.groups.max()) + 1
        return _oriented(start[keep], end[keep], rows[keep], self.multipliers[keep], n, m).joined(Triangles(), n, m)

    def as_cuts(self, mobility: Floats, m: int) -> OffsetCuts:
        """The kernels' view, which shares the multipliers."""
        table, lengths = triangle_table(m)
        steps = 1 / (mobility[self.pairs] @ np.ones(3) * lengths[self.shapes[:, 0]])
        return OffsetCuts(self.pairs, self.shapes, table, np.ones(len(steps)), steps, self.multipliers)


def _oriented(start: Ints, end: Ints, rows: Ints | Indices, multipliers: Floats, n: int, m: int) -> Triangles:
    """Cuts whose terms run from start to end, rewritten on the pairs i < j and in their order."""
    pairs = pair_numbers(start, end, n)
    rows = np.where(start < end, rows, shapes(m).mirrored[rows])
    one, two, three = (pairs << 32 | rows).T  # sorted by hand, as NumPy is slow on short rows
    low = np.minimum(np.minimum(one, two), three)
    high = np.maximum(np.maximum(one, two), three)
    terms = np.column_stack([low, one + two + three - low - high, high])
    return Triangles((terms >> 32).astype(np.int32), terms.astype(np.int32), multipliers, multipliers.copy())


class Separator:
    """Finds each pair's most violated cut. Where all functions would cost too much, they take turns."""

    def __init__(self, m: int, team: Team, deadline: Deadline) -> None:
        self._m = m
        self._team = team
        self._deadline = deadline
        self._order = np.random.default_rng(0).permutation(len(shapes(m).peaks))
        self._next_function = 0

    def violated(self, p: Floats, n: int) -> Triangles:
        m = self._m
        table, _, peaks = shapes(self._m)
        lowest = np.full(len(p), int(ONE * (1 - _LEAST_VIOLATION)))
        found = np.full((len(p), 4), -1, np.int32)
        terms = np.empty((n, m, n), np.int32)
        for function in self._next_functions():
            self._tabulate(p, table[function * m : (function + 1) * m], terms)
            self._scan(terms, peaks[function], function * m, lowest, found)
            if self._deadline.passed():
                return Triangles()
        cut = np.flatnonzero(found[:, 0] >= 0)
        corners = np.column_stack([*(ends[cut] for ends in pair_ends(n)), found[cut, 0]])
        return _oriented(corners, corners[:, [1, 2, 0]], found[cut, 1:], np.zeros(cut.size), n, m)

    def _next_functions(self) -> list[int]:
        peaks = shapes(self._m).peaks
        chosen = list[int]()
        budget = _BUDGET / self._m
        while budget > 0 and len(chosen) < len(peaks):
            chosen.append(int(self._order[self._next_function % len(peaks)]))
            budget -= peaks[chosen[-1]].size
            self._next_function += 1
        return chosen

    def _tabulate(self, p: Floats, shifted: Floats, terms: Indices) -> None:
        n, m = terms.shape[:2]
        parts = self._team.size if terms.size > _TERMS_FOR_THREADS else 1

        def tabulate(part: int) -> None:
            tabulate_terms(p, shifted, terms, np.arange(part, n, parts), np.empty((m + 1, n)))

        self._team.each(tabulate, parts)

    def _scan(self, terms: Indices, peaks: Ints, first_shape: int, lowest: Ints, found: Indices) -> None:
        n, m = terms.shape[:2]
        entries = n**3 * m**2 * peaks.size / 4
        calls = max(self._team.size if entries > _SCAN_FOR_THREADS else 1, int(entries / _SCAN_PER_CALL))

        def scan(call: int) -> None:
            if not self._deadline.passed():
                closing = np.empty(2 * m * n, np.int32)
                scan_triangles(terms, peaks, first_shape, np.arange(call, n, calls), closing, lowest, found)

        self._team.each(scan, min(calls, n))
