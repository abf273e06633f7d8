"""What our SCIP plugins share: the model, and the state of one solve."""

from dataclasses import dataclass, field

from ccclust_kernels.arrays import Floats

from ...run.job import Job
from .model import ScipModel
from .options import Options
from .tailing_off import TailingOff


@dataclass
class Context:
    """An open model may hold a user's rows and plugins, so only SCIP knows whether a clustering is feasible."""

    model: ScipModel
    options: Options
    is_open: bool
    job: Job
    time_limit: float | None = None  # the user's own parameter, while the job's deadline takes its place
    neglected_flow: bool = False
    tailing_off: TailingOff = field(default_factory=TailingOff)
    # The variables' values in solutions of SCIP's heuristics that broke no row but the linking ones.
    near_misses: list[Floats] = field(default_factory=list)


class Plugin:
    def __init__(self, context: Context) -> None:
        self.context = context
