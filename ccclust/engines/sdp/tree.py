"""Branch and bound on the semidefinite relaxation. Bounds are in units of the problem's scale."""

import math
from collections.abc import Callable

from ccclust_kernels.arrays import Ints, Reals

from ...run.job import Job
from ..search.engine import Search
from .branching import branching, child, forced_ties
from .certificate import Certificate
from .frontier import Frontier, Node
from .negligible import Negligible
from .proof import Proof
from .subproblem import Subproblem, ties_of
from .visit import ITERATIONS, Incumbent, Visit

_ENUMERATION_LIMIT = 100_000  # of m^n
_NEGLIGIBLE_SHARE = 0.4  # of the tolerance
_SHRINK_WORTH_A_RESTART = 0.8
_ROUNDING_MARGIN = 1e-13
# So many nodes take their rounds together, whatever the number of threads, so that this does not change the result.
_NODES_AT_ONCE = 8
_OFFSETS_AT_ONCE = 4_000_000  # their n²m together, at about 100 bytes each
# A smaller round is mostly Python, and threads would queue for the GIL.
_OFFSETS_FOR_THREADS = 8_000


class Tree:
    """Every clustering lies in a node that is being visited, in an open one, or in a part that `_closed` bounds."""

    def __init__(self, job: Job, search: Search, after_round: Callable[[int, int], None], proof: Proof | None) -> None:
        self._job = job
        self._progress = job.progress
        self._search = search
        self._after_round = after_round
        self._proof = proof
        self._unit = job.instance.scale or 1.0
        allowance = _NEGLIGIBLE_SHARE * (self._cutoff() - job.progress.objective / self._unit)
        self._negligible = Negligible(Subproblem.of(job.instance, job.progress.flow_is_negligible), allowance)
        self._root = self._negligible.root
        self._most_visits = min(max(_OFFSETS_AT_ONCE // (self._root.n**2 * self._root.m), 1), _NODES_AT_ONCE)
        self._visits = list[Visit]()
        self._open = Frontier()
        self._closed = -math.inf
        first_bound = job.instance.pair_bound / self._unit  # not progress.bound, which may carry a risk
        constraints = job.instance.constraints
        ties = self._negligible.ties if constraints is None else ties_of(constraints)
        self._open.push(Node(0, first_bound, ties, ties))
        self._next_number = 1
        self._best_labels: tuple[Ints, Ints] | None = None  # as they are, and moved
        if proof:
            proof.start(self._root.flowless, self._negligible.anchor, self._negligible.vertices)

    def run(self, node_limit: float) -> None:
        while not self._job.deadline.passed() and not self._progress.is_settled:
            self._begin_visits(node_limit)
            if not self._visits:
                break
            self._take_rounds()
            for visit in list(self._visits):
                self._decide(visit)
            self._report()
        for visit in self._visits:  # cut short: they stay open, and the best bound so far counts
            self._write_bound(visit)
        self._report()
        self._progress.tree_exhausted = not self._open and not self._visits

    def _begin_visits(self, node_limit: float) -> None:
        while self._open and len(self._visits) < self._most_visits and not self._job.deadline.passed():
            if self._progress.nodes >= node_limit and self._open.bound > self._cutoff():
                self._progress.node_limit_reached = not self._visits
                return
            node = self._open.pop()
            if node.bound <= self._cutoff():
                self._closed = max(self._closed, node.bound)
                continue
            self._progress.nodes += 1
            sub = self._root if node.ties is self._root.ties else self._root.tied(node.ties)
            if _is_small(sub):
                self._enumerate(node, sub)
            else:
                self._visits.append(Visit(node, sub, self._job, self._search))

    def _take_rounds(self) -> None:
        visits = self._visits
        incumbent = self._incumbent()
        worth_threads = max(visit.sub.n for visit in visits) ** 2 * self._root.m >= _OFFSETS_FOR_THREADS
        self._job.team.each(lambda at: visits[at].take_round(incumbent), len(visits), worth_threads)

    def _decide(self, visit: Visit) -> None:
        """Close the node, shrink it, branch on it, or leave it for another round."""
        if visit.failure:
            self._progress.failure = f"The semidefinite bound failed numerically ({visit.failure})"
            self._close(visit)
        if visit.p is None or visit.best is None:
            return
        if visit.has_rounded:
            self._report()
            if visit.labels is not None:
                self._offer(visit.labels)
            self._after_round(visit.sub.n, ITERATIONS)
        if visit.bound <= self._cutoff():
            self._close(visit)
        elif not self._shrink(visit, visit.best) and visit.has_stalled(self._incumbent()):
            self._branch(visit, visit.best, visit.p)

    def _cutoff(self) -> float:
        """The bound at which a node is closed. Below a tolerance of 1e-11, rounding would keep every node open."""
        tolerance = min(max(0.999 * self._progress.gap_tolerance, 1e-11), 1.0)
        slack = max(tolerance * self._progress.gap_unit / self._unit, _ROUNDING_MARGIN)
        return self._progress.objective / self._unit + slack

    def _incumbent(self) -> Incumbent:
        progress = self._progress
        if self._best_labels is None or self._best_labels[0] is not progress.labels:
            self._best_labels = progress.labels, self._negligible.moved(progress.labels)
        value = progress.objective / self._unit
        return Incumbent(self._best_labels[1], value, self._cutoff(), progress.gap_unit / self._unit)

    def _report(self) -> None:
        highest = max(self._closed, self._open.bound, *(visit.bound for visit in self._visits))
        self._progress.tighten((highest + _ROUNDING_MARGIN) * self._unit)

    def _offer(self, labels: Ints) -> None:
        if self._progress.offer(labels):
            self._search.adopt(labels)

    def _write_bound(self, visit: Visit) -> None:
        if self._proof and visit.best:
            self._proof.bound(visit.node.number, visit.sub, visit.best)

    def _close(self, visit: Visit) -> None:
        self._write_bound(visit)
        self._closed = max(self._closed, visit.bound)
        self._visits.remove(visit)

    def _enumerate(self, node: Node, sub: Subproblem) -> None:
        value, labels = (-math.inf, None) if sub.is_empty() else sub.enumerated()
        if labels is not None:
            self._offer(labels)
        if self._proof:
            self._proof.enumerate(node.number)
        self._closed = max(self._closed, value)

    def _shrink(self, visit: Visit, certificate: Certificate) -> bool:
        """Tie the pairs that the certificate forces, if that is worth a new start."""
        sub = visit.sub
        ties, pairs, given_up = forced_ties(certificate, self._cutoff(), sub.n)
        if ties.groups.max() >= _SHRINK_WORTH_A_RESTART * (sub.n - 1):
            return False
        if self._proof:
            self._proof.tie(visit.node.number, sub, certificate, pairs)
        self._closed = max(self._closed, given_up)
        visit.shrink(ties)
        if _is_small(visit.sub):
            self._visits.remove(visit)
            self._enumerate(visit.node, visit.sub)
        return True

    def _branch(self, visit: Visit, certificate: Certificate, p: Reals) -> None:
        sub = visit.sub
        start = visit.warm_start()
        vertex, offsets = branching(sub, p)
        for offset in offsets.tolist():
            ties, bound = child(sub, certificate, vertex, offset)
            from_root = sub.ties.followed_by(ties, sub.m)
            self._open.push(Node(self._next_number + offset, min(bound, visit.bound), from_root, ties, start))
        if self._proof:
            self._proof.branch(visit.node.number, sub, certificate, vertex, alike=offsets.size < sub.m)
        self._visits.remove(visit)
        self._next_number += sub.m


def _is_small(sub: Subproblem) -> bool:
    """Whether to try all its labellings."""
    return sub.is_empty() or sub.n == 1 or sub.m**sub.n <= _ENUMERATION_LIMIT
