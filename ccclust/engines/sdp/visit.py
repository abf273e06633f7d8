"""The work on one node of the tree, a round at a time. Bounds are in units of the problem's scale."""

import math
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Ints, Reals

from ...run.job import Job
from ..search.engine import Search
from .admm import Relaxation, WarmStart
from .certificate import Certificate
from .frontier import Node
from .rounding import Rounder
from .separator import Separator
from .subproblem import Subproblem, Ties

ITERATIONS = 10  # in a round
# What happens below each relative gap.
_JUMP_GAP = 1e-3  # the primal point jumps to the incumbent
_POLISH_GAP = 2e-4  # certificates are polished
_CALM_GAP = 1e-4  # momentum would only stir the multipliers up
_FINE_GAP = 3e-5  # a node is seldom worth branching on
_DOUBLE_GAP = 1e-6  # double precision takes over
_DOUBT_GAP = 1e-5  # it does so already if the bound stands still, since rounding may be why
_STILL_ROUNDS = 6
_STILL_SHARE = 0.9
_SHARE_OF_LAG = 0.55  # what a calm round and a polish take off the duality gap
_STALL_ROUNDS = 4
_STALL_SHARE = 0.65
_SETTLED_SHARE = 0.7  # of the primal value's excess, that those rounds leave


class Incumbent(NamedTuple):
    """The best clustering as a round begins. labels has the negligible vertices where the root ties them."""

    labels: Ints
    value: float
    cutoff: float  # the bound at which a node is closed
    gap_unit: float

    def gap(self, bound: float) -> float:
        return (bound - self.value) / self.gap_unit


class Visit:
    """A round changes nothing outside, so the rounds of several nodes can run side by side.

    Attributes
    ----------
    best : Certificate or None
        The best of the present subproblem, until a step of the proof uses it.
    p, labels : array or None
        The last round's point, and a clustering from it if the node is still open, which `has_rounded` tells.
    failure : LinAlgError or None
    """

    def __init__(self, node: Node, sub: Subproblem, job: Job, search: Search) -> None:
        self.node = node
        self.bound = node.bound
        self.failure: np.linalg.LinAlgError | None = None
        self.labels: Ints | None = None
        self.has_rounded = False
        self.p: Reals | None = None
        self._job = job
        self._separator = Separator(sub.m, job.team, job.deadline, first_turn=node.number)
        self._rounder = Rounder(search, (job.seed, node.number))
        self._start_on(sub, node.start, node.last_ties)

    def _start_on(self, sub: Subproblem, start: WarmStart | None, ties: Ties) -> None:
        self.sub = sub
        self.best: Certificate | None = None
        self._start = start, ties
        self._relaxation: Relaxation | None = None
        self._bounds = list[float]()
        self._primal_values = list[float]()
        self._nearly_closed = False
        self._jumped_to: Ints | None = None

    def shrink(self, ties: Ties) -> None:
        """Go on with the subproblem in which these ties hold."""
        self._start_on(self.sub.tied(ties), self.warm_start(), ties)

    def warm_start(self) -> WarmStart | None:
        return self._relaxation.warm_start() if self._relaxation else None

    def take_round(self, incumbent: Incumbent) -> None:
        """Renew the cuts, iterate, certify and round. p is None if the deadline or a failure cut that short."""
        self.labels = None
        self.has_rounded = False
        try:
            self._iterate(self._prepared(incumbent), incumbent)
        except np.linalg.LinAlgError as error:
            self.failure = error
            self.p = None

    def _prepared(self, incumbent: Incumbent) -> Relaxation:
        gap = incumbent.gap(self.bound)
        rough = gap > _DOUBLE_GAP and (gap > _DOUBT_GAP or not self._kept(_STILL_SHARE, _STILL_ROUNDS, incumbent))
        relaxation = self._relaxation
        if relaxation is None or self.p is None:
            start, ties = self._start
            start = start and start.tied(ties, self.sub.m)
            self._relaxation = Relaxation(self.sub, start, self._job.team, self._job.deadline, rough)
            return self._relaxation
        relaxation.carry_on(gap > _CALM_GAP and not self._nearly_closed)
        if not rough:
            relaxation.refine()
        relaxation.renew_cuts(self._separator, relaxation.offsets())
        if gap < _JUMP_GAP and self._jumped_to is not incumbent.labels:
            self._jumped_to = incumbent.labels
            if (labels := self.sub.group_labels(incumbent.labels)) is not None:
                relaxation.jump_to(labels)
        return relaxation

    def _iterate(self, relaxation: Relaxation, incumbent: Incumbent) -> None:
        certificate = relaxation.iterate(ITERATIONS)
        if certificate is None:
            self.p = None
            return
        self.p = relaxation.offsets()
        primal_value = self.sub.constant + float(np.vdot(self.sub.weights, self.p))
        lowest = min(certificate.bound, self.best.bound if self.best else math.inf)
        self._nearly_closed = lowest - incumbent.cutoff < _SHARE_OF_LAG * (certificate.bound - primal_value)
        if lowest > incumbent.cutoff and (self._nearly_closed or incumbent.gap(self.bound) < _POLISH_GAP):
            certificate = relaxation.polished(certificate)
        if not self.best or certificate.bound < self.best.bound:
            self.best = certificate
        self.bound = min(self.bound, self.best.bound)
        self._bounds.append(self.best.bound)
        self._primal_values.append(primal_value)
        if self.bound > incumbent.cutoff:
            self.labels = self._rounder.labels(self.sub, self.p, relaxation.cone[0])
            self.has_rounded = not self._job.deadline.passed()

    def has_stalled(self, incumbent: Incumbent) -> bool:
        """Whether to branch. A primal value above the cutoff says that more iterations will not reach it."""
        bounds = self._bounds
        primal_values = self._primal_values
        cutoff = incumbent.cutoff
        gap = incumbent.gap(self.bound)
        left = bounds[-1] - cutoff
        excess = primal_values[-1] - cutoff
        out_of_reach = excess > 0.1 * left and gap > _FINE_GAP
        if self.node.number > 0:  # a child inherits its cuts, so its primal value settles at once
            settled = len(bounds) > 2 and excess > 0.5 * (primal_values[-3] - cutoff)
            if out_of_reach and settled and excess > 0.25 * left:
                return True
            out_of_reach |= excess > -0.5 * left and gap > _JUMP_GAP  # barely within reach, it would creep
        elif len(bounds) > _STALL_ROUNDS:  # the root still gathers cuts, and its bound can rest while it does
            settled = excess > _SETTLED_SHARE * (primal_values[-1 - _STALL_ROUNDS] - cutoff)
            out_of_reach &= settled and excess > 0.25 * left
        rounds = _STALL_ROUNDS if out_of_reach else 10 * _STALL_ROUNDS
        return self._kept(_STALL_SHARE, rounds, incumbent)

    def _kept(self, share: float, rounds: int, incumbent: Incumbent) -> bool:
        """Whether so many rounds have left more than this share of the way to the cutoff."""
        if len(self._bounds) <= rounds:
            return False
        return self._bounds[-1] - incumbent.cutoff > share * (self._bounds[-1 - rounds] - incumbent.cutoff)
