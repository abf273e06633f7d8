"""The engine of method="auto", which picks among the others by the size of the problem and the time allowed."""

from ..run.job import Job
from .sdp.engine import fits, iteration_seconds, prove
from .search.engine import run_search

# Fewer iterations than this give no bound that is worth the wait.
_FEWEST_ITERATIONS = 40


def run_auto(job: Job) -> None:
    if fits(job.instance) and _FEWEST_ITERATIONS * iteration_seconds(job.instance) <= job.deadline.remaining():
        prove(job)
    else:
        run_search(job)
