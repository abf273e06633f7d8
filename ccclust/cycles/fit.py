"""What each kind of input is given, and what it returns. Neither holds any wording."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from ccclust_kernels.arrays import Floats, Ints

from ..core.caveats import DEFAULT_ALPHA, alpha_for_matrix
from ..core.stated import Stated
from ..core.states import State
from ..core.weights import Matrix
from ..evidence.verdict import Verdict
from ..markov.chain import Chain
from ..result import Result
from .constrained import allowed_stages, stated_for_each
from .steps import Steps

# The test of states, a peak in the spectrum, a strict period, or a lead between channels that comes round or not.
Evidence = Literal["states", "peak", "line", "ranks", "lead", "direction"]


@dataclass(frozen=True, kw_only=True)
class FindOptions:
    """What the user has fixed. None leaves a choice to the data."""

    n_clusters: int | None
    lag: int | None
    period: float | None  # in frames
    period_is_a_count: bool = False  # whether it was given so, and not as a time
    alpha: float | None
    seed: int
    solving: dict[str, Any]  # for the last solve
    steps: Steps
    stated: Stated = field(default_factory=Stated)
    frames_in: Floats | None = None  # each state, for sequences

    def for_each(self, states: Sequence[State], parts: Sequence[Ints]) -> list["FindOptions"]:
        """For each cycle, given its states. One with fewer than the stages that were asked for gets its own number."""
        numbers = [self.n_clusters if (self.n_clusters or 0) <= kept.size else None for kept in parts]
        each = zip(numbers, stated_for_each(self.stated, states, parts), strict=True)
        return [replace(self, n_clusters=m, stated=stated) for m, stated in each]

    def alpha_for(self, Q: Matrix, verdict: Verdict) -> float:
        """For a model's weights. Without a circulation there is no net flow to favour."""
        return self.alpha or (alpha_for_matrix(Q) if verdict.has_circulation else DEFAULT_ALPHA)

    def weights_of(self, kept: Ints, chain: Chain) -> Floats:
        """What min_share counts, which is what a Cycle's shares are of: the time in each of these states."""
        return chain.weights if self.frames_in is None else self.frames_in[kept]

    def with_allowed_stages(self, states: Sequence[State], kept: Ints, chain: Chain, natural: int) -> "FindOptions":
        """Where the number of stages is left to the data, the constraints have the last word. Else the same object."""
        if self.n_clusters or not self.stated:
            return self
        m = allowed_stages(self.stated, states, kept, self.weights_of(kept, chain), natural)
        return self if m == natural else replace(self, n_clusters=m)


@dataclass(frozen=True, kw_only=True)
class CycleFit:
    """A cycle, or the best candidate for one, frame by frame."""

    result: Result
    states: Literal["given", "sectors", "levels"]  # what the result has clustered
    p_value: float
    evidence: Evidence
    verdict: Verdict | None = None  # of the test of states, unless they have no cycle near the period that was given
    stages: Ints  # -1 where a frame is missing
    angles: Floats  # 0 where stage 0 begins
    period: float
    laps: float
    distinct: bool  # whether the data chose the number of stages
    is_forced: bool = False  # whether the constraints chose it
    other_periods: list[float] = field(default_factory=list)
    aliases: list[float] = field(default_factory=list)  # periods that the times of the rows cannot well tell from it
    is_folded: bool = False  # whether the phase is the time itself
    best_fit: float | None = None  # the period that the data gives, where the fold has the user's in its place
    of_noise: float = 0.0  # the share of white noise that a mean cycle along these angles would explain
    is_uneven: bool = False  # whether the frames are rows at uneven times
    lead: tuple[int, int] | None = None  # for a direction: the channel that leads, and one that follows
    resting: float = 0.0  # the share of the frames in which the cycle has died down
    period_interval: tuple[float, float] | None = None
    confidence: Floats | None = None  # for each of the given states
    plane: tuple[Floats, Floats] | None = None  # their angles and their membership
    from_eigenvalue: bool = False  # whether that and not the net turns gives the period
    is_steady: bool = False  # whether the period is that of the counts' steady state
    is_upper_bound: bool = False  # whether the frames may hide turns
    passes: float | None = None  # through the stages in order, where these and not the net turns give the period
