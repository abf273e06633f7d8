"""What a clustering is held against: whether the weights come round at all, and how fast."""

from functools import cached_property

import numpy as np

from ccclust_kernels.arrays import Floats, Ints, Pairs
from ccclust_kernels.core.reach import spread_reach

from ..core.caveats import ROUNDING, of_steps
from ..core.instance import Instance
from ..core.weights import Matrix, is_sparse
from .matrix_rotation import rotation_of_matrix
from .model import Origin, uniformised
from .rotation import Rotation
from .winding import follows, follows_a_harmonic, outruns

# Past this, the products with the matrix would take more than a tenth of a solve.
MOST_ENTRIES_FOR_A_ROTATION = 3_000_000
_MOST_ENTRIES_FOR_A_SECOND = 300_000
_SAMPLED_PAIRS = 100_000
_CLEAR_MAJORITY = 0.65
# Where the marks spread more slowly than this, the graph is wide, and a depth-first search is faster.
_LEAST_GROWTH = 1.1
_LEAST_SOURCES = 0.02  # of the net flow. The ends of long trajectories make less.
_ROUNDED_BALANCE = 1e-9  # of the traffic, as a computed steady state leaves
_FEWEST_STATES_TO_WIND = 6  # twice round three clusters


class Process:
    """The facts that hold for every number of clusters. Each is worked out once."""

    def __init__(self, matrix: Matrix, instance: Instance, origin: Origin) -> None:
        self._matrix = matrix
        self._instance = instance
        self.origin = origin
        self.lag: int | None = None

    def set_frames(self, lag: int, rotation: Rotation | None) -> None:
        """Trajectories, and a matrix at its own lag, show their rotation better than the weights at one lag do."""
        self.lag = lag
        self.rotation = rotation

    def prepare(self) -> None:
        """Do the work now, so that it counts towards a time limit and not on top of it."""
        _ = self.drains or self.rotation or self._rotation_of_net_flow

    def caveats(self, labels: Ints, flows: Floats) -> tuple[tuple[str, ...], int | None]:
        """What speaks against this cycle, and if it is wound, the lag to use."""
        if self.drains:
            return ("open",), None
        advised = self._lag_if_wound(labels, flows) if labels.size >= 2 * len(flows) else None
        return (*of_steps(flows), *["wound"] * (advised is not None)), advised

    def _lag_if_wound(self, labels: Ints, flows: Floats) -> int | None:
        m = len(flows)
        lag = self.lag or 1
        weights = self._matrix.sum(axis=1)
        pairs = self._instance.pairs
        rotation = self.rotation
        if rotation is not None and rotation.clear:
            if follows(labels, m, rotation.points, weights):
                return None
            winds = outruns(flows, pairs, rotation.points) or follows_a_harmonic(labels, m, rotation.points, weights)
            if winds and round(rotation.period / m) > lag:
                return round(rotation.period / m)
        # Noise has a rotation of its net flow too, so here the clusters must be seen to repeat along it.
        rotation = self._rotation_of_net_flow
        if rotation is None:
            return None
        weights = self._net_flow().sum(axis=1)
        if follows(labels, m, rotation.points, weights) or not follows_a_harmonic(labels, m, rotation.points, weights):
            return None
        if not outruns(flows, pairs, rotation.points):
            return None
        from .lags import lag_for_matrix

        return lag * max(lag_for_matrix(self.chain()[0], m), 2)

    def has_sources(self, net_flow: float) -> bool:
        """Whether so much more leaves some states than enters them that it can have shaped a clustering's net flow."""
        sources = np.maximum(self._matrix.sum(axis=1) - self._matrix.sum(axis=0), 0).sum()
        return bool(sources > max(_LEAST_SOURCES * net_flow, _ROUNDED_BALANCE * self._instance.total))

    def chain(self) -> tuple[Matrix, float]:
        """The weights of a step, and its time, which is 1 but for rates."""
        stationary = self.origin.stationary
        return (self._matrix, 1.0) if stationary is None else uniformised(self._matrix, stationary)

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether every pair's net flow is mere rounding. One heavy pair does not make that of the others so."""
        if self._instance.total_flow > ROUNDING * self._instance.total:
            return False
        _, _, forward, backward = self._instance.pairs
        traffic = forward + backward
        # A computed matrix errs by the last bit of its largest entry. Each rate is a number of its own.
        last_bit = 0.0 if self.origin.kind == "rates" else np.spacing(traffic.max(initial=0.0))
        return bool(np.all(np.abs(forward - backward) <= ROUNDING * traffic + last_bit))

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
        rotation = rotation_of_matrix(self._matrix) if self._may_rotate(MOST_ENTRIES_FOR_A_ROTATION) else None
        if rotation is None or self.origin.stationary is None:
            return rotation
        jumps_in_a_step = self._matrix.sum() * self.chain()[1]
        return rotation._replace(period=rotation.period / jumps_in_a_step)

    @cached_property
    def _rotation_of_net_flow(self) -> Rotation | None:
        """Where most traffic balances, the process fades before it turns, but its net flow alone does not."""
        return rotation_of_matrix(self._net_flow()) if self._may_rotate(_MOST_ENTRIES_FOR_A_SECOND) else None

    def _net_flow(self) -> Matrix:
        net = self._matrix - self._matrix.T
        return net.maximum(0).tocsr() if is_sparse(net) else np.maximum(net, 0)

    def _may_rotate(self, most_entries: int) -> bool:
        is_in_range = self._instance.n_vertices >= _FEWEST_STATES_TO_WIND
        return is_in_range and self._matrix.size <= most_entries and not self.is_symmetric
