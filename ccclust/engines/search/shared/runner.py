"""Sharing each pass over a graph between threads, so that the outcome does not depend on their number."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from ccclust_kernels.arrays import Bytes, Ints

from ....run.deadline import Deadline
from ....run.threads import Team

# A sweep goes in waves. The pieces of one wave do not see each other's moves, so more waves make fewer clashes.
WAVES = 4
_WORK_PER_PIECE = 5e5
_MOST_PIECES = 256
# A shorter piece is over before another thread has woken.
_WORK_FOR_THREADS = 1e5


class SweepRunner:
    """A run's threads, random numbers, count of work, and clock."""

    def __init__(self, seed: int, deadline: Deadline, team: Team) -> None:
        self.rng = np.random.default_rng(seed)
        self.team = team
        self._deadline = deadline
        self.work = 0.0
        self.reserve = 0.0  # the seconds kept back for handing in the result
        self.hurried = False  # whether the clock has shortened a step

    def seconds_left(self) -> float:
        """Until the reserve begins. That ends the deadline, so a step that was cut short is always the last."""
        left = self._deadline.remaining() - self.reserve
        if left <= 0:
            self._deadline.expire()
        return 0.0 if self._deadline.passed() else left

    def now(self) -> float:
        return self._deadline.elapsed()

    def each(self, call: Callable[[int, int], Any], work_before: Ints) -> list[Any]:
        """call(first, last) on pieces that cover a range. work_before[i] is the work of its items before i."""
        return self._at_once(call, self._pieces(work_before), work_before)

    def sweep(self, call: Callable[[int, int], int], work_before: Ints, labels: Bytes, waves: int = WAVES) -> int:
        """The same for a call that moves labels, which come twice over. Returns the number of moves."""
        pieces = self._pieces(work_before)
        n = labels.size // 2
        moves = 0
        # Other pieces meet in each sweep, or two neighbours could dodge each other for ever.
        self.rng.shuffle(pieces)
        for wave in range(min(waves, len(pieces))):
            moves += sum(self._at_once(call, pieces[wave::waves], work_before))
            labels[:n] = labels[n:]
        return moves

    def _pieces(self, work_before: Ints) -> list[tuple[int, int]]:
        count = 2 * WAVES * int(np.ceil(min(work_before[-1] / _WORK_PER_PIECE, _MOST_PIECES) / (2 * WAVES)))
        ends = np.searchsorted(work_before, np.arange(count + 1) * work_before[-1] // count).tolist()
        return [(first, last) for first, last in itertools.pairwise(ends) if first < last]

    def _at_once(self, call: Callable[[int, int], Any], pieces: list[tuple[int, int]], work_before: Ints) -> list[Any]:
        values: list[Any] = [None] * len(pieces)

        def run(number: int) -> None:
            values[number] = call(*pieces[number])

        work = sum(int(work_before[last] - work_before[first]) for first, last in pieces)
        self.team.each(run, len(pieces), work >= _WORK_FOR_THREADS * len(pieces))
        self.work += work
        return values
