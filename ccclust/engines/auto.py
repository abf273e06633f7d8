"""The engine of method="auto", which picks among the others by the size of the problem and the time allowed."""

from ccclust_kernels.core.work import SECONDS_PER_WORK

from ..core import checks
from ..run.job import Job
from .lowrank import limits as lowrank
from .sdp import engine as sdp
from .sdp.proof import Proof
from .search.engine import Search

# With fewer iterations than this, "sdp" ends above the low-rank bound, and that ends above the sum of the best cases.
_FEWEST_SDP_ITERATIONS = 100
_FEWEST_LOWRANK_ITERATIONS = 50
# The low-rank bound has mostly stalled after the time of this many of its first iterations.
_ITERATIONS_TO_STALL = 5_000
# A proof that is well under way after this many seconds is not made to wait for other kernels.
_SHORT_WAIT = 3.0
# With no proof in reach the search gets this share of the time on one core. Past this effort it finds little more.
_SHARE_TO_SEARCH = 1 / 3
_MOST_SPARE_EFFORT = 16


def run_auto(job: Job, proof: Proof | None = None) -> None:
    if proof:
        _check_can_certify(job)
    search = Search(job)
    if not proof and (not _has_time_to_prove(job) or _proof_starts_slowly(job)):
        search.run(job.effort if _has_time_to_prove(job) else _spare_effort(job, search))
        if _has_time_to_bound(job):
            from .lowrank.engine import bound

            bound(job, search)
    if proof or _has_time_to_prove(job):
        sdp.prove(job, search, proof=proof)
    search.finish()


def _spare_effort(job: Job, search: Search) -> float:
    """From the time limit, and not from the time that is left, so that a seed's result can be repeated."""
    effort = _SHARE_TO_SEARCH * job.deadline.seconds / (search.full_work * SECONDS_PER_WORK)
    return max(min(job.effort, 1.0) * min(effort, _MOST_SPARE_EFFORT), job.effort)


def _check_can_certify(job: Job) -> None:
    if not sdp.fits(job.instance):
        raise ValueError(
            f'"auto" would use an engine that cannot write a certificate, since {sdp.limits(job.instance)}.'
        )
    if not _has_time_to_prove(job):
        checks.warn_of_result(
            'In this time "auto" would use an engine that cannot write a certificate. It uses "sdp" in its place, '
            "whose bound will be weak. Raise the time limit for a better one."
        )


def _has_time_to_prove(job: Job) -> bool:
    seconds = _FEWEST_SDP_ITERATIONS * sdp.iteration_seconds(job.instance)
    return sdp.fits(job.instance) and seconds <= job.deadline.remaining()


def _has_time_to_bound(job: Job) -> bool:
    seconds = _FEWEST_LOWRANK_ITERATIONS * lowrank.iteration_seconds(job.instance) / job.team.size**0.5
    return lowrank.fits(job.instance) and seconds <= job.deadline.remaining()


def _proof_starts_slowly(job: Job) -> bool:
    """Whether the low-rank bound would be done before "sdp" had a bound as good."""
    wait = _FEWEST_SDP_ITERATIONS * sdp.iteration_seconds(job.instance)
    return wait > max(_SHORT_WAIT, _ITERATIONS_TO_STALL * lowrank.iteration_seconds(job.instance))
