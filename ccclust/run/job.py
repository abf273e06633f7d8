"""What every engine is given."""

from dataclasses import dataclass, field

from ccclust_kernels.arrays import Ints

from ..core.instance import Instance
from .deadline import Deadline
from .progress import Progress
from .threads import Team


@dataclass(frozen=True)
class Job:
    """A problem, its limits, and the sink that an engine reports to. The result is read from that sink."""

    instance: Instance
    deadline: Deadline
    progress: Progress
    effort: float = 1.0
    is_endless: bool = False  # whether the search takes all the time that a bound leaves
    seed: int = 0
    team: Team = field(default_factory=lambda: Team(1))
    initial: Ints | None = None
    may_distribute: bool = False
