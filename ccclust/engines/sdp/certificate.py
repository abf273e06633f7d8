"""The certified bound. It rests on nothing that ADMM must get right: any factors and any multipliers ≥ 0 give one."""

from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats, OffsetCuts
from ccclust_kernels.sdp.ascent import add_pushes
from ccclust_kernels.sdp.certificate import subtract_best_cases
from ccclust_kernels.sdp.modes import offsets_of_modes

from .subproblem import Subproblem
from .tables import copies, padded, transforms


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


def certify(sub: Subproblem, factors: list[np.ndarray], pools: list[OffsetCuts], penalty: float) -> Certificate:
    doubles = [np.asarray(factor, np.result_type(factor, np.float64)) for factor in factors]
    dual = np.array([factor @ factor.conj().T for factor in doubles], np.complex128)
    totals = padded(sub.weights)
    offsets_of_modes(dual, transforms(sub.m)[1], np.full(sub.n, np.sqrt(penalty)), totals)
    trace = penalty * float(copies(sub.m) @ np.einsum("kii->k", dual).real) / (2 * sub.m)
    required = pushed = 0.0
    for cuts in pools:
        add_pushes(cuts, penalty, totals)
        required += penalty * float(cuts.multipliers @ cuts.rhs)
        pushed += penalty * float(cuts.multipliers @ cuts.table.max(axis=1)[cuts.shapes].sum(axis=1))
    totals = totals[:, : sub.m] + sub.weights
    best_cases, magnitude = subtract_best_cases(totals)
    # No sum behind the bound has more terms than this, and none has partial sums beyond the sizes added up below.
    n = sub.ties.groups.size
    terms = 2 * n * (n + sub.m) + sum(cuts.rhs.size for cuts in pools)
    margin = np.finfo(float).eps * terms * (1 + magnitude + trace + pushed + abs(required))
    bound = sub.constant + best_cases + trace - required + margin
    if not np.isfinite(bound + totals.sum()):  # min and max would drop a NaN, and with it a part of the tree
        raise np.linalg.LinAlgError("a certificate is not finite")
    kept = [cuts._replace(multipliers=cuts.multipliers.copy()) for cuts in pools]
    return Certificate(bound, totals, Multipliers(factors, kept, penalty))
