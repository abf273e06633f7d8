"""Branch and bound on the semidefinite relaxation. Bounds are in units of the problem's scale."""

import math
from collections.abc import Callable

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ...run.job import Job
from ..search.engine import Search
from .admm import Relaxation, WarmStart
from .branching import branching, child, forced_ties
from .certificate import Certificate
from .frontier import Frontier, Node
from .negligible import Negligible
from .proof import Proof
from .rounding import Rounder
from .subproblem import Subproblem, Ties
from .triangles import Separator

_ENUMERATION_LIMIT = 100_000  # of m^n
_ITERATIONS = 10  # in a round
# What happens below each relative gap.
_JUMP_GAP = 1e-3  # the primal point jumps to the incumbent
_POLISH_GAP = 2e-4  # certificates are polished
_CALM_GAP = 1e-4  # momentum would only stir the multipliers up
_FINE_GAP = 3e-5  # a node is seldom worth branching on
_DOUBLE_GAP = 1e-5  # double precision takes over
_SHARE_OF_LAG = 0.55  # what a calm round and a polish take off the duality gap
_NEGLIGIBLE_SHARE = 0.4  # of the tolerance
_SHRINK_WORTH_A_RESTART = 0.8
_STALL_ROUNDS = 4
_STALL_SHARE = 0.65
_ROUNDING_MARGIN = 1e-13


class Tree:
    """Every clustering lies in the current node, in an open one, or in a closed part that `_closed` bounds."""

    def __init__(self, job: Job, search: Search, after_round: Callable[[int, int], None], proof: Proof | None) -> None:
        self._progress = job.progress
        self._deadline = job.deadline
        self._search = search
        self._team = job.team
        self._after_round = after_round
        self._proof = proof
        self._unit = job.instance.scale or 1.0
        allowance = _NEGLIGIBLE_SHARE * (self._cutoff() - job.progress.objective / self._unit)
        self._negligible = Negligible(Subproblem.of(job.instance, job.progress.flow_is_negligible), allowance)
        self._root = self._negligible.root
        self._separator = Separator(self._root.m, job.team, job.deadline)
        self._rounder = Rounder(search.graph, job.seed, job.deadline)
        self._open = Frontier()
        self._closed = -math.inf
        self._current = job.instance.pair_bound / self._unit  # not progress.bound, which may carry a risk
        self._open.push(Node(0, self._current, self._negligible.ties, self._negligible.ties))
        self._number = 0
        self._next_number = 1
        self._best: Certificate | None = None  # of the current relaxation, until a step of the proof uses it
        if proof:
            proof.start(self._root.flowless, self._negligible.anchor, self._negligible.vertices)

    def run(self, node_limit: float) -> None:
        while self._open and not self._deadline.passed() and not self._progress.is_settled:
            node = self._open.pop()
            self._number = node.number
            self._current = node.bound
            if node.bound <= self._cutoff():
                self._close(node.bound)
            elif self._progress.nodes >= node_limit:
                self._progress.node_limit_reached = True
                return
            else:
                self._progress.nodes += 1
                sub = self._root if node.ties is self._root.ties else self._root.tied(node.ties)
                try:
                    self._solve(sub, node.start.tied(node.last_ties, sub.m) if node.start else None)
                except np.linalg.LinAlgError as error:
                    self._progress.failure = f"The semidefinite bound failed numerically ({error})"
                    self._close(self._current)
            if self._current > -math.inf:  # cut short: it stays open, whatever the deadline says next
                self._open.push(node._replace(bound=self._current))
                self._current = -math.inf
            self._report()
        self._progress.tree_exhausted = not self._open

    def _cutoff(self) -> float:
        """The bound at which a node is closed. Below a tolerance of 1e-11, rounding would keep every node open."""
        tolerance = np.clip(0.999 * self._progress.gap_tolerance, 1e-11, 1.0)
        return (self._progress.objective + tolerance * self._progress.gap_unit) / self._unit

    def _close(self, bound: float) -> None:
        self._closed = max(self._closed, bound)
        self._current = -math.inf

    def _report(self) -> None:
        self._progress.tighten((max(self._closed, self._current, self._open.bound) + _ROUNDING_MARGIN) * self._unit)

    def _offer(self, labels: Ints) -> None:
        if self._progress.offer(labels):
            self._search.adopt(labels)

    def _solve(self, sub: Subproblem, start: WarmStart | None) -> None:
        """Close the current node or branch on it, unless the deadline comes first."""
        while sub.can_fill_clusters() and sub.n > 1 and sub.m**sub.n > _ENUMERATION_LIMIT:
            relaxation = Relaxation(sub, start, self._team, self._deadline)
            try:
                ties = self._tighten(relaxation)
            finally:  # after a numerical failure too, the best bound so far counts
                if self._proof and self._best:
                    self._proof.bound(self._number, sub, self._best)
                self._best = None
            if ties is None:
                return
            sub, start = sub.tied(ties), relaxation.warm_start().tied(ties, sub.m)
        value, labels = sub.enumerated() if sub.can_fill_clusters() else (-math.inf, None)
        if labels is not None:
            self._offer(labels)
        if self._proof:
            self._proof.enumerate(self._number)
        self._close(value)

    def _tighten(self, relaxation: Relaxation) -> Ties | None:
        """Rounds of iterations and cuts. Returns ties if they shrink the node enough to start again."""
        sub = relaxation.sub
        bounds = list[float]()
        primal_values = list[float]()
        jumped_to = None
        while certificate := relaxation.iterate(_ITERATIONS, rough=self._gap() > _DOUBLE_GAP):
            p = relaxation.offsets()
            primal_values.append(sub.constant + float(np.vdot(sub.weights, p)))
            nearly_closed = self._nearly_closed(certificate.bound, primal_values[-1])
            if nearly_closed or self._gap() < _POLISH_GAP:
                certificate = relaxation.polished(certificate)
            best = self._best = certificate if not self._best or certificate.bound < self._best.bound else self._best
            self._current = min(self._current, best.bound)
            self._report()
            bounds.append(best.bound)
            if self._current > self._cutoff():
                self._offer(self._rounder.labels(sub, p, relaxation.cone[0]))
                self._after_round(sub.n, _ITERATIONS)
            if self._current <= self._cutoff():
                self._close(self._current)
                break
            ties, pairs, given_up = forced_ties(best, self._cutoff(), sub.n)
            if ties.groups.max() < _SHRINK_WORTH_A_RESTART * (sub.n - 1):
                if self._proof:
                    self._proof.tie(self._number, sub, best, pairs)
                self._closed = max(self._closed, given_up)
                self._best = None
                return ties
            if self._stalled(bounds, primal_values):
                self._branch(relaxation, p, best)
                break
            relaxation.carry_on(self._gap() > _CALM_GAP and not nearly_closed)
            relaxation.renew_cuts(self._separator, p)
            if self._gap() < _JUMP_GAP and jumped_to is not self._progress.labels:
                jumped_to = self._progress.labels
                if (labels := sub.group_labels(self._negligible.moved(jumped_to))) is not None:
                    relaxation.jump_to(labels)
        return None

    def _gap(self) -> float:
        return (self._current * self._unit - self._progress.objective) / self._progress.gap_unit

    def _nearly_closed(self, bound: float, primal_value: float) -> bool:
        """Whether a calm round and a polish may be enough."""
        best = min(bound, self._best.bound) if self._best else bound
        return best - self._cutoff() < _SHARE_OF_LAG * (bound - primal_value)

    def _stalled(self, bounds: list[float], primal_values: list[float]) -> bool:
        """Whether to branch. A primal value above the cutoff says that more iterations will not reach it."""
        cutoff = self._cutoff()
        left = bounds[-1] - cutoff
        excess = primal_values[-1] - cutoff
        out_of_reach = excess > 0.1 * left and self._gap() > _FINE_GAP
        if self._number > 0:  # a child inherits its cuts, so its primal value settles at once
            settled = len(bounds) > 2 and excess > 0.5 * (primal_values[-3] - cutoff)
            if out_of_reach and settled and excess > 0.25 * left:
                return True
            out_of_reach |= excess > -0.5 * left and self._gap() > _JUMP_GAP  # barely within reach, it would creep
        rounds = _STALL_ROUNDS if out_of_reach else 10 * _STALL_ROUNDS
        return len(bounds) > rounds and left > _STALL_SHARE * (bounds[-1 - rounds] - cutoff)

    def _branch(self, relaxation: Relaxation, p: Floats, certificate: Certificate) -> None:
        sub = relaxation.sub
        start = relaxation.warm_start()
        vertex, offsets = branching(sub, p)
        for offset in offsets.tolist():
            ties, bound = child(sub, certificate, vertex, offset)
            from_root = sub.ties.followed_by(ties, sub.m)
            self._open.push(Node(self._next_number + offset, min(bound, self._current), from_root, ties, start))
        if self._proof:
            self._proof.branch(self._number, sub, certificate, vertex, alike=offsets.size < sub.m)
        self._current = -math.inf
        self._best = None
        self._next_number = self._next_number + sub.m
