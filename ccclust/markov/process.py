"""What a clustering is held against: whether the weights come round at all, and how fast."""

from functools import cached_property

import numpy as np

from ccclust_kernels.arrays import Floats, Ints, Pairs
from ccclust_kernels.core.reach import spread_reach

from ..core.caveats import laps_in_a_step, of_steps
from ..core.instance import Instance
from ..core.weights import Matrix, is_sparse
from .matrix_rotation import rotation_of_matrix
from .rotation import Rotation

# Past this, the products with the matrix would take more than a tenth of a solve.
MOST_ENTRIES_FOR_A_ROTATION = 3_000_000
_SAMPLED_PAIRS = 100_000
_CLEAR_MAJORITY = 0.65
# Where the marks spread more slowly than this, the graph is wide, and a depth-first search is faster.
_LEAST_GROWTH = 1.1
_WOUND = 1.5


class Process:
    """The facts that hold for every number of clusters. Each is worked out once."""

    def __init__(self, matrix: Matrix, instance: Instance) -> None:
        self._matrix = matrix
        self._instance = instance
        self.lag: int | None = None

    def set_frames(self, lag: int, rotation: Rotation | None) -> None:
        """Trajectories show their rotation better than their counts at one lag do."""
        self.lag = lag
        self.rotation = rotation

    def prepare(self) -> None:
        """Do the work now, so that it counts towards a time limit and not on top of it."""
        _ = self.drains or self.rotation

    def caveats(self, labels: Ints, flows: Floats) -> tuple[tuple[str, ...], int | None]:
        """What speaks against this cycle, and if it is wound, the lag to use."""
        caveats = ("open",) if self.drains else of_steps(flows)
        rotation = None if self.drains else self.rotation
        m = len(flows)
        if rotation is None or not rotation.clear or labels.size < 2 * m:
            return caveats, None
        roots = np.exp(2j * np.pi * np.arange(m) / m)
        windings = laps_in_a_step(flows) * rotation.period / (self.lag or 1)
        advised = round(rotation.period / m)
        if windings < _WOUND or advised <= (self.lag or 1) or self._fit(roots[labels], rotation) > 0.5:
            return caveats, None
        return (*caveats, "wound"), advised

    def _fit(self, places: np.ndarray, rotation: Rotation) -> float:
        """How well the clusters follow the angle of the rotation, either way round."""
        weights = self._matrix.sum(axis=1)
        points = weights * rotation.points
        return float(max(abs(places @ points), abs(places.conj() @ points)) / (np.abs(points).sum() or 1.0))

    @cached_property
    def drains(self) -> bool:
        """Whether most of the net flow is on arcs that lie on no directed cycle."""
        matrix = self._matrix
        instance = self._instance
        if instance.pairs.first.size > _SAMPLED_PAIRS and is_sparse(matrix) and self._has_large_core():
            return False
        # Such arcs cross one of at most n - 1 cuts, and no cut carries more than the sources give.
        sources = np.maximum(matrix.sum(axis=1) - matrix.sum(axis=0), 0).sum()
        if sources * (instance.n_vertices - 1) <= instance.total_flow / 2:
            return False
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        classes = connected_components(csr_array(matrix > 0), connection="strong")[1]
        first, second, forward, backward = instance.pairs
        return bool(np.abs(forward - backward)[classes[first] != classes[second]].sum() > instance.total_flow / 2)

    def _has_large_core(self) -> bool:
        """Whether a few sweeps find vertices that all reach each other, and clearly hold most of the net flow."""
        arcs = self._matrix if self._matrix.data.all() else self._matrix > 0
        instance = self._instance
        stride = instance.pairs.first.size // _SAMPLED_PAIRS
        first, second, forward, backward = Pairs._make(values[::stride].copy() for values in instance.pairs)
        flow = np.abs(forward - backward)
        marks = np.zeros((3, instance.n_vertices), bool)
        count = 0
        reached, expanded, returns = marks
        marks[::2, instance.degrees.argmax()] = True
        while np.count_nonzero(marks) > _LEAST_GROWTH * count:
            count = int(np.count_nonzero(marks))
            spread_reach(arcs.indptr, arcs.indices, reached, expanded, returns)
            core = reached & returns
            # A sample can miss a few very heavy arcs, so it is held against the true total too.
            inside = flow[core[first] & core[second]].sum()
            if inside > _CLEAR_MAJORITY * max(flow.sum(), instance.total_flow / stride):
                return True
        return False

    @cached_property
    def rotation(self) -> Rotation | None:
        is_too_large = self._matrix.size > MOST_ENTRIES_FOR_A_ROTATION
        if self._instance.n_vertices < 6 or is_too_large or self._instance.is_symmetric:
            return None
        return rotation_of_matrix(self._matrix)
