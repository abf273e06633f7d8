"""ADMM on the relaxation of one subproblem."""

from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Complexes, Floats, Ints, OffsetCuts, Simplices
from ccclust_kernels.sdp.ascent import add_pushes, ascend
from ccclust_kernels.sdp.modes import add_mismatch, move_points, offsets_of_modes

from ...run.deadline import Deadline
from ...run.threads import Team
from .certificate import Certificate, certify
from .cone import split, waves
from .covers import cover_cuts, may_leave_a_cluster_empty
from .subproblem import Subproblem, Ties, pair_ends
from .triangles import Separator, Triangles

_OVER_RELAXATION = 1.6
# Each vertex is measured by this power of its strength, so that light and heavy ones converge at the same pace.
_STRENGTH_POWER = 0.3
# The penalty, relative to the sizes of weights and points. No rule that adapts it did better than keeping it.
_STIFFNESS = 0.7
_ORDER_FOR_THREADS = 48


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
        self.sub, self._team, self._deadline = sub, team, deadline
        n, m, (first, second) = sub.n, sub.m, pair_ends(sub.n)
        heavy = np.partition(sub.strengths, -2)[-2] or 1.0  # the heaviest may be a group of most of the graph
        self._scales = np.clip(sub.strengths, 1e-4 * heavy, 1e2 * heavy) ** _STRENGTH_POWER / heavy**_STRENGTH_POWER
        self._outer = np.outer(self._scales, self._scales)
        mobility = self._outer[first, second] ** -2
        weight_norm, point_norm = np.sqrt([m * sub.weights.var(axis=1) @ mobility, (1 / mobility).sum()])
        self._penalty = max(_STIFFNESS * float(weight_norm / point_norm), 1e-100)
        self._waves = waves(m)
        self._simplices = Simplices(np.empty_like(sub.weights), np.zeros(len(first)), mobility)
        self.cone, self._state = np.empty((2, m // 2, n, n), np.complex128)
        self._targets, self._spare = np.empty_like(sub.weights), np.empty_like(sub.weights)
        self._triangles, self._covers = Triangles(), list[OffsetCuts]()
        if start:
            self.cone[:] = start.primal * self._outer
            self._state[:] = self.cone - start.dual / (self._penalty * self._outer)
            self._triangles = start.triangles._replace(multipliers=start.triangles.multipliers / self._penalty)
            self._covers = cover_cuts(sub, mobility) if start.covered else []
        else:
            self.cone[:] = self._state[:] = np.diag(self._scales**2)
        self._restart_points()

    def iterate(self, count: int, rough: bool = False) -> Certificate | None:
        """Take this many steps, in single precision if rough. None if the deadline cut them short."""
        for _ in range(count):
            offsets_of_modes(2 * self.cone - self._state, self._waves, 1 / self._scales, self._spare)
            move_points(self._simplices, self._targets, self._spare)
            self._targets, self._spare = self._spare, self._targets
            for cuts in self._pools:
                ascend(cuts, self._simplices)
            add_mismatch(self._simplices, self._waves, self._scales, self.cone, _OVER_RELAXATION, self._state)
            factors = self._split_modes(rough)
            if len(factors) < len(self.cone):
                return None
        unscaled = [self._scales[:, None] * factors[k] for k in range(len(factors))]
        return certify(self.sub, unscaled, self._pools, self._penalty)

    def _split_modes(self, rough: bool) -> dict[int, np.ndarray]:
        factors = {}

        def split_mode(k: int) -> None:
            if not self._deadline.passed():
                factors[k] = split(self._state[k], self.cone[k], 2 * k + 2 == self.sub.m, rough)

        self._team.each(split_mode, len(self.cone), self.sub.n >= _ORDER_FOR_THREADS)
        return factors

    def offsets(self) -> Floats:
        """The point p."""
        return np.maximum(self._simplices.points - self._simplices.levels[:, None], 0.0)

    def renew_cuts(self, separator: Separator, p: Floats) -> None:
        """Drop the idle triangle cuts, and add those that p violates."""
        self._triangles = self._triangles.active().joined(separator.violated(p, self.sub.n), self.sub.m)
        if not self._covers and may_leave_a_cluster_empty(p, self.sub.n):
            self._covers = cover_cuts(self.sub, self._simplices.mobility)
        self._restart_points()

    def jump_to(self, labels: Ints) -> None:
        """Put the primal point on this clustering. Left alone, it creeps to the optimum and holds the bound back."""
        phases = self._waves[:, labels] * self._scales
        self._state -= self.cone
        self.cone[:] = phases.conj()[:, :, None] * phases[:, None, :]
        self._state += self.cone

    def _restart_points(self) -> None:
        points, _, mobility = self._simplices
        self._pools = [self._triangles.as_cuts(mobility, self.sub.m), *self._covers]
        np.divide(self.sub.weights, self._penalty, out=points)
        for cuts in self._pools:
            add_pushes(cuts, 1.0, points)
        points *= mobility[:, None]
        self._targets[:] = 0.0

    def warm_start(self) -> WarmStart:
        active = self._triangles.active()
        return WarmStart(
            self.cone / self._outer,
            (self.cone - self._state) * (self._penalty * self._outer),
            active._replace(multipliers=active.multipliers * self._penalty),
            bool(self._covers),
        )
