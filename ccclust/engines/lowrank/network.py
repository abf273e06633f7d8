"""The pairs that the relaxation works on."""

import numpy as np

from ccclust_kernels.arrays import Floats

from ...core.instance import Instance
from ...run.threads import Team
from .passes import Passes
from .tables import rows_of

# A pair below this share of the mean is lost in single precision.
_FAINT = 1e-9
# The lightest pairs are left out where together they earn this share of the objective, and are this share of the pairs.
_LIGHT_WORTH = 1e-4
_LIGHT_COUNT = 0.2


class Network:
    """Weights are in multiples of `unit`. The pairs that are left out earn at most `left_out` of those.

    Pair e joins ends[e], and earns flow[e] at offset 1, loses it at offset -1, and earns coherence[e] at offset 0.
    """

    def __init__(self, instance: Instance, objective: float, team: Team) -> None:
        first, second, forward, backward = instance.pairs
        self.n = instance.n_vertices
        self.m = instance.n_clusters
        self.unit = instance.pair_bound / first.size
        flow = (forward - backward) / self.unit * instance.alpha
        coherence = (forward + backward) / self.unit * instance.coherence_weight
        best_cases = np.maximum(np.abs(flow), coherence)
        kept = best_cases >= _lightest_kept(best_cases, objective / self.unit)
        self.left_out = float(best_cases[~kept].sum())
        self.flow = flow[kept]
        self.coherence = coherence[kept]
        self.best_cases = best_cases[kept]
        self.ends = np.column_stack([first[kept], second[kept]])
        self.n_pairs = len(self.ends)
        self.rows = rows_of(self.ends, self.n)
        self.strengths = np.bincount(self.ends.ravel(), np.repeat(self.best_cases, 2), self.n)
        self.patterns = np.zeros((2, self.m))
        self.patterns[0, 1] = 1
        self.patterns[0, -1] = -1
        self.patterns[1, 0] = 1
        # For a pass over all modes, and for one over a single mode.
        self.passes = Passes(team, self.n_pairs * self.m)
        self.mode_passes = Passes(team, self.n_pairs // 2)


def _lightest_kept(best_cases: Floats, objective: float) -> float:
    """Dense models often have most of their pairs in a tail that earns next to nothing."""
    budget = _LIGHT_WORTH * min(objective, best_cases.size)
    tail = np.sort(best_cases[best_cases * best_cases.size * _LIGHT_COUNT <= 100 * budget])
    count = int(np.cumsum(tail).searchsorted(budget))
    return max(tail[count - 1], _FAINT) if count > _LIGHT_COUNT * best_cases.size else _FAINT
