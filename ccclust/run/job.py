"""What every engine is given."""

from dataclasses import dataclass

from ccclust_kernels.arrays import Ints

from ..core.instance import Instance
from .deadline import Deadline
from .progress import Progress


@dataclass(frozen=True)
class Job:
    """A problem, its limits, and the sink that an engine reports to. The result is read from that sink."""

    instance: Instance
    deadline: Deadline
    progress: Progress
    effort: float = 1.0
    seed: int = 0
    threads: int = 1
    initial: Ints | None = None
    may_distribute: bool = False
