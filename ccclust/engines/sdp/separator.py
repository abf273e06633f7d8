"""Finding the triangle cuts that a point violates."""

import functools
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Indices, Ints, Reals, Singles, Triangles
from ccclust_kernels.core.aligned import aligned_empty, aligned_zeros, rounded_up
from ccclust_kernels.processor import VECTOR_BYTES
from ccclust_kernels.sdp.offset_triangles import scan_triangles, spread_offsets, tabulate_terms

from ...run.deadline import Deadline
from ...run.threads import Team
from ..cuts.functions import shapes
from .subproblem import pair_ends
from .triangles import NO_TRIANGLES, around

# Sums in one call, some tens of milliseconds, and the fewest for which a thread is worth waking.
_SUMS_PER_CALL = 1e9
_SUMS_FOR_THREADS = 1e7
# Each thread tabulates all terms for itself, which takes as long as a tenth of the whole scan.
_MOST_THREADS = 8
# A peak of a function costs about m² a triangle, and a round may spend this times m.
_BUDGET = 50


class _Precision(NamedTuple):
    """Each of a cut's three terms is rounded towards a violation, by less than 1 / one."""

    dtype: type
    one: int
    least_violation: int


_ROUGH = _Precision(np.int16, 2**14 - 1, 3)  # two terms must add up within the type
_FINE = _Precision(np.int32, 2**20, 10)


class Separator:
    """Finds each pair's most violated cut. Where all functions would cost too much, they take turns."""

    def __init__(self, m: int, team: Team, deadline: Deadline, first_turn: int = 0) -> None:
        self._m = m
        self._team = team
        self._deadline = deadline
        self._turn = first_turn

    def violated(self, p: Reals, n: int) -> Triangles:
        """A point in single precision is scanned in 16 bits."""
        m = self._m
        precision = _ROUGH if p.dtype == np.float32 else _FINE
        width = rounded_up(n, VECTOR_BYTES // np.dtype(precision.dtype).itemsize)
        offsets = aligned_empty((n, m, width), np.float32)
        offsets.fill(1.0)
        spread_offsets(p, offsets)
        best = np.full(len(p), precision.least_violation - precision.one, np.int32)
        found = np.full((len(p), 4), -1, np.int32)
        functions = self._next_functions()
        sums = n**3 * m**2 * sum(shapes(m).peaks[function].size for function in functions) / 4
        n_parts = min(self._team.size, _MOST_THREADS) if sums > _SUMS_FOR_THREADS else 1
        scan = functools.partial(self._scan, offsets, precision, functions, best, found, n_parts)
        self._team.each(scan, n_parts)
        if self._deadline.passed():
            return NO_TRIANGLES
        cut = np.flatnonzero(found[:, 0] >= 0)
        found = found.take(cut, axis=0)
        corners = np.column_stack([*(ends[cut] for ends in pair_ends(n)), found[:, 0]])
        return around(corners, found[:, 1:].astype(np.int64), n, m)

    def _next_functions(self) -> list[int]:
        peaks = shapes(self._m).peaks
        chosen = list[int]()
        budget = _BUDGET / self._m
        while budget > 0 and len(chosen) < len(peaks):
            chosen.append(int(_order_of_turns(len(peaks))[self._turn % len(peaks)]))
            budget -= peaks[chosen[-1]].size
            self._turn += 1
        return chosen

    def _scan(
        self,
        offsets: Singles,
        precision: _Precision,
        functions: list[int],
        best: Indices,
        found: Indices,
        n_parts: int,
        part: int,
    ) -> None:
        n, m, width = offsets.shape
        terms = aligned_empty((n * m, width), precision.dtype)
        room = aligned_zeros((2 * m + 2, width), precision.dtype)
        for function in functions:
            opening, closing = _weights(m, function, precision.one)
            peaks = shapes(m).peaks[function]
            tabulate_terms(offsets, opening, precision.one, terms)
            n_calls = n_parts * (1 + int(n**3 * m**2 * peaks.size / 4 / n_parts / _SUMS_PER_CALL))
            for call in range(part, n_calls, n_parts):
                if self._deadline.passed():
                    return
                own = np.arange(call, n, n_calls)
                scan_triangles(offsets, terms, closing, precision.one, peaks, function * m, own, room, best, found)


@functools.lru_cache(maxsize=16)
def _order_of_turns(n_functions: int) -> Ints:
    return np.random.default_rng(0).permutation(n_functions)


@functools.lru_cache(maxsize=256)
def _weights(m: int, function: int, one: int) -> tuple[Singles, Singles]:
    """The function's shapes as the kernels want them: for the sides that open a triangle, and for the last."""
    opening = (-one * shapes(m).table[function * m : (function + 1) * m]).astype(np.float32)
    return opening, opening[np.ix_(-np.arange(m), -np.arange(m))]
