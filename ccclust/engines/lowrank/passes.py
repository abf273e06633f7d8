"""Sharing a pass among threads. No range may read what another writes, so the outcome is the same on any number."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ccclust_kernels.lowrank.records import Rows

from ...run.threads import Team

# Pairs times clusters, for a call that repays waking a thread, and for one that outlasts a thread's bad luck.
_SMALLEST_PIECE = 30_000
_LARGEST_PIECE = 500_000


class Passes:
    """For passes of about this much work, in pairs times clusters."""

    def __init__(self, team: Team, work: int) -> None:
        self._team = team
        self.threads = threads = max(min(team.size, work // _SMALLEST_PIECE), 1)
        self._pieces = threads * max(work // (threads * _LARGEST_PIECE), 1)

    def each(self, call: Callable[[int], None], count: int, worth_threads: bool = True) -> None:
        self._team.each(call, count, worth_threads and self.threads > 1)

    def over_range(self, count: int, kernel: Callable[..., None], *arguments: Any) -> None:
        """kernel(start, stop, *arguments) on ranges that make up range(count)."""
        pieces = self._pieces
        self.each(lambda at: kernel(count * at // pieces, count * (at + 1) // pieces, *arguments), pieces)

    def over_rows(self, rows: Rows, kernel: Callable[..., None], *arguments: Any) -> None:
        """The same on ranges of vertices, with about as many arcs in each."""
        marks = (np.arange(self._pieces) * rows.arcs.size // self._pieces).astype(rows.starts.dtype)
        borders = [*rows.starts.searchsorted(marks).tolist(), rows.starts.size - 1]
        self.each(lambda at: kernel(borders[at], borders[at + 1], *arguments), self._pieces)
