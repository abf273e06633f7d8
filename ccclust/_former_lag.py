"""The lag that "auto" gave a matrix while certificates had format 1, which states none. No figure here may change."""

import itertools
import math

import numpy as np

from ccclust_kernels.arrays import Floats

from .core.blas import serial_blas
from .core.weights import Matrix, dense


def lag_of_certificate_1(Q: Matrix, n_clusters: int) -> int:
    """From the period of a strong rotation, or else from four times the lag with the most net flow."""
    from .markov.lags import lagged
    from .markov.matrix_rotation import rotation_of_matrix

    with serial_blas():
        chain = _small_chain(Q, n_clusters)
        if chain is None:
            return 1
        strengths = {1: _strength(chain)}
        for lag in (1 << octave for octave in range(50)):
            strengths |= {one: _strength(lagged(chain, one)) for one in (3 * lag // 2, 2 * lag)}
            if np.abs(lagged(chain, 2 * lag) - lagged(chain, lag)).sum() <= 1e-9 * max(strengths.values()):
                break
        period: float = 4 * max(strengths, key=strengths.__getitem__)
        if rotation := rotation_of_matrix(chain, exactly=True):
            quarter = min(max(round(rotation.period / 4), 1), 2**50)
            period = rotation.period if 4 * _strength(lagged(chain, quarter)) >= max(strengths.values()) else period
    return min(max(math.floor(period / n_clusters + 0.5), 1), 2**50)


def _strength(Q: Floats) -> float:
    from .markov.gradients import inverse_roots

    scales = inverse_roots(Q.sum(axis=1))
    turn = (Q - Q.T) * scales * scales[:, None]
    vector = np.random.default_rng(0).standard_normal(len(Q))
    for _ in range(12):
        vector = turn @ (vector / (math.sqrt(vector @ vector) or 1.0))
    return math.sqrt(vector @ vector)


def _small_chain(Q: Matrix, n_clusters: int) -> Floats | None:
    """In its steady state, and past 400 states merged into 200 cells. None if it is reversible."""
    from scipy.spatial import KDTree

    from .markov.chain import merged
    from .markov.circulation import Circulation
    from .markov.connectivity import block, embedded, largest_connected_set
    from .markov.parts import steady_flows

    circulation = Circulation(Q, may_be_a_table=False)
    if np.all(2 * np.abs(circulation.residuals) <= 1e-9 * circulation.traffic):
        return None
    kept, n = largest_connected_set(Q), Q.shape[0]
    is_a_walk = (circulation.ranked <= 0.2 or Q.diagonal().any()) and block(Q, kept).sum() >= 0.95 * Q.sum()
    if is_a_walk and kept.size > 2:
        chain = embedded(steady_flows(block(Q, kept), is_a_table=False), kept, n)
    else:
        chain = steady_flows(Q, is_a_table=True)
    if n <= 400:
        return dense(chain)
    modes = circulation.slow_modes
    tails, heads = modes[circulation.pairs.first], modes[circulation.pairs.second]
    parts = np.zeros(modes.shape[1])
    for a, b in itertools.combinations(range(parts.size), 2):
        parts[[a, b]] += ((tails[:, a] * heads[:, b] - tails[:, b] * heads[:, a]) @ circulation.residuals) ** 2
    coordinates, weights = modes * np.sqrt(parts), chain.sum(axis=1)
    order = np.random.default_rng(0).permutation(n)
    centres = order[np.unique(np.cumsum(weights[order]).searchsorted((np.arange(200) + 0.5) / 200 * weights.sum()))]
    spares = order[(weights[order] > 0) & np.isin(order, centres, invert=True)][: 200 - centres.size]
    found, cells = np.unique(KDTree(coordinates[np.r_[centres, spares]]).query(coordinates)[1], return_inverse=True)
    cells = cells if found.size >= n_clusters else np.argsort(np.lexsort((order, cells))) * 200 // n
    return Circulation(merged(chain, cells), may_be_a_table=False).balanced()
