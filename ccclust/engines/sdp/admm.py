"""ADMM on the relaxation of one subproblem."""

from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Complexes, Floats, Ints, OffsetCuts, Simplices
from ccclust_kernels.sdp.ascent import add_pushes, ascend
from ccclust_kernels.sdp.modes import add_mismatch, move_points
from ccclust_kernels.sdp.simplex import settle_rows

from ...run.deadline import Deadline
from ...run.threads import Team
from .certificate import Certificate, Square, certify
from .cone import Split
from .covers import cover_cuts, may_leave_a_cluster_empty
from .momentum import Momentum
from .schedule import batches
from .subproblem import Subproblem, Ties, pair_ends
from .tables import padded, transforms, waves
from .triangles import Separator, Triangles

_OVER_RELAXATION = 1.4
# Each vertex is measured by this power of its strength, so that light and heavy ones converge at the same pace.
_STRENGTH_POWER = 0.3
# The penalty, relative to the sizes of weights and points. No rule that adapts it did better than keeping it.
_STIFFNESS = 0.7
# A polish weighs the objective this many times as much as an iteration does.
_POLISH_REACH = 10.0
_POLISH_PASSES = 4
# Eigenvectors serve for this many steps, except in the first few after a start or a jump, when they change fast.
_STEPS_PER_SPLIT = 5
_SETTLING = 5
# Below these sizes, waking a thread costs more than it saves.
_ORDER_FOR_THREADS = 48
_ENTRIES_FOR_THREADS = 30_000
_CUTS_FOR_THREADS = 6_000


class WarmStart(NamedTuple):
    """An iterate without its scaling: the modes, their multipliers, the cuts, and whether it had cover cuts."""

    primal: Complexes
    dual: Complexes
    triangles: Triangles
    covered: bool

    def tied(self, ties: Ties, m: int) -> "WarmStart":
        members = np.flatnonzero(ties.shifts == 0)
        leaders = members[np.unique(ties.groups[members], return_index=True)[1]]
        spread = (ties.groups[:, None] == np.arange(leaders.size)) * waves(m)[:, ties.shifts, None].conj()
        return self._replace(
            primal=self.primal[:, leaders[:, None], leaders],
            dual=spread.conj().transpose(0, 2, 1) @ self.dual @ spread,
            triangles=self.triangles.tied(ties, m),
        )

    @property
    def nbytes(self) -> int:
        return self.primal.nbytes + self.dual.nbytes + sum(array.nbytes for array in self.triangles)


class Relaxation:
    """The iterate is `state`: its positive part `cone` is the primal point, its negative part the multiplier."""

    def __init__(self, sub: Subproblem, start: WarmStart | None, team: Team, deadline: Deadline) -> None:
        self.sub = sub
        self._team = team
        self._deadline = deadline
        n = sub.n
        m = sub.m
        first, second = pair_ends(sub.n)
        heavy = np.partition(sub.strengths, -2)[-2] or 1.0  # the heaviest may be a group of most of the graph
        self._scales = np.clip(sub.strengths, 1e-4 * heavy, 1e2 * heavy) ** _STRENGTH_POWER / heavy**_STRENGTH_POWER
        self._outer = np.outer(self._scales, self._scales)
        mobility = self._outer[first, second] ** -2
        weight_norm, point_norm = np.sqrt([m * sub.weights.var(axis=1) @ mobility, (1 / mobility).sum()])
        self._penalty = max(_STIFFNESS * float(weight_norm / point_norm), 1e-100)
        self._waves, self._inverse = transforms(m)
        self._splits = dict[int, Split]()
        self._steps = 0
        self._simplices = Simplices(padded(sub.weights, -np.inf), mobility)
        self._iterate = np.empty((2, m // 2, n, n), np.complex128)
        self._momentum = Momentum()
        self._state, self.cone = self._iterate
        self._targets = np.empty_like(self._simplices.points)
        self._triangles = Triangles()
        self._covers = list[OffsetCuts]()
        if start:
            self.cone[:] = start.primal * self._outer
            self._state[:] = self.cone - start.dual / (self._penalty * self._outer)
            self._triangles = start.triangles.scaled(1 / self._penalty)
            self._covers = cover_cuts(sub, mobility) if start.covered else []
        else:
            self.cone[:] = self._state[:] = np.diag(self._scales**2)
        self._restart_points()

    def iterate(self, count: int, rough: bool = False) -> Certificate | None:
        """Take this many steps, in single precision if rough. None if the deadline cut them short."""
        for left in reversed(range(count)):
            self._move_points()
            self._ascend(self._batches, self._simplices)
            self._project(left % _STEPS_PER_SPLIT == 0 or self._steps < _SETTLING, rough)
            self._steps += 1
            if self._deadline.passed():
                return None
        factors = [self._scales[:, None] * self._splits[k].negative_factor() for k in range(len(self.cone))]
        self._square = Square(factors, self._penalty, self.sub.m, self._team)
        return certify(self.sub, self._square, self._pools)

    def polished(self, certificate: Certificate) -> Certificate:
        """The same modes' multipliers, with the cuts' multipliers fitted to them by a longer step of ascent.

        In an iterate the two lag each other, and near the end that lag is most of the gap.
        """
        mobility = self._simplices.mobility
        reach = _POLISH_REACH / self._penalty
        points = self.offsets() - (reach * mobility)[:, None] * certificate.regrets
        simplices = Simplices(padded(points, -np.inf), mobility)
        settle_rows(simplices.points)
        pools = [cuts._replace(multipliers=_POLISH_REACH * cuts.multipliers) for cuts in self._pools]
        self._ascend(self._batches_of(pools) * _POLISH_PASSES, simplices)
        for cuts in pools:
            cuts.multipliers[:] /= _POLISH_REACH
        return min(certificate, certify(self.sub, self._square, pools), key=lambda one: one.bound)

    def _move_points(self) -> None:
        points = self._simplices.points
        given = self.cone, self._state, self._inverse, 1 / self._scales, self._targets, points
        parts = self._team.size if points.size >= _ENTRIES_FOR_THREADS else 1
        self._team.each(lambda part: move_points(*given, np.arange(part, self.sub.n, parts)), parts)

    def _batches_of(self, pools: list[OffsetCuts]) -> list[list[OffsetCuts]]:
        return [*batches(pools[0], self.sub.n), *([cuts] for cuts in pools[1:])]

    def _ascend(self, in_order: list[list[OffsetCuts]], simplices: Simplices) -> None:
        def ascend_lane(lane: int) -> None:
            ascend(lanes[lane], simplices)

        for lanes in in_order:
            self._team.each(ascend_lane, len(lanes), self._pools[0].rhs.size >= _CUTS_FOR_THREADS)

    def _project(self, anew: bool, rough: bool) -> None:
        def project_mode(k: int) -> None:
            if self._deadline.passed():
                return
            points = self._simplices.points
            cone = self.cone[k]
            state = self._state[k]
            add_mismatch(points, self._waves, k, self._scales, cone, _OVER_RELAXATION, state)
            if anew or k not in self._splits:
                self._splits[k] = Split(state, 2 * k + 2 == self.sub.m, rough)
                cone[:] = self._splits[k].positive_part()
            else:
                cone[:] = self._splits[k].positive_part_of(state)

        self._team.each(project_mode, len(self.cone), self.sub.n >= _ORDER_FOR_THREADS)

    def offsets(self) -> Floats:
        """The point p."""
        return np.maximum(self._simplices.points[:, : self.sub.m], 0.0)

    def carry_on(self, with_momentum: bool) -> None:
        """Go on by a share of the last round's move, or forget that move. renew_cuts must follow."""
        if not with_momentum:
            self._momentum = Momentum()
        if share := self._momentum.carry_on(self._iterate):
            self._splits.clear()
        self._triangles = self._triangles.pushed(share)

    def renew_cuts(self, separator: Separator, p: Floats) -> None:
        """Drop the idle triangle cuts, and add those that p violates."""
        self._triangles = self._triangles.active().joined(separator.violated(p, self.sub.n), self.sub.n, self.sub.m)
        if not self._covers and may_leave_a_cluster_empty(p, self.sub.n):
            self._covers = cover_cuts(self.sub, self._simplices.mobility)
        self._restart_points()

    def jump_to(self, labels: Ints) -> None:
        """Put the primal point on this clustering. Left alone, it creeps to the optimum and holds the bound back."""
        phases = waves(self.sub.m)[:, labels] * self._scales
        self._state -= self.cone
        self.cone[:] = phases.conj()[:, :, None] * phases[:, None, :]
        self._state += self.cone
        self._steps = 0
        self._momentum = Momentum()

    def _restart_points(self) -> None:
        points, mobility = self._simplices
        self._pools = [self._triangles.as_cuts(mobility, self.sub.m), *self._covers]
        self._batches = self._batches_of(self._pools)
        np.divide(self.sub.weights, self._penalty, out=points[:, : self.sub.m])
        for cuts in self._pools:
            add_pushes(cuts, 1.0, points)
        points *= mobility[:, None]
        self._targets[:] = 0.0

    def warm_start(self) -> WarmStart:
        return WarmStart(
            self.cone / self._outer,
            (self.cone - self._state) * (self._penalty * self._outer),
            self._triangles.active().scaled(self._penalty),
            bool(self._covers),
        )
