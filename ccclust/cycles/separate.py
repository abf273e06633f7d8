"""Cycles that hardly meet, each by itself."""

from collections.abc import Callable, Iterator, Sequence
from typing import Protocol, Self, TypeVar

import numpy as np

from ccclust_kernels.arrays import Bools, Ints

from ..evidence.verdict import Verdict, verdicts_on
from ..markov.chain import Chain, merged
from ..markov.phase import Phase

# Of a cycle's net turns. With less traffic across a border, hardly any of its turns can cross that.
_HARDLY = 0.2
_BORDERS = 4  # that are tried, since a slower mode may only part off a dead end


class Candidate(Protocol):
    @property
    def steps(self) -> float: ...
    @property
    def chain(self) -> Chain: ...
    @property
    def phase(self) -> Phase: ...
    def within(self, states: Ints) -> Sequence[Self]: ...


Some = TypeVar("Some", bound=Candidate)


def cycles_among(parts: Sequence[Some], test: Callable[[Some], Verdict]) -> list[tuple[Some, Verdict]]:
    """Those with a cycle, each split into as many as it holds. If there is none, the first."""
    tested = verdicts_on(parts, test)
    found = [
        one for part, verdict in tested if verdict.is_significant for one in _split(part, test) or [(part, verdict)]
    ]
    return found or tested[:1]


def _split(part: Some, test: Callable[[Some], Verdict]) -> list[tuple[Some, Verdict]]:
    """Empty unless both sides of a border have a cycle. A dead end counts towards the period of the cycle beside it."""
    for is_lighter, crossing in _borders(part):
        found: list[tuple[Some, Verdict]] = []
        for side in (is_lighter, ~is_lighter):
            leaving = crossing / part.chain.weights[side].sum() / part.steps
            cycles = cycles_among(part.within(np.flatnonzero(side)), test)
            cycles = [(one, verdict) for one, verdict in cycles if verdict.is_significant]
            if not cycles or any(leaving > _HARDLY * one.phase.turns / one.steps for one, _ in cycles):
                break
            found = cycles + found
        else:
            return found
    return []


def _borders(part: Candidate) -> Iterator[tuple[Bools, float]]:
    """The lighter side of each, and the weight across. It is the widest gap of a slow mode (Fiedler, 1973)."""
    chain = part.chain
    step = chain.square(0)
    for mode in (chain.basis @ np.linalg.eigh(step + step.T)[1][:, : -2 - _BORDERS : -1]).T:
        ordered = np.sort(mode)
        is_above = mode > ordered[np.diff(ordered).argmax()]
        if 2 < is_above.sum() < mode.size - 2:
            crossing = merged(chain.Q, 1 * is_above)[0, 1]
            if crossing < _HARDLY * part.phase.turns:
                yield is_above if chain.weights[is_above].sum() < 1 / 2 else ~is_above, crossing
