"""The engine of method="lowrank": the search, then stages of iterations, each twice as long and ending in a bound."""

import itertools

import numpy as np

from ...run.job import Job
from ...run.machine import usable_bytes
from ..search.engine import Search
from ..search.local import random_stream
from .certificate import Certifier
from .limits import MAX_CLUSTERS, MEMORY_SHARE, bytes_needed, fits, iteration_seconds
from .network import Network
from .relaxation import Relaxation
from .rounding import labels_seen_from

# The probability that any bound of a run is wrong is below this.
RISK = 1e-12
_FIRST_STAGE = 100  # iterations
_ITERATIONS_PER_ROUND = 30  # of cuts
# A stage that closes less than this share of the gap, plus this share of the objective, is the last.
_STALL_SHARE = 0.06
_STALL_FLOOR = 5e-4
# A certificate starts with a sweep of coordinate ascent for this many iterations so far.
_ITERATIONS_PER_SWEEP = 3
# Until one is timed, a certificate is taken to cost this many iterations. It gets at most this share of the time.
_CERTIFICATE_ITERATIONS = 50
_CERTIFICATE_SHARE = 0.6
# Setting up and rounding each take as long as a few iterations, so neither starts without the time for this many.
_FEWEST_ITERATIONS = 10
# The rank doubles up to this, and while it times nm is at most that.
_HIGHEST_RANK = 64
_MOST_FACTOR_ENTRIES = 24_000_000
_ROUNDINGS = 2
_ROUNDING_SWEEPS = 20


def run_lowrank(job: Job) -> None:
    if not fits(job.instance):
        raise ValueError(
            f'method="lowrank" takes up to {MAX_CLUSTERS} clusters and {MEMORY_SHARE * usable_bytes() / 1e9:.3g} GB '
            f"of the memory that it may use. This problem has m = {job.instance.n_clusters} and needs about "
            f'{bytes_needed(job.instance) / 1e9:.3g} GB. Use method="heuristic".'
        )
    job.progress.method = "lowrank"
    search = Search(job)
    search.run(job.effort)
    bound(job, search)
    search.finish()


def bound(job: Job, search: Search) -> None:
    """Tighten the bound until it stalls or the time is up. It is that of the problem without constraints."""
    if job.progress.proved or job.deadline.passed() or not job.instance.pair_bound or not job.progress.has_clustering:
        return
    if job.deadline.remaining() < _FEWEST_ITERATIONS * iteration_seconds(job.instance):
        job.deadline.expire()
        return
    job.progress.method = "lowrank"
    try:
        Stages(job, search).run()
    except np.linalg.LinAlgError as error:
        job.progress.failure = f"The low-rank bound failed numerically ({error})"
    except MemoryError:
        job.progress.failure = "The low-rank bound ran out of memory"


class Stages:
    """A run in which the clock has had a say ends as stopped by it. Any other run is repeatable."""

    def __init__(self, job: Job, search: Search) -> None:
        self._progress = job.progress
        self._deadline = job.deadline
        self._search = search
        self._rng = np.random.default_rng((job.seed, 2**32 + 1))
        self._random = random_stream((job.seed, 2**32))
        self._network = Network(job.instance, job.progress.objective, job.team)
        self._relaxation = Relaxation(self._network, job.progress.labels, self._rng)
        self._certifier = Certifier(self._network, self._rng, job.deadline)
        self._most_reserve = _CERTIFICATE_SHARE * job.deadline.remaining()
        self._hurried = False
        # Seconds that the last of each took.
        self._iteration = self._round = self._certificate = 0.0

    def run(self) -> None:
        progress = self._progress
        deadline = self._deadline
        gaps = list[float]()
        for stage in itertools.count(1):
            self._iterate_until(_FIRST_STAGE * 2 ** (stage - 1))
            if deadline.passed():
                break
            # The shares 1 / (s (s + 1)) of all stages add up to less than 1.
            gaps.append(self._certify(RISK / (stage * (stage + 1))) - progress.objective)
            if not progress.proved:
                self._round_factors()
            if progress.is_settled or self._has_stalled(gaps):
                break
            if not self._can_spare(_FEWEST_ITERATIONS * self._iteration):
                break
            if stage > 1 and not deadline.passed() and self._may_grow():
                self._relaxation.double_rank()
        if self._hurried or self._certifier.hurried:
            deadline.expire()

    def _iterate_until(self, end: int) -> None:
        """Iterate and renew the cuts, but leave the time for a certificate."""
        relaxation = self._relaxation
        deadline = self._deadline
        # A certificate that is too close to the last one would only take that one's time.
        while relaxation.iterations < end or not self._can_spare(2 * self._reserve()):
            if deadline.passed() or not self._can_spare(self._iteration):
                return
            start = deadline.elapsed()
            due = relaxation.iterations and not relaxation.iterations % _ITERATIONS_PER_ROUND
            # New cuts are of no use until their multipliers have had some iterations to grow.
            if due and self._can_spare((self._round or 15 * self._iteration) + _ITERATIONS_PER_ROUND * self._iteration):
                relaxation.renew_cuts(deadline)
                self._round = deadline.elapsed() - start
                start = deadline.elapsed()
            relaxation.iterate()
            self._iteration += (deadline.elapsed() - start - self._iteration) / min(relaxation.iterations, 5)
            self._progress.show()

    def _reserve(self) -> float:
        return min(1.7 * self._certificate or _CERTIFICATE_ITERATIONS * self._iteration, self._most_reserve)

    def _can_spare(self, seconds: float) -> bool:
        """Whether that leaves the time for a certificate."""
        enough = self._deadline.remaining() - self._reserve() >= seconds
        self._hurried |= not enough
        return enough

    def _certify(self, risk: float) -> float:
        progress = self._progress
        relaxation = self._relaxation
        unit = self._network.unit
        start = self._deadline.elapsed()
        sweeps = relaxation.iterations // _ITERATIONS_PER_SWEEP + 1
        point = (relaxation.settled_couplings(), relaxation.pool, relaxation.factors)
        found = unit * self._certifier.bound(*point, sweeps, progress.objective / unit, risk)
        progress.tighten(np.nextafter(found, np.inf), RISK)
        self._certificate = self._deadline.elapsed() - start
        return found

    def _round_factors(self) -> None:
        network = self._network
        for reference in self._rng.choice(network.n, _ROUNDINGS, p=network.strengths / network.strengths.sum()):
            if self._deadline.remaining() < _FEWEST_ITERATIONS * self._iteration or self._deadline.passed():
                self._hurried = True
                return
            rounded = labels_seen_from(reference, self._relaxation.factors, network.m)
            labels = self._search.refined(rounded, _ROUNDING_SWEEPS, self._random)
            if labels is not None and self._progress.offer(labels):
                self._search.adopt(labels)

    def _has_stalled(self, gaps: list[float]) -> bool:
        """The first stage is too short to judge by: its multipliers still swing."""
        least_gain = _STALL_SHARE * gaps[-1] + _STALL_FLOOR * self._progress.gap_unit
        return len(gaps) > 2 and gaps[-2] - gaps[-1] < least_gain

    def _may_grow(self) -> bool:
        rank = 2 * self._relaxation.rank
        network = self._network
        room = rank <= min(_HIGHEST_RANK, network.n) and rank * network.n * network.m <= _MOST_FACTOR_ENTRIES
        return room and self._can_spare(2 * _FIRST_STAGE * self._iteration)
