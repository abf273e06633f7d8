"""The engine of method="lowrank": the search, then stages of iterations, each twice as long and ending in a bound."""

import contextlib
import itertools

import numpy as np

from ...core.labels import is_feasible
from ...run.job import Job
from ...run.threads import Team, serial_blas
from ..search.engine import Search
from ..search.local import LocalSearch
from ..search.steps import COLD, WARM
from .certificate import certify
from .limits import MAX_CLUSTERS, MAX_PAIRS_TIMES_CLUSTERS, MAX_VERTICES_TIMES_CLUSTERS, fits
from .network import Network
from .relaxation import Relaxation
from .rounding import labels_seen_from

# The probability that any bound of a run is wrong is below this.
RISK = 1e-12
_FIRST_STAGE = 100  # iterations
_FIRST_CUTS, _ITERATIONS_PER_ROUND = 50, 30
# A stage that closes less than this share of the gap, plus this share of the objective, is the last.
_STALL_SHARE, _STALL_FLOOR = 0.1, 1e-4
# The eigenvalues may add this share of the last gap to a bound.
_SLACK = 0.02
# Until one is timed, a certificate is taken to cost this many iterations. It gets at most this share of the time.
_CERTIFICATE_ITERATIONS, _CERTIFICATE_SHARE = 70, 0.5
_HIGHEST_RANK = 64
_ROUNDINGS, _ROUNDING_SWEEPS = 2, 20


def run_lowrank(job: Job) -> None:
    if not fits(job.instance):
        instance = job.instance
        raise ValueError(
            f'method="lowrank" takes up to {MAX_CLUSTERS} clusters, nm = {MAX_VERTICES_TIMES_CLUSTERS:,} and '
            f"{MAX_PAIRS_TIMES_CLUSTERS:,} / max(m, 8) pairs with weight, not n = "
            f"{instance.n_vertices - instance.n_spares:,}, m = {instance.n_clusters} and "
            f'{instance.pairs.first.size:,} pairs. Use method="heuristic".'
        )
    job.progress.method = "lowrank"
    search = Search(job)
    search.run(job.effort)
    bound(job, search)


def bound(job: Job, search: Search) -> None:
    """Tighten the bound until it stalls or the time is up."""
    if job.progress.proved or job.deadline.passed() or not job.instance.pair_bound:
        return
    job.progress.method = "lowrank"
    with serial_blas(), contextlib.closing(Team(job.threads)) as team:
        try:
            Stages(job, search, team).run()
        except np.linalg.LinAlgError as error:
            job.progress.failure = f"The low-rank bound failed numerically ({error})"


class Stages:
    """The clock decides only when to make the last certificate, so a run that ends by itself is repeatable."""

    def __init__(self, job: Job, search: Search, team: Team) -> None:
        self._progress, self._deadline, self._search = job.progress, job.deadline, search
        self._rng = np.random.default_rng((job.seed, 2**32 + 1))
        self._local = LocalSearch((job.seed, 2**32), job.deadline)
        self._network = Network(job.instance, job.progress.objective, team)
        self._relaxation = Relaxation(self._network, job.progress.labels, self._rng)
        self._most_reserve = _CERTIFICATE_SHARE * job.deadline.remaining()
        # Seconds that the last of each took.
        self._iteration = self._round = self._certificate = 0.0

    def run(self) -> None:
        progress, relaxation, gaps = self._progress, self._relaxation, list[float]()
        for stage in itertools.count(1):
            whole = self._iterate_until(_FIRST_STAGE * 2 ** (stage - 1))
            if self._deadline.passed():
                return
            # The shares 1 / (s (s + 1)) of all stages add up to less than 1.
            gaps.append(self._certify(RISK / (stage * (stage + 1))) - progress.objective)
            if not progress.proved:
                self._round_factors()
            if not whole:
                self._deadline.expire()
            if progress.proved or self._deadline.passed() or self._has_stalled(gaps):
                return
            if stage > 1 and self._may_grow():
                relaxation.double_rank()

    def _iterate_until(self, end: int) -> bool:
        """Iterate and renew the cuts. Returns False if it had to stop to leave time for a last certificate."""
        relaxation, deadline = self._relaxation, self._deadline
        # A certificate that is too close to the last one would only take that one's time.
        while relaxation.iterations < end or self._time_to_spare() < 2 * self._reserve():
            if deadline.passed() or self._time_to_spare() < self._iteration:
                return False
            start, since_first_cuts = deadline.elapsed(), relaxation.iterations - _FIRST_CUTS
            due = since_first_cuts >= 0 and since_first_cuts % _ITERATIONS_PER_ROUND == 0
            if due and self._time_to_spare() > (self._round or 30 * self._iteration) + 30 * self._iteration:
                relaxation.renew_cuts(deadline)
                self._round, start = deadline.elapsed() - start, deadline.elapsed()
            relaxation.iterate()
            self._iteration += (deadline.elapsed() - start - self._iteration) / min(relaxation.iterations, 5)
            self._progress.show()
        return True

    def _reserve(self) -> float:
        return min(1.5 * self._certificate or _CERTIFICATE_ITERATIONS * self._iteration, self._most_reserve)

    def _time_to_spare(self) -> float:
        return self._deadline.remaining() - self._reserve()

    def _certify(self, risk: float) -> float:
        progress, relaxation, unit = self._progress, self._relaxation, self._network.unit
        start, slack = self._deadline.elapsed(), _SLACK * (progress.bound - progress.objective) / unit
        point = (relaxation.settled_couplings(), relaxation.pool, relaxation.factors)
        found = unit * certify(self._network, *point, slack, risk, self._rng, self._deadline)
        progress.tighten(np.nextafter(found, np.inf), RISK)
        self._certificate = self._deadline.elapsed() - start
        return found

    def _round_factors(self) -> None:
        network = self._network
        for reference in self._rng.choice(network.n, _ROUNDINGS, p=network.strengths / network.strengths.sum()):
            if self._deadline.remaining() < 5 * self._iteration or self._deadline.passed():
                return
            labels = labels_seen_from(reference, self._relaxation.factors, network.m)
            if is_feasible(labels, network.m):
                found = self._local.anneal(self._search.landscape, labels, _ROUNDING_SWEEPS, WARM / 2, COLD)
                self._progress.offer(found.labels)

    def _has_stalled(self, gaps: list[float]) -> bool:
        """The first stage is too short to judge by: its multipliers still swing."""
        least_gain = _STALL_SHARE * gaps[-1] + _STALL_FLOOR * self._progress.gap_unit
        return len(gaps) > 2 and gaps[-2] - gaps[-1] < least_gain

    def _may_grow(self) -> bool:
        rank, network = 2 * self._relaxation.rank, self._network
        room = rank * network.n * network.m <= 16 * MAX_VERTICES_TIMES_CLUSTERS / 8
        return rank <= min(_HIGHEST_RANK, network.n) and room and self._time_to_spare() > 100 * self._iteration
