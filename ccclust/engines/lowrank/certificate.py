"""The certified bound. The iteration need get nothing right for it: any couplings and multipliers give one."""

import math
from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from ccclust_kernels.arrays import Floats, Singles
from ccclust_kernels.lowrank.records import BLOCK
from ccclust_kernels.lowrank.rows import align_rows

from ...run.deadline import Deadline
from .cuts import Pool, shape_table
from .network import Network
from .spectrum import NORM, Lanczos
from .tables import aligned_zeros, waves

_EPSILON = float(np.finfo(float).eps)
_ENTRIES_AT_ONCE = 2**17
# Sweeps of coordinate ascent, by how far they overshoot. The last ones calm the rows down.
_OVERSHOOTS = (0.7,) * 36 + (0.0,) * 4
_MOST_STEPS, _STEPS_BETWEEN_LOOKS = 1_000, 16


def certify(
    network: Network,
    couplings: Singles,
    pool: Pool,
    factors: Singles,
    slack: float,
    risk: float,
    rng: np.random.Generator,
    deadline: Deadline,
) -> float:
    """A bound in the network's unit, which fails with at most this risk. It is infinite if time ran out too soon.

    The factors only suggest the shifts. The eigenvalues are narrowed down until they add about `slack` to the bound.
    """
    modes, streams = len(factors), rng.spawn(len(factors))
    parts = [_pair_part(network, couplings, pool, deadline), *[math.inf] * modes]
    side_by_side = min(network.team.size, modes) if network.is_large else 1

    def bound_mode(mode: int) -> None:
        if not deadline.passed():
            turns_left = (modes - 1) // side_by_side - mode // side_by_side + 1
            turn = Deadline(deadline.remaining() / turns_left, deadline)
            own = np.ascontiguousarray(couplings[:, 2 * mode : 2 * mode + 2])
            parts[1 + mode] = _mode_part(network, own, factors[mode], slack / modes, risk / modes, streams[mode], turn)

    network.team.each(bound_mode, modes, network.is_large)
    return sum(parts) + _EPSILON * len(parts) * sum(map(abs, parts))


def _pair_part(network: Network, couplings: Singles, pool: Pool, deadline: Deadline) -> float:
    """What the pairs earn at best, each on its own, from their weights and cuts less what the couplings stand for."""
    m, (starts, cuts, shapes) = network.m, pool.terms
    table, basis, at_once = shape_table(m), waves(m), _ENTRIES_AT_ONCE // m
    multipliers = np.maximum(pool.means.astype(np.float64), 0.0)
    sums = np.full((-(-network.n_pairs // at_once), 2), math.inf)

    def add_up(piece: int) -> None:
        if deadline.passed():
            return
        pairs, borders = slice(piece * at_once, (piece + 1) * at_once), starts[piece * at_once :][: at_once + 1]
        terms, own = slice(borders[0], borders[-1]), couplings[pairs, : len(basis)].astype(np.float64)
        pushes = csr_array((multipliers[cuts[terms]], shapes[terms], borders - borders[0]), (len(own), len(table)))
        earned = network.patterns.T @ np.vstack([network.flow[pairs], network.coherence[pairs]]) - basis.T @ own.T
        sums[piece] = _finite((earned + (pushes @ table).T).max(axis=0).sum()), np.abs(own).sum()

    network.team.each(add_up, len(sums), network.is_large)
    # No sum behind this part has more terms than `length`, and the sizes of all their terms add up to less than `size`.
    length = network.n_pairs + 4 * multipliers.size + 4 * m + 32
    size = network.left_out + 2 * network.best_cases.sum() + 5 * multipliers.sum() + sums[:, 1].sum()
    return float(network.left_out + sums[:, 0].sum() - multipliers.sum() + _EPSILON * length * size)


def _mode_part(
    network: Network,
    couplings: Singles,
    factor: Singles,
    slack: float,
    risk: float,
    rng: np.random.Generator,
    deadline: Deadline,
) -> float:
    """A bound on zᴴ H z / 2 for all z with entries of size 1."""
    sizes = np.hypot(*couplings.T, dtype=np.float64)
    first, second = network.ends.T
    masses = np.bincount(first, sizes, network.n) + np.bincount(second, sizes, network.n) + 1e-30
    shifts = np.fmin(_pulls(network, couplings, factor, Deadline(deadline.remaining() / 4, deadline)), masses)
    mass, lanczos = _finite(masses.sum()), Lanczos(network.rows, couplings, shifts, masses, risk, rng)
    ceiling, in_time = NORM, _stopwatch(deadline)
    for step in range(1, _MOST_STEPS + 1):
        if lanczos.exhausted or not in_time():
            break
        lanczos.step()
        if step % _STEPS_BETWEEN_LOOKS == 0:
            ceiling = min(ceiling, lanczos.ceiling())
            if (ceiling - lanczos.estimate()) * mass / 2 <= slack:
                break
    ceiling = min(ceiling, lanczos.ceiling())
    return _finite((shifts.sum() + ceiling * mass) / 2 + 4 * _EPSILON * (network.n + 4) * mass)


def _pulls(network: Network, couplings: Singles, start: Singles, deadline: Deadline) -> Floats:
    """How hard each row is pulled once the factor has settled. With these as shifts, no eigenvalue is much above 0."""
    factor, pulls, in_time = aligned_zeros((network.n, BLOCK)), np.zeros(network.n), _stopwatch(deadline)
    factor[:] = start[:, :BLOCK]
    for overshoot in _OVERSHOOTS:
        if not in_time():
            break
        align_rows(network.rows, couplings, overshoot, factor, pulls)
    return pulls


def _stopwatch(deadline: Deadline) -> Callable[[], bool]:
    """A function to call before each of many equal steps, which says whether one more would end in time."""
    last = deadline.elapsed()

    def in_time() -> bool:
        nonlocal last
        before, last = last, deadline.elapsed()
        return not deadline.passed() and last - before < deadline.remaining()

    return in_time


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise np.linalg.LinAlgError("a certificate is not finite")
    return float(value)
