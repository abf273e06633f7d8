"""ADMM on the relaxation of one subproblem."""

import functools
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Complexes, Ints, OffsetCuts, Reals, Simplices, Triangles
from ccclust_kernels.core.aligned import aligned_empty
from ccclust_kernels.sdp.ascent import add_pushes, ascend
from ccclust_kernels.sdp.modes import add_mismatch, move_points
from ccclust_kernels.sdp.simplex import set_mobility, settle_rows

from ...run.deadline import Deadline
from ...run.threads import Team
from . import triangles
from .certificate import Certificate, Square, certify
from .cone import Split
from .covers import cover_cuts, load_cuts, may_leave_a_cluster_empty
from .momentum import Momentum
from .schedule import phases
from .separator import Separator
from .subproblem import Subproblem, Ties
from .tables import padded, transforms, waves


class _Pace(NamedTuple):
    over_relaxation: float
    # Each vertex is measured by this power of its strength, so that light and heavy ones converge together.
    strength_power: float
    # The penalty, relative to the sizes of weights and points. No rule that adapts it did better than keeping it.
    stiffness: float
    # The same after a warm start, where the point is nearly right and the multipliers have the longer way to go.
    warm_stiffness: float


# A small problem is mostly settled in a round or two. A large one drifts for dozens, and a bolder pace saves a sixth.
_GENTLE = _Pace(1.4, 0.3, 0.7, 0.7)
_BOLD = _Pace(1.75, 0.25, 1.0, 0.5)
_ORDER_FOR_BOLD = 64
# Smaller weights are mere rounding, and a parent's multipliers over a smaller penalty could overflow single precision.
_LEAST_PENALTY = 1e-15
# A polish weighs the objective this many times as much as an iteration does.
_POLISH_REACH = 10.0
_POLISH_PASSES = 4
# Eigenvectors serve for this many steps, except in the first few after a start or a jump, when they change fast.
# Keeping them twice as long can double the iterations.
_STEPS_PER_SPLIT = 5
_SETTLING = 3
# Below these sizes, waking a thread costs more than it saves.
_ORDER_FOR_THREADS = 48
_ENTRIES_FOR_THREADS = 30_000
# So many triangle cuts take their steps at once, if there are so many pairs that few of those share one.
_CUTS_AT_ONCE = 8
_PAIRS_FOR_OVERLAP = 400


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
            triangles=triangles.tied(self.triangles, ties, m),
        )

    @property
    def nbytes(self) -> int:
        return self.primal.nbytes + self.dual.nbytes + sum(array.nbytes for array in self.triangles)


class Relaxation:
    """The iterate is `state`: its positive part `cone` is the primal point, its negative part the multiplier.

    A rough one iterates in single precision, which is faster, until it is refined. Certificates are always in double
    precision.
    """

    def __init__(
        self, sub: Subproblem, start: WarmStart | None, team: Team, deadline: Deadline, rough: bool = False
    ) -> None:
        self.sub = sub
        self._team = team
        self._deadline = deadline
        n = sub.n
        m = sub.m
        self._pace = _BOLD if n >= _ORDER_FOR_BOLD else _GENTLE
        heavy = sorted(sub.strengths.tolist())[-2] or 1.0  # the heaviest may be a group of most of the graph
        self._scales = np.minimum(np.maximum(sub.strengths / heavy, 1e-4), 1e2) ** self._pace.strength_power
        self._outer = self._scales[:, None] * self._scales
        self._mobility = mobility = np.empty(len(sub.weights))
        stiffness = self._pace.warm_stiffness if start else self._pace.stiffness
        self._penalty = max(stiffness * set_mobility(sub.weights, self._scales, mobility), _LEAST_PENALTY)
        self._triangles = triangles.NO_TRIANGLES
        self._covers = list[OffsetCuts]()
        self._loads = load_cuts(sub, mobility)
        iterate = np.zeros((2, m // 2, n, n), np.complex64 if rough else np.complex128)
        state, cone = iterate
        if start:
            cone[:] = start.primal * self._outer
            state[:] = cone - start.dual / (self._penalty * self._outer)
            self._triangles = triangles.scaled(start.triangles, 1 / self._penalty)
            self._covers = cover_cuts(sub, mobility) if start.covered else []
        else:
            iterate.reshape(-1, n * n)[:, :: n + 1] = self._scales**2
        self._hold(iterate)
        self._restart_points()

    def _hold(self, iterate: np.ndarray) -> None:
        """Take this iterate, and lay out all else in its precision."""
        self._iterate = iterate
        self._state, self.cone = iterate
        self._real = real = iterate.real.dtype.type
        self._parts = list(zip(*iterate.view(real).reshape(*iterate.shape, 2), strict=True))
        self._waves, self._inverse = transforms(self.sub.m, iterate.real.dtype)
        self._own_scales = self._scales.astype(real)
        self._factors = 1 / self._own_scales
        self._weights = padded(self.sub.allowed_weights / self._penalty, -np.inf, real)
        self._simplices = Simplices(aligned_empty(self._weights.shape, real), self._mobility.astype(real))
        self._targets = aligned_empty(self._weights.shape, real)
        self._splits = [Split(self.sub.n, real, 2 * k + 2 < self.sub.m) for k in range(len(self.cone))]
        self._steps = 0
        self._momentum = Momentum()

    def refine(self) -> None:
        """Go on in double precision. renew_cuts must follow."""
        if self._real is not np.float64:
            p = self.offsets()
            self._hold(self._iterate.astype(np.complex128))
            self._simplices.points[:, : self.sub.m] = p

    def iterate(self, count: int) -> Certificate | None:
        """Take this many steps. None if the deadline cut them short."""
        ends = self._shares_of_rows()
        for left in reversed(range(count)):
            self._move_points(ends)
            self._ascend(self._phases, self._simplices)
            self._project(left % _STEPS_PER_SPLIT == 0 or self._steps < _SETTLING)
            self._steps += 1
            if self._deadline.passed():
                return None
        factors = [self._scales[:, None] * split.negative_factor() for split in self._splits]
        self._square = Square(factors, self._penalty, self.sub.m, self._team)
        return certify(self.sub, self._square, self._pools)

    def polished(self, certificate: Certificate) -> Certificate:
        """The same modes' multipliers, with the cuts' multipliers fitted to them by a longer step of ascent.

        In an iterate the two lag each other, and near the end that lag is most of the gap.
        """
        if not any(cuts.rhs.size for cuts in self._pools):
            return certificate
        reach = _POLISH_REACH / self._penalty
        points = padded(self.offsets() - (reach * self._mobility)[:, None] * certificate.regrets, -np.inf, self._real)
        settle_rows(points, 0, len(points))
        pools = [cuts._replace(multipliers=_POLISH_REACH * cuts.multipliers) for cuts in self._pools]
        self._ascend(
            self._phases_of(self._in_own_precision(pools)) * _POLISH_PASSES, self._simplices._replace(points=points)
        )
        for cuts in pools:
            cuts.multipliers[:] /= _POLISH_REACH
        return min(certificate, certify(self.sub, self._square, pools), key=lambda one: one.bound)

    def _shares_of_rows(self) -> list[int]:
        """Where each thread's rows begin and end, so that they hold equally many pairs."""
        parts = self._team.size if self._simplices.points.size >= _ENTRIES_FOR_THREADS else 1
        return [round(self.sub.n * (1 - (1 - part / parts) ** 0.5)) for part in range(parts + 1)]

    def _move_points(self, ends: list[int]) -> None:
        given = self.cone, self._state, self._inverse, self._factors, self._targets, self._simplices.points
        self._team.each(lambda part: move_points(*given, ends[part], ends[part + 1]), len(ends) - 1)

    def _in_own_precision(self, pools: list[OffsetCuts]) -> list[OffsetCuts]:
        if self._real is np.float64:
            return pools
        return [cuts._replace(table=padded(cuts.table[:, : self.sub.m], real=self._real)) for cuts in pools]

    def _phases_of(self, pools: list[OffsetCuts]) -> list[tuple[list[OffsetCuts], int]]:
        """Each has the cuts that may run side by side, and how many of those step at once."""
        at_once = _CUTS_AT_ONCE if len(self._mobility) >= _PAIRS_FOR_OVERLAP else 1
        of_triangles = phases(pools[0], self._triangles.keys) if pools[0].rhs.size else []
        return [*((parts, at_once) for parts in of_triangles), *(([cuts], 1) for cuts in pools[1:])]

    def _ascend(self, in_order: list[tuple[list[OffsetCuts], int]], simplices: Simplices) -> None:
        for parts, at_once in in_order:
            self._team.each(functools.partial(_ascend_part, parts, simplices, at_once), len(parts))

    def _project(self, anew: bool) -> None:
        def project_mode(k: int) -> None:
            if self._deadline.passed():
                return
            state, cone = self._parts[k]
            add_mismatch(
                self._simplices.points, self._waves, k, self._own_scales, cone, self._pace.over_relaxation, state
            )
            self._splits[k].project(state, anew, cone)

        self._team.each(project_mode, len(self.cone), self.sub.n >= _ORDER_FOR_THREADS)

    def offsets(self) -> Reals:
        """The point p."""
        return np.maximum(self._simplices.points[:, : self.sub.m], 0.0)

    def carry_on(self, with_momentum: bool) -> None:
        """Go on by a share of the last round's move, or forget that move. renew_cuts must follow."""
        if not with_momentum:
            self._momentum = Momentum()
        share = self._momentum.carry_on(self._iterate)
        self._triangles = triangles.pushed(self._triangles, share)

    def renew_cuts(self, separator: Separator, p: Reals) -> None:
        """Drop the idle triangle cuts, and add those that p violates."""
        self._triangles = triangles.joined(self._triangles, separator.violated(p, self.sub.n))
        if not self._covers and may_leave_a_cluster_empty(p, self.sub.n):
            self._covers = cover_cuts(self.sub, self._mobility)
        self._restart_points()

    def jump_to(self, labels: Ints) -> None:
        """Put the primal point on this clustering. Left alone, it creeps to the optimum and holds the bound back."""
        vectors = waves(self.sub.m)[:, labels] * self._scales
        self._state -= self.cone
        self.cone[:] = vectors.conj()[:, :, None] * vectors[:, None, :]
        self._state += self.cone
        self._steps = 0
        self._momentum = Momentum()

    def _restart_points(self) -> None:
        points, mobility = self._simplices
        self._pools = [triangles.as_cuts(self._triangles, self._mobility, self.sub.m), *self._loads, *self._covers]
        own = self._in_own_precision(self._pools)
        self._phases = self._phases_of(own)
        points[:] = self._weights
        for cuts in own:
            if cuts.rhs.size:  # a proof that needs no cuts does not wait for their kernels to compile
                add_pushes(cuts, 1.0, points)
        points *= mobility[:, None]
        self._targets[:] = 0.0

    def warm_start(self) -> WarmStart:
        return WarmStart(
            self.cone / self._outer,
            (self.cone - self._state) * (self._penalty * self._outer),
            triangles.scaled(triangles.joined(self._triangles, triangles.NO_TRIANGLES), self._penalty),
            bool(self._covers),
        )


def _ascend_part(parts: list[OffsetCuts], simplices: Simplices, at_once: int, part: int) -> None:
    ascend(parts[part], simplices, at_once)
