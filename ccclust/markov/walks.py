"""The weights of a large chain at a lag, kept sparse by sampling where each state gets to."""

from collections.abc import Iterable

import numpy as np

from ccclust_kernels.arrays import Floats, Ints
from ccclust_kernels.markov.walks import step_walkers

from ..core.weights import Matrix, rows_scaled

# A sparse product may take this many multiplications. Past it the powers have filled in, and are sampled.
_MOST_PRODUCTS = 20_000_000
# Twenty walks place a state to a small part of a stage. A chain with fewer states can afford more.
_WALKS_FROM_A_STATE = 20
_FEWEST_WALKS = 400_000
# A longer walk takes strides, which are themselves sampled, so that its cost grows with the logarithm of the lag.
_MOST_STEPS = 16
_GROUPS = 200  # of states that the modes hardly tell apart. Each is a small part of a stage.


def sparse_power(Q: Matrix, lag: int) -> Matrix:
    """Exact while it stays thin, and else from seeded walks. A state that is never left stays where it is."""
    from scipy.sparse import csr_array, diags_array

    weights = Q.sum(axis=1)
    is_left = weights > np.finfo(float).tiny
    P = rows_scaled(csr_array(Q), np.divide(1, weights, out=np.zeros(weights.size), where=is_left))
    P += diags_array(1.0 * ~is_left, format="csr")
    power = _thin_power(P, lag)
    if power is None:
        power = _sampled_power(P, weights, lag, np.random.default_rng(0))
    power = rows_scaled(power, weights)
    power.sum_duplicates()
    return power


def _thin_power(P: Matrix, lag: int) -> Matrix | None:
    """None if it fills in."""
    power = P
    for bit in f"{lag:b}"[1:]:
        for is_squaring in (True, False) if bit == "1" else (True,):
            factor = power if is_squaring else P
            if np.diff(factor.indptr)[power.indices].sum() > _MOST_PRODUCTS:
                return None
            power = power @ factor
    return power


def _n_walks(weights: Floats) -> Ints:
    """Half of them go to the states alike, and half by weight."""
    total = max(_WALKS_FROM_A_STATE * weights.size, _FEWEST_WALKS)
    return np.ceil(total / 2 * (1 / weights.size + weights / weights.sum())).astype(np.int64)


def _sampled_power(P: Matrix, weights: Floats, lag: int, rng: np.random.Generator) -> Matrix:
    from scipy.sparse import csr_array

    n_walks = _n_walks(weights)
    origins = np.repeat(np.arange(weights.size, dtype=np.int32), n_walks)
    walkers = origins.copy()
    stride = P
    while lag:
        lag, steps = divmod(lag, _MOST_STEPS) if lag >= 2 * _MOST_STEPS else (0, lag)
        _walk(stride, walkers, (rng.random(walkers.size) for _ in range(steps)))
        if lag:
            stride = _sampled_power(stride, weights, _MOST_STEPS, rng)
    return csr_array((1 / n_walks[origins], (origins, walkers)), shape=P.shape)


def _walk(P: Matrix, walkers: np.ndarray, draws: Iterable[Floats]) -> None:
    starts = P.indptr.astype(np.int32, copy=False)
    targets = P.indices.astype(np.int32, copy=False)
    sums = np.r_[0.0, np.cumsum(P.data)]
    for draw in draws:
        step_walkers(starts, targets, sums, draw, walkers)


def sampled_from_modes(weights: Floats, basis: Floats, power: Floats) -> Matrix:
    """From the power in a basis of slow modes. Each walk draws a group of like states, and then one of its members."""
    from scipy.sparse import csr_array
    from scipy.spatial import KDTree

    rng = np.random.default_rng(0)
    n = weights.size
    n_walks = _n_walks(weights)
    origins = np.repeat(np.arange(n, dtype=np.int32), n_walks)
    # What is left of the modes after the lag, in the past and in the future, is all that tells states apart.
    coordinates = basis @ np.c_[power, power.T]
    groups = KDTree(coordinates[np.unique(rng.choice(origins, _GROUPS))]).query(coordinates)[1]
    members = csr_array((weights, (groups, np.arange(n))))
    chances = np.maximum(basis @ (power @ (members @ basis).T), 0)
    # Evenly spaced draws give each group its share, where independent ones would add noise.
    places = np.arange(origins.size) - (np.cumsum(n_walks) - n_walks)[origins]
    walkers = origins.copy()
    _walk(csr_array(chances), walkers, [(places + rng.random(n)[origins]) / n_walks[origins]])
    _walk(rows_scaled(members, 1 / members.sum(axis=1).clip(np.finfo(float).tiny)), walkers, [rng.random(walkers.size)])
    return csr_array(((weights / n_walks)[origins], (origins, walkers)), shape=(n, n))
