"""Sequences of states as a chain, with its phase, its stages and its test."""

import math
from functools import cached_property

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ..core.weights import Matrix, dense
from ..evidence.sequences import verdict_on_sequences
from ..evidence.verdict import Verdict
from ..markov.chain import Chain
from ..markov.connectivity import block, connected_sets, largest_connected_set
from ..markov.parts import steady_flows
from ..markov.phase import Phase, phase_of
from ..markov.rotation import rotation_of_frames
from ..markov.trajectories import DiscreteTrajectories, transition_counts
from .stages import Stager, Staging

# Counted at this part of a turn, a chain sees past the noise from frame to frame, and still shows each stage.
_STEPS_IN_A_TURN = 16
_MEMORY = 0.7  # of the correlation that a Markov chain would lose. Counting alone seldom loses so much less.


class Runs:
    """Sequences in which only some states count, and the others are missing frames, as a chain of its own."""

    def __init__(self, data: DiscreteTrajectories, kept: Ints, least_lag: int, period: float | None = None) -> None:
        self.whole = data
        self.kept = kept
        self._least_lag = least_lag
        self._period = period  # if only a cycle near this one is looked for
        numbers = np.full(len(data.states), -1)
        numbers[kept] = np.arange(kept.size)
        self.data = data._replace(codes=data.labelled(numbers), states=[data.states[state] for state in kept])

    @classmethod
    def of(cls, data: DiscreteTrajectories, least_lag: int, among: Ints | None = None) -> list["Runs"]:
        """One for each set of states that the runs link, the largest first."""
        among = np.arange(len(data.states)) if among is None else among
        counts = block(transition_counts(data, least_lag), among)
        return [cls(data, among[states], least_lag) for states in connected_sets(counts + counts.T)]

    def within(self, states: Ints) -> list["Runs"]:
        return self.of(self.whole, self._least_lag, self.kept[states])

    def near(self, period: float) -> "Runs":
        return Runs(self.whole, self.kept, max(round(2 * period / _STEPS_IN_A_TURN), self._least_lag), period)

    @cached_property
    def _counts(self) -> Matrix:
        """At the least lag."""
        return transition_counts(self.data, self._least_lag)

    def _counts_at(self, lag: int) -> Matrix:
        return self._counts if lag == self._least_lag else transition_counts(self.data, lag, may_be_empty=True)

    @cached_property
    def _counted(self) -> tuple[Chain, list[int]]:
        """The chain, and its lags. A longer one is needed where the shortest fails Chapman and Kolmogorov's test."""
        shortest = self.chain_at([self._least_lag])
        rotation = None if self._period else rotation_of_frames(self.data)
        lag = round(rotation.period / _STEPS_IN_A_TURN) if rotation is not None and rotation.clear else 1
        if rotation is None or lag <= self._least_lag:
            return shortest, [self._least_lag]
        lags = [lag - 1, lag]  # no single one shows which states of a periodic chain are neighbours
        longer = self.chain_at(lags)
        expected = shortest.correlation(rotation.points, round(lag / self._least_lag))
        is_markov = 1 - abs(longer.correlation(rotation.points, 1)) > _MEMORY * (1 - abs(expected))
        return (shortest, [self._least_lag]) if is_markov else (longer, lags)

    def chain_at(self, lags: list[int]) -> Chain:
        counts = sum(self._counts_at(lag) for lag in lags)
        # A state that is seen only between gaps or at the end of a run keeps its link to the others.
        counts = counts + self._counts / self.data.codes.size
        return Chain(steady_flows(counts, is_a_table=True))

    @property
    def chain(self) -> Chain:
        return self._counted[0]

    @property
    def steps(self) -> float:
        """The frames for a step of the chain."""
        return float(np.mean(self._counted[1]))

    @cached_property
    def phase(self) -> Phase:
        longest = (self._period or math.inf) / 4 / self.steps
        return phase_of(self.chain, np.count_nonzero(self.data.codes >= 0) / self.steps, longest)

    def flows(self, labels: Ints, lags: list[int]) -> list[Floats]:
        stages = self.data._replace(codes=self.data.labelled(labels), states=list(range(labels.max() + 1)))
        counts = (dense(transition_counts(stages, lag, may_be_empty=True)) for lag in lags)
        return [one / (one.sum() or 1) for one in counts]

    @property
    def stager(self) -> Stager:
        return Stager(self.chain, self.phase, self.flows, self.steps, np.diff(self.data.starts).max() - 1)

    @cached_property
    def natural(self) -> Staging:
        """The stages that the data chooses."""
        return self.stager.natural(None)

    def verdict(self) -> Verdict:
        verdict = verdict_on_sequences(self.data, self._least_lag, (self._period or math.inf) / 2)
        counts = self._counts
        core = largest_connected_set(counts)
        staying = block(counts, core).sum()
        leaving = counts.sum(axis=1)[core].sum() - staying
        # The process must make more net turns than there are runs that leave its states for good.
        if verdict.is_significant and self.phase.turns / self.steps * staying < leaving / self._least_lag:
            return Verdict(1.0, "transient")
        return verdict
