"""The certified bound. The iteration need get nothing right for it: any couplings and multipliers give one.

Nor need the separator, since each cut is checked.
"""

import math

import numpy as np
from scipy.sparse import csr_array

from ccclust_kernels.arrays import Floats, Singles
from ccclust_kernels.core.aligned import aligned_zeros
from ccclust_kernels.lowrank.records import BLOCK, Pencil
from ccclust_kernels.lowrank.rows import align_rows

from ...run.deadline import Deadline
from .cuts import Pool, shape_table
from .network import Network
from .spectrum import NORM, Lanczos
from .tables import waves
from .validity import check_cuts

_EPSILON = float(np.finfo(float).eps)
_ENTRIES_AT_ONCE = 2**17
# Coordinate ascent overshoots, and its last sweeps calm the rows down. It gets at most this share of the time.
_OVERSHOOT = 0.8
_CALM_SWEEPS = 3
_ASCENT_SHARE = 0.2
# The eigenvalues are narrowed down until their doubt is this share of the gap.
_SLACK = 0.04
_MOST_ROUNDS = 100
_STEPS_PER_ROUND = 12


class Certifier:
    """Bounds in the network's unit. `hurried` says whether the clock has cut one of them short."""

    def __init__(self, network: Network, rng: np.random.Generator, deadline: Deadline) -> None:
        self._network = network
        self._rng = rng
        self._deadline = deadline
        self.hurried = False

    def bound(
        self, couplings: Singles, pool: Pool, factors: Singles, sweeps: int, objective: float, risk: float
    ) -> float:
        """A bound that fails with at most this risk. It is infinite if time ran out too soon.

        The factors, after this many sweeps, only suggest the shifts. The objective only says when to stop.
        """
        network = self._network
        n_modes = len(factors)
        earned = _pair_part(network, couplings, pool, self._deadline)
        streams = self._rng.spawn(n_modes)
        made = dict[int, _Mode]()
        modes_per_thread = -(-n_modes // network.passes.threads)
        seconds = _ASCENT_SHARE * self._deadline.remaining() / modes_per_thread

        def prepare(mode: int) -> None:
            if not self._deadline.passed():
                own = np.ascontiguousarray(couplings[:, 2 * mode : 2 * mode + 2])
                matrix = self._pencil(own, factors[mode], sweeps, Deadline(seconds, self._deadline))
                made[mode] = _Mode(matrix, Lanczos(matrix, risk / n_modes, streams[mode], network.mode_passes))

        network.passes.each(prepare, n_modes)
        if len(made) < n_modes:
            return math.inf
        modes = [made[mode] for mode in range(n_modes)]
        self._narrow(modes, earned - objective)
        parts = [earned, *(mode.bound for mode in modes)]
        return sum(parts) + _EPSILON * len(parts) * sum(map(abs, parts))

    def _pencil(self, couplings: Singles, start: Singles, sweeps: int, deadline: Deadline) -> Pencil:
        """A shift is how hard its row is pulled once the factor has settled. No eigenvalue is then much above 0."""
        n = self._network.n
        rows = self._network.rows
        first, second = self._network.ends.T
        factor = aligned_zeros((n, BLOCK))
        pulls = np.zeros(n)
        factor[:] = start[:, :BLOCK]
        for done in range(sweeps):
            began = deadline.elapsed()
            align_rows(rows, couplings, _OVERSHOOT * (0 < done < sweeps - _CALM_SWEEPS), factor, pulls)
            if self._is_late(deadline, deadline.elapsed() - began):
                break
        sizes = np.sqrt(np.einsum("pc,pc->p", couplings, couplings, dtype=np.float64))
        masses = np.bincount(first, sizes, n) + np.bincount(second, sizes, n) + 1e-30
        return Pencil(rows, couplings, np.fmin(pulls, masses), masses)

    def _narrow(self, modes: list["_Mode"], surplus: float) -> None:
        """Rounds of steps on the modes that are most in doubt. The gap is the surplus plus the modes' bounds."""
        for _ in range(_MOST_ROUNDS):
            doubts = [mode.doubt for mode in modes]
            if sum(doubts) <= _SLACK * max(surplus + sum(mode.bound for mode in modes), 0.0):
                return
            if not self._advance([mode for mode in modes if mode.doubt >= max(doubts) / 3]):
                return

    def _advance(self, modes: list["_Mode"]) -> bool:
        """One round. False if the time ran out."""
        network = self._network
        deadline = self._deadline
        late = False
        for _ in range(_STEPS_PER_ROUND):
            began = deadline.elapsed()
            network.passes.each(lambda at: modes[at].step(), len(modes), network.mode_passes.threads == 1)
            if late := self._is_late(deadline, 1.5 * (deadline.elapsed() - began)):
                break
        for mode in modes:
            mode.look()
        return not late

    def _is_late(self, deadline: Deadline, next_step: float) -> bool:
        if late := deadline.passed() or deadline.remaining() < next_step:
            self.hurried = True
        return late


class _Mode:
    """`bound` is on zᴴ H z / 2 for all z with entries of size 1. More steps could lower it by about `doubt`."""

    def __init__(self, matrix: Pencil, lanczos: Lanczos) -> None:
        self._lanczos = lanczos
        self._mass = _finite(matrix.masses.sum())
        self._ceiling = NORM
        self._constant = matrix.shifts.sum() / 2 + 4 * _EPSILON * (matrix.masses.size + 4) * self._mass
        self.look()

    def step(self) -> None:
        if not self._lanczos.exhausted:
            self._lanczos.step()

    def look(self) -> None:
        self._ceiling = min(self._ceiling, self._lanczos.ceiling())
        self.bound = _finite(self._constant + self._ceiling * self._mass / 2)
        self.doubt = 0.0 if self._lanczos.exhausted else (self._ceiling - self._lanczos.estimate()) * self._mass / 2


def _pair_part(network: Network, couplings: Singles, pool: Pool, deadline: Deadline) -> float:
    """What the pairs earn at best, each on its own, from their weights and cuts less what the couplings stand for."""
    m = network.m
    table = shape_table(m)
    basis = waves(m)
    at_once = _ENTRIES_AT_ONCE // m
    multipliers = np.maximum(pool.means.astype(np.float64), 0.0)
    pushes = _pushes(network, pool, multipliers, len(table))
    sums = np.full((-(-network.n_pairs // at_once), 2), math.inf)

    def add_up(piece: int) -> None:
        if deadline.passed():
            return
        pairs = slice(piece * at_once, (piece + 1) * at_once)
        own = couplings[pairs, : len(basis)].astype(np.float64)
        earned = network.patterns.T @ np.vstack([network.flow[pairs], network.coherence[pairs]]) - basis.T @ own.T
        sums[piece] = _finite((earned + (pushes[pairs] @ table).T).max(axis=0).sum()), np.abs(own).sum()

    network.passes.each(add_up, len(sums))
    # No sum behind this part has more terms than `length`, and the sizes of all their terms add up to less than `size`.
    length = network.n_pairs + 4 * multipliers.size + 4 * m + 32
    size = network.left_out + 2 * network.best_cases.sum() + 5 * multipliers.sum() + sums[:, 1].sum()
    return float(network.left_out + sums[:, 0].sum() - multipliers.sum() + _EPSILON * length * size)


def _pushes(network: Network, pool: Pool, multipliers: Floats, n_shapes: int) -> csr_array:
    """Pairs × shapes: the sum of the multipliers of the cuts that hold this pair in this shape."""
    active = np.flatnonzero(multipliers)
    pairs = pool.cuts.pairs[active]
    shapes = pool.cuts.shapes[active]
    check_cuts(network.ends, pairs, shapes, network.m)
    is_term = shapes > 0
    values = np.repeat(multipliers[active], is_term.sum(axis=1))
    return csr_array((values, (pairs[is_term], shapes[is_term])), (network.n_pairs, n_shapes))


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise np.linalg.LinAlgError("a certificate is not finite")
    return float(value)
