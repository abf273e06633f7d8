"""The rates behind a small transition matrix (the embedding problem: Israel, Rosenthal and Wei, 2001)."""

import numpy as np

from ccclust_kernels.arrays import Floats

from ..core.weights import Matrix, dense, without_diagonal

_MOST_STATES = 50  # a larger model has modes that a step wipes out, and so no logarithm to speak of
# Of a transition's probability. A rate below this is 0, but for the rounding of singles. An estimate seldom is.
_NO_RATE = 1e-4


def logarithm(Q: Matrix) -> Floats | None:
    """The flows of the rates that give these weights in one step. Some may be negative. None if there are none."""
    weights = Q.sum(axis=1)
    if weights.size > _MOST_STATES or not weights.all():
        return None
    values, vectors = np.linalg.eig(dense(Q) / weights[:, None])
    if np.any((values.real <= 0) & (values.imag == 0)) or np.linalg.cond(vectors) * np.finfo(float).eps > _NO_RATE:
        return None
    return weights[:, None] * (vectors * np.log(values + 0j) @ np.linalg.inv(vectors)).real


def rates_behind(Q: Matrix) -> Floats | None:
    """K, if the weights are plainly those of exp(K): it explains some of their moves as several jumps in a row."""
    flows = logarithm(Q)
    if flows is None:
        return None
    weights = Q.sum(axis=1)[:, None]
    rates, P = without_diagonal(flows) / weights, without_diagonal(dense(Q)) / weights
    noise = np.finfo(float).eps / _NO_RATE
    is_zero = np.abs(rates) <= _NO_RATE * P + noise
    if np.any(rates[~is_zero] < 0) or not np.any(_NO_RATE * P[is_zero] > noise):
        return None
    return np.where(is_zero, 0.0, rates)
