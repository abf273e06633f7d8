"""The factors and multipliers, and the iteration that improves both: momentum on an augmented Lagrangian."""

import numpy as np

from ccclust_kernels.arrays import Ints, Singles
from ccclust_kernels.core.aligned import aligned_zeros
from ccclust_kernels.core.lanes import LANES
from ccclust_kernels.lowrank.pairs import cut_forces, pair_couplings, pair_offsets
from ccclust_kernels.lowrank.records import BLOCK, PairWeights
from ccclust_kernels.lowrank.rows import step_factors

from ...run.deadline import Deadline
from .cuts import Pool, violated_cuts
from .network import Network
from .tables import padded, padded_width, transforms, waves

# The penalty on p < 0, in units of the pair's best case, so that weights of any size need no special care.
_STIFFNESS = 3.0
# The multipliers must move at a pace below 1 - momentum, or they and the factors drive each other into a swing.
_STRIDE = 1.5
_MOMENTUM = 0.8
_PACE = 0.15
# The length of the random part of a row, at the start and in new columns. A factor leaves a low rank only slowly.
_FIRST_NOISE = 3.0
_LATER_NOISE = 0.2
# The multipliers circle round the best ones, so the bound is taken at their mean over about the last third of the run.
_ITERATIONS_PER_SAMPLE = 4
_RECENCY = 3


def _blend(start: int, stop: int, means: Singles, values: Singles, weight: float) -> None:
    means[start:stop] += weight * (values[start:stop] - means[start:stop])


class Relaxation:
    """factors[k - 1] is V_k. All that it computes is the same at any number of threads."""

    def __init__(self, network: Network, labels: Ints, rng: np.random.Generator) -> None:
        self.network = network
        self._rng = rng
        m = network.m
        self.pool = Pool.empty(network)
        flow, coherence, penalties = (
            array.astype(np.float32) for array in (network.flow, network.coherence, _STIFFNESS * network.best_cases)
        )
        self._weights = PairWeights(flow, coherence, padded(network.patterns), penalties)
        self._damping = (_STIFFNESS / m * network.strengths).astype(np.float32)
        self._synthesis, self._analysis = transforms(m)
        self.iterations = 0
        self._means, self._multipliers, self._offsets, self._couplings = aligned_zeros(
            (4, network.n_pairs, padded_width(m))
        )
        start = np.zeros((m // 2, network.n, LANES + 1), np.float32)
        phases = waves(m)[:, labels]
        start[:, :, 0], start[:, :, LANES] = phases[::2], phases[1::2]
        self._restart(start, BLOCK, _FIRST_NOISE)

    @property
    def rank(self) -> int:
        return self.factors.shape[2] // 2

    def double_rank(self) -> None:
        self._restart(self.factors, 4 * self.rank, _LATER_NOISE)

    def _restart(self, start: Singles, width: int, noise: float) -> None:
        self.factors, self._velocities, self._moved = (aligned_zeros((*start.shape[:2], width)) for _ in range(3))
        self._rng.random(dtype=np.float32, out=self.factors)
        self.factors -= 0.5
        self.factors *= noise * (12 / width) ** 0.5
        self.factors[:, :, : start.shape[2]] += start
        self.factors /= np.sqrt(np.einsum("kic,kic->ki", self.factors, self.factors))[:, :, None]

    def iterate(self) -> None:
        network = self.network
        cuts = self.pool.cuts
        self._update_offsets()
        if len(cuts.forces):
            network.passes.over_range(len(cuts.forces), cut_forces, cuts, self._offsets, _PACE)
        self._update_couplings(cuts.forces, self._multipliers, _PACE)
        arrays = (self.factors, self._velocities, self._moved)
        network.passes.over_rows(
            network.rows, step_factors, network.rows, self._couplings, self._damping, _STRIDE, _MOMENTUM, *arrays
        )
        self.factors, self._moved = self._moved, self.factors
        self.iterations += 1
        if self.iterations % _ITERATIONS_PER_SAMPLE == 0:
            weight = min(_RECENCY * _ITERATIONS_PER_SAMPLE / self.iterations, 1.0)
            network.passes.over_range(network.n_pairs, _blend, self._means, self._multipliers, weight)
            _blend(0, len(cuts.multipliers), self.pool.means, cuts.multipliers, weight)

    def renew_cuts(self, deadline: Deadline) -> None:
        self._update_offsets()
        # An iteration costs in proportion to the rank, and so may the scan.
        found = violated_cuts(self.network, self._offsets, self.rank, self._rng, deadline)
        if not deadline.passed():
            self.pool = self.pool.renewed(*found)

    def settled_couplings(self) -> Singles:
        """The couplings of the mean multipliers, without the penalties. The next iteration overwrites them."""
        self._offsets[:] = 0
        self._update_couplings(self.pool.means, self._means, 0.0)
        return self._couplings

    def _update_offsets(self) -> None:
        arrays = (self.network.ends, self.factors, self._synthesis, self._couplings, self._offsets)
        self.network.passes.over_range(self.network.n_pairs, pair_offsets, *arrays)

    def _update_couplings(self, forces: Singles, multipliers: Singles, pace: float) -> None:
        given = (self._weights, self.pool.terms, self.pool.cuts.table, forces, self._analysis, pace)
        self.network.passes.over_range(
            self.network.n_pairs, pair_couplings, *given, multipliers, self._offsets, self._couplings
        )
