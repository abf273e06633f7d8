"""The certified bound. It rests on nothing that ADMM must get right: any factors and any multipliers ≥ 0 give one."""

import math
import sys
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats, OffsetCuts
from ccclust_kernels.sdp.ascent import add_pushes
from ccclust_kernels.sdp.certificate import subtract_best_cases
from ccclust_kernels.sdp.modes import offsets_of_modes

from ...run.threads import Team
from .subproblem import Subproblem
from .tables import copies, transforms

_ORDER_FOR_THREADS = 80
# Where constraints leave a node no clustering, its multipliers grow without end. They are scaled down to this size,
# which is half of what the integers of a certificate hold.
_MOST_HEFT = 64.0


class Multipliers(NamedTuple):
    """Those of the modes are penalty * F Fᴴ, and those of the cuts count times the penalty too."""

    factors: list[np.ndarray]
    pools: list[OffsetCuts]
    penalty: float


class Certificate(NamedTuple):
    """No clustering beats bound, and none with this offset on this pair beats bound - regrets[pair, offset]."""

    bound: float
    regrets: Floats
    multipliers: Multipliers


class Square:
    """What the modes' multipliers, penalty * F Fᴴ, add to each pair's offsets and to the bound itself."""

    def __init__(self, factors: list[np.ndarray], penalty: float, m: int, team: Team) -> None:
        self.factors = factors
        self.penalty = penalty
        n = len(factors[0])
        dual = np.empty((len(factors), n, n), np.complex128)

        def multiply(k: int) -> None:
            double = factors[k].astype(np.promote_types(factors[k].dtype, np.float64), copy=False)
            dual[k] = double.dot(double.conj().T)

        team.each(multiply, len(factors), n >= _ORDER_FOR_THREADS)
        self.offsets = np.empty((n * (n - 1) // 2, transforms(m)[1].shape[1]))
        offsets_of_modes(dual, transforms(m)[1], np.full(n, math.sqrt(penalty)), self.offsets)
        self.trace = penalty * float(copies(m) @ dual.trace(axis1=1, axis2=2).real) / (2 * m)


def certify(sub: Subproblem, square: Square, pools: list[OffsetCuts]) -> Certificate:
    share = 1.0 if sub.constraints is None else _MOST_HEFT / max(_heft(sub, square, pools), _MOST_HEFT)
    totals = square.offsets * share
    trace = square.trace * share
    penalty = square.penalty * share
    required = pushed = 0.0
    for cuts in (cuts for cuts in pools if cuts.rhs.size):
        add_pushes(cuts, penalty, totals)
        required += penalty * float(cuts.multipliers @ cuts.rhs)
        pushed += penalty * float(cuts.multipliers.sum() * cuts.pairs.shape[1] * np.abs(cuts.table).max())
    totals = totals[:, : sub.m] + sub.weights
    if sub.barred is not None:  # so that such an offset is no pair's best case
        totals = np.where(sub.barred, totals.min(axis=1, keepdims=True), totals)
    best_cases, magnitude = subtract_best_cases(totals)
    # No sum behind the bound has more terms than this, and none has partial sums beyond the sizes added up below.
    n = sub.ties.groups.size
    terms = 2 * n * (n + sub.m) + sum(cuts.rhs.size for cuts in pools)
    margin = sys.float_info.epsilon * terms * (1 + magnitude + trace + pushed + abs(required))
    bound = sub.constant + best_cases + trace - required + margin
    if not math.isfinite(bound + totals.sum()):  # min and max would drop a NaN, and with it a part of the tree
        raise np.linalg.LinAlgError("a certificate is not finite")
    if sub.barred is not None:
        totals[sub.barred] = np.inf
    kept = [cuts._replace(multipliers=cuts.multipliers.copy()) for cuts in pools]
    return Certificate(bound, totals, Multipliers(square.factors, kept, penalty))


def _heft(sub: Subproblem, square: Square, pools: list[OffsetCuts]) -> float:
    """The most that the multipliers add to one entry. The pools are of triangles, loads, neighbours and counts."""
    largest_entries = [3, *[1] * sub.least.size, 1, int(sub.counts.sum(axis=1).max()) ** 2]
    pushed = sum(entry * cuts.multipliers.sum() for entry, cuts in zip(largest_entries, pools, strict=False))
    return float(2 * square.trace + square.penalty * pushed)
