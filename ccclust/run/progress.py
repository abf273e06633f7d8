"""The best clustering and bound so far, their history, and the table that shows them."""

import math
import sys
from typing import Any, NamedTuple

from ccclust_kernels.arrays import Ints

from ..core.console import tell
from ..core.gap import DEFAULT_TOLERANCE, gap_unit, relative_gap
from ..core.instance import Instance
from ..core.labels import trivial_labels
from .deadline import Deadline
from .pool import Pool

# Of the problem's scale: how far rounding may put a sound bound below an objective, besides the error of its sum.
_ROUNDING = 1e-12


class _Bound(NamedTuple):
    value: float
    risk: float
    method: str


class ProgressTable:
    """Prints to standard error, at most twice a second, once the solve has lasted `delay` seconds."""

    def __init__(self, delay: float = 0.0) -> None:
        self._next = delay
        self._started = False

    def show(self, progress: "Progress", final: bool = False) -> None:
        now = progress.deadline.elapsed()
        if now < self._next and not (final and self._started):
            return
        if not self._started:
            tell(f"{'time':>9} {'objective':>15} {'bound':>15} {'gap':>10} {'nodes':>7}")
        self._started = True
        self._next = now + 0.5
        figures = f"{progress.objective:15.9g} {progress.bound:15.9g} {100 * progress.gap:9.3g}% {progress.nodes:7d}"
        tell(f"{now:8.2f}s {figures}")


class Progress:
    """Holds the best feasible clustering and a valid bound at every moment. Values are on the user's scale.

    With constraints there may be no clustering at first. The objective is then -inf, and the labels mean nothing. That
    is also how it starts if `is_open`, which says that the engine knows of rows that the instance does not have.
    """

    def __init__(
        self,
        instance: Instance,
        deadline: Deadline,
        gap_tolerance: float = DEFAULT_TOLERANCE,
        table: ProgressTable | None = None,
        start: Ints | None = None,
        is_open: bool = False,
        clusters_are_alike: bool = True,
    ) -> None:
        self.instance = instance
        self.deadline = deadline
        self.gap_tolerance = gap_tolerance
        self._table = table
        start = instance.first_labels() if start is None and not is_open else start
        self.labels = trivial_labels(instance.n_vertices, instance.n_clusters) if start is None else start
        self.objective = -math.inf if start is None else instance.evaluate(start)[0]
        self.pool = Pool(instance.n_clusters, instance.n_spares, clusters_are_alike)  # of those that were offered
        self.is_infeasible = False  # whether an engine has proved that there is no clustering
        self.statistics: dict[str, Any] = {}
        self.bound = max(instance.pair_bound, self.objective)
        self.bound_risk = 0.0  # the most that the chance of a wrong bound can be
        self.nodes = 0
        self.method = "heuristic"
        self.node_limit_reached = self.tree_exhausted = False
        self.failure: str | None = None  # what went wrong numerically
        self.refuted: set[str] = set()  # the engines that gave a bound which a clustering beats
        self._bounds = [_Bound(self.bound, 0.0, self.method)]  # each that was taken, and so ever lower
        self._rounding = (_ROUNDING + sys.float_info.epsilon * instance.pairs.first.size) * instance.scale
        self.history = [(deadline.elapsed(), self.objective, self.bound)] if self.has_clustering else []

    @property
    def has_clustering(self) -> bool:
        return self.objective > -math.inf

    @property
    def gap_unit(self) -> float:
        return gap_unit(self.objective, self.bound)

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)

    @property
    def proved(self) -> bool:
        return self.gap <= self.gap_tolerance

    @property
    def is_settled(self) -> bool:
        """Whether the engine that runs has no more bounds to give."""
        return self.proved or self.method in self.refuted

    @property
    def flow_is_negligible(self) -> bool:
        """Whether all net flow together is well within the tolerance. The order of the clusters is then irrelevant."""
        allowed = 0.1 * min(self.gap_tolerance, 1.0) * self.gap_unit
        return self.has_clustering and self.instance.alpha * self.instance.total_flow <= allowed

    def offer(self, labels: Ints, on_tie: bool = False, objective: float | None = None) -> bool:
        """Keep the labels if they are feasible and better. Returns whether they were kept."""
        if (constraints := self.instance.constraints) and constraints.pinned.size:
            labels = constraints.aligned(labels)
        if objective is None:
            objective = self.instance.evaluate(labels)[0]
        # A gain of mere rounding noise would make the choice among equal clusterings depend on the scale of Q.
        margin = 0.0 if on_tie else 1e-14 * self.instance.scale
        better = objective > self.objective + margin or (on_tie and objective == self.objective)
        if not self.instance.is_feasible(labels):
            return False
        self.pool.add(objective, labels)
        if not better:
            return False
        self.labels = labels.copy()
        self.objective = objective
        while len(self._bounds) > 1 and self._is_beaten(self._bounds[-1].value):
            self._take_back(self._bounds.pop())
        self._record()
        return True

    def tighten(self, bound: float, risk: float = 0.0) -> None:
        """Take note that no clustering beats this bound, but for this risk."""
        if math.isnan(bound):
            self.failure = "A bound was not a number"
        elif self._is_beaten(bound):
            self._refute(_Bound(bound, risk, self.method))
        elif max(bound, self.objective) < self.bound and self.method not in self.refuted:
            self._bounds.append(_Bound(float(bound), risk, self.method))
            self._record()
        else:
            self.show()

    def _is_beaten(self, bound: float) -> bool:
        return bound < self.objective - self._rounding

    def _refute(self, bound: _Bound) -> None:
        """The engine is broken, so none of its later bounds counts either."""
        if bound.method not in self.refuted:
            self.refuted.add(bound.method)
            self.failure = (
                f'The engine "{bound.method}" failed: its bound of {bound.value:.12g} is below a clustering of '
                f"{self.objective:.12g}, so the last sound bound is kept"
            )

    def _take_back(self, bound: _Bound) -> None:
        self._refute(bound)
        sound = self._bounds[-1].value
        self.history = [(time, objective, max(then, sound)) for time, objective, then in self.history]

    def show(self, final: bool = False) -> None:
        if self._table is not None:
            self._table.show(self, final)

    def _record(self) -> None:
        self.bound = max(self._bounds[-1].value, self.objective)
        self.bound_risk = self._bounds[-1].risk
        if self.has_clustering:
            self.history.append((self.deadline.elapsed(), self.objective, self.bound))
        self.show()

    @property
    def status(self) -> str:
        if self.proved:
            return "optimal"
        if self.deadline.interrupted:
            return "interrupted"
        if self.node_limit_reached:
            return "node_limit"
        return "time_limit" if self.deadline.passed() and not self.tree_exhausted else "heuristic"
