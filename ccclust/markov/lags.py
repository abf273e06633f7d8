"""Any matrix at a longer lag, and the lag to take where that is left to us."""

import numpy as np

from ccclust_kernels.arrays import Floats

from ..core.blas import serial_blas
from ..core.weights import VERTICES_KEPT_DENSE, Matrix, dense, is_sparse, rows_scaled
from .balance import is_reversible
from .chain import LONGEST_LAG, LONGEST_WALK, NEGLIGIBLE
from .connectivity import embedded
from .model import Model
from .parts import parts_of
from .phase import lags_for, peak_of
from .sectors import even_sectors
from .walks import sparse_power


def check_lag(lag: int) -> int:
    if lag > LONGEST_LAG:
        raise ValueError(f"lag is {lag:,}, past the limit of {LONGEST_LAG:,} steps.")
    return lag


def lagged(Q: Matrix, lag: int) -> Matrix:
    """The weights need not balance. A state that is never left stays where it is. Up to 2,000 states it is exact."""
    from scipy.sparse import csr_array

    n = Q.shape[0]
    if lag == 1:
        return Q
    with serial_blas():
        if n <= VERTICES_KEPT_DENSE:
            exact = _exactly(dense(Q), lag)
            return csr_array(exact) if is_sparse(Q) else exact
        parts = parts_of(Model(matrix=Q, kind="transition", states=())) if lag > LONGEST_WALK else []
        if not parts or parts[0].kept.size < n:
            return sparse_power(Q, lag)
        steady = embedded(parts[0].chain.at(lag), parts[0].kept, n)
    return rows_scaled(steady, Q.sum(axis=1) / steady.sum(axis=1))


def _exactly(Q: Floats, lag: int) -> Floats:
    """By repeated squaring. Certificates rest on its last bits."""
    weights = Q.sum(axis=1)
    is_left = weights > NEGLIGIBLE * weights.max()
    square = rows_scaled(Q, np.divide(1, weights, out=np.zeros(weights.size), where=is_left)) + np.diag(1.0 * ~is_left)
    power = None
    for octave in range(lag.bit_length()):
        square = _product(square, square) if octave else square
        if lag >> octave & 1:
            power = square if power is None else _product(power, square)
    return rows_scaled(power, weights)


def _product(first: Floats, second: Floats) -> Floats:
    """With its rows scaled to 1 again, since each squaring doubles their rounding error."""
    product = first @ second
    product[product < NEGLIGIBLE] = 0.0
    return product / product.sum(axis=1, keepdims=True)


def lag_for_matrix(Q: Matrix, n_clusters: int) -> int:
    """That at which equal sectors of its cycle carry the most net flow in their weakest step."""
    with serial_blas():
        parts = parts_of(Model(matrix=Q, kind="counts", states=()))
        # With a state to a cluster nothing can wind, and a longer lag would jump over the brief ones.
        if not parts or parts[0].kept.size <= n_clusters or is_reversible(parts[0].matrix):
            return 1
        chain, phase = parts[0].chain, parts[0].phase
        lags = lags_for(phase, n_clusters)
        return lags[peak_of(chain.flows(even_sectors(phase.points, chain.weights, n_clusters), lags))]
