"""A few functions of the state that hold what lasts of a large chain, and what turns fastest in it."""

import numpy as np

from ccclust_kernels.arrays import Floats

from ..core.weights import Matrix
from .circulation import Circulation
from .slow_modes import DEPENDENT
from .stationary import shifted_inverse

_MODES = 16  # of each kind. They show the fundamental of a rotation beside a dozen other slow moves.
_KRYLOV_STEPS = 48
_INVERSE_STEPS = 6
# A chain whose slowest mode loses less than this in a step may have far slower ones, which only a factorisation finds.
_SLOW = 0.01


def modes_of(circulation: Circulation) -> Floats:
    """States × functions, orthonormal under the stationary weights. The first is the constant."""
    Q = circulation.matrix
    weights = Q.sum(axis=1)
    slow = _orthonormal(circulation.slow_modes, weights)
    parts = [slow, _orthonormal(_turning(Q, weights), weights)]
    if np.linalg.eigvalsh(slow.T @ ((Q + Q.T) @ slow) / 2)[-1] > 1 - _SLOW and (inverse := shifted_inverse(Q)):
        for transposed in (False, True):  # the future, and the past
            vectors = np.random.default_rng(0).standard_normal((weights.size, _MODES))
            for _ in range(_INVERSE_STEPS):  # subspace iteration
                vectors = _orthonormal(inverse(weights[:, None] * vectors, transposed), weights)
            parts.append(vectors)
    # A second pass takes out what rounding has left in the first.
    return np.c_[np.ones(weights.size), _orthonormal(_orthonormal(np.hstack(parts), weights, DEPENDENT), weights)]


def _turning(Q: Matrix, weights: Floats) -> Floats:
    """The planes with the most net flow in a single step, by the method of Lanczos."""
    scales = (weights + weights.mean()) ** -0.5
    net = Q - Q.T
    basis = np.zeros((_KRYLOV_STEPS, weights.size))
    images = np.zeros_like(basis)
    vector = np.random.default_rng(0).standard_normal(weights.size)
    for step in range(_KRYLOV_STEPS):
        for _ in range(2):
            vector = vector - (basis @ vector) @ basis
        basis[step] = vector / (np.linalg.norm(vector) or 1.0)
        vector = images[step] = scales * (net @ (scales * basis[step]))
    return scales[:, None] * (basis.T @ np.linalg.svd(basis @ images.T)[0][:, : _MODES // 4])


def _orthonormal(vectors: Floats, weights: Floats, least: float = np.finfo(float).eps) -> Floats:
    """With a mean of 0. They are only mixed, since a division by the weights would spoil the values of rare states."""
    vectors = vectors - weights @ vectors
    _, lengths, mixes = np.linalg.svd(np.linalg.qr(np.sqrt(weights)[:, None] * vectors, mode="r"))
    kept = lengths > least * lengths[0]
    return vectors @ (mixes[kept].T / lengths[kept])
