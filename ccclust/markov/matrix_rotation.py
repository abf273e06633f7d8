"""How long a process takes to go round, judged from the largest complex eigenvalue of its matrix."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Complexes, Floats

from ..core.weights import Matrix, dense, is_sparse
from .gradients import inverse_roots
from .rotation import Rotation

_KRYLOV_STEPS = 40
# Eigenvalues near -1 only mirror those near 1, as on a grid whose cells alternate like a chessboard's.
_WIDEST_ANGLE = 0.8 * np.pi
# With three eigenvalues above this, a chain is too slow for so few products to tell them apart.
_SLOW = 0.9
_SHIFT = 1 + 1e-6
# The states times the square of the bandwidth, which bounds the work of a factorisation.
_MOST_FACTORING = 2e9

Operator = Callable[[Floats], Floats]


class _Ritz(NamedTuple):
    """Estimates of eigenvalues, with their residuals. The vectors are basis.T @ mixes."""

    values: Complexes
    residuals: Floats
    mixes: Complexes
    basis: Floats

    def largest_complex(self) -> int | None:
        """Of equally large ones, as in a chain without noise, the slowest."""
        angles = np.angle(self.values)
        sizes = (angles > 1e-9) * (angles < _WIDEST_ANGLE) * (np.abs(self.values) - 1e-7 * angles)
        return int(sizes.argmax()) if sizes.max(initial=0) > 0 else None


def rotation_of_matrix(matrix: Matrix, exactly: bool = False) -> Rotation | None:
    """None unless that eigenvalue turns faster than it fades."""
    rotation, fading = rotation_and_fading(matrix, exactly)
    return rotation if fading <= 2 * np.pi else None


def rotation_and_fading(matrix: Matrix, exactly: bool = False) -> tuple[Rotation | None, float]:
    """The second is the logarithm of the factor by which the rotation fades in a turn."""
    weights = matrix.sum(axis=1)
    scales = inverse_roots(weights)
    try:
        ritz = (
            _exact(matrix, scales) if exactly or scales.size <= _KRYLOV_STEPS else _estimated(matrix, scales, weights)
        )
    except (np.linalg.LinAlgError, RuntimeError):  # SuperLU raises the latter
        return None, np.inf
    best = ritz.largest_complex()
    if best is None:
        return None, np.inf
    mix = ritz.mixes[:, best]
    points = (mix.real @ ritz.basis + 1j * (mix.imag @ ritz.basis)) * scales
    period = 2 * np.pi / float(np.angle(ritz.values[best]))
    return Rotation(period, np.asarray(points, complex)), -period * float(np.log(abs(ritz.values[best])))


def _exact(matrix: Matrix, scales: Floats) -> _Ritz:
    values, vectors = np.linalg.eig(scales[:, None] * dense(matrix) * scales)
    return _Ritz(values + 0j, np.zeros(scales.size), vectors + 0j, np.eye(scales.size))


def _estimated(matrix: Matrix, scales: Floats, weights: Floats) -> _Ritz:
    start = np.sqrt(weights / weights.sum()) * np.random.default_rng(0).standard_normal(weights.size)
    ritz = _arnoldi(lambda vector: scales * matrix.dot(scales * vector), start)
    best = ritz.largest_complex()
    is_sure = not ritz.residuals.any() or (best is not None and ritz.residuals[best] < 0.1 * ritz.values[best].imag)
    if not is_sure and np.sum(ritz.values.real > _SLOW) > 2 and (inverse := _shifted_inverse(matrix, scales)):
        return _nearest_to_one(_arnoldi(inverse, start))
    return ritz


def _arnoldi(operator: Operator, start: Floats) -> _Ritz:
    steps = _KRYLOV_STEPS
    basis = np.zeros((steps + 1, start.size))
    projected = np.zeros((steps, steps))
    basis[0] = start / np.linalg.norm(start)
    for step in range(steps):
        image = operator(basis[step])
        known = basis[: step + 1]
        parts = known.dot(image)
        image -= parts.dot(known)
        again = known.dot(image)  # what rounding has left
        image -= again.dot(known)
        projected[: step + 1, step] = parts + again
        length = math.sqrt(image.dot(image))
        if length < 1e-10:
            length = 0.0
            break
        projected[step + 1 : step + 2, step] = length
        basis[step + 1] = image / length
    values, mixes = np.linalg.eig(projected[: step + 1, : step + 1])
    return _Ritz(values + 0j, length * np.abs(mixes[-1]), mixes + 0j, known)


def _nearest_to_one(ritz: _Ritz) -> _Ritz:
    """The matrix's own eigenvalues, from those of its shifted inverse that have converged."""
    kept = ritz.residuals < 1e-3 * np.abs(ritz.values)
    return _Ritz(_SHIFT - 1 / ritz.values[kept], ritz.residuals[kept], ritz.mixes[:, kept], ritz.basis)


def _shifted_inverse(matrix: Matrix, scales: Floats) -> Operator | None:
    """The inverse of the shift less the scaled matrix. None if it would cost too much."""
    n = scales.size
    if not is_sparse(matrix):
        if n**3 > _MOST_FACTORING:
            return None
        return np.linalg.inv(_SHIFT * np.eye(n) - scales[:, None] * matrix * scales).dot
    if n > _MOST_FACTORING**0.5:
        return None
    from scipy.sparse import eye_array
    from scipy.sparse.csgraph import reverse_cuthill_mckee
    from scipy.sparse.linalg import splu

    places = np.argsort(reverse_cuthill_mckee(matrix))
    rows, columns = matrix.nonzero()
    if n * float(np.abs(places[rows] - places[columns]).max()) ** 2 > _MOST_FACTORING:
        return None
    return splu((_SHIFT * eye_array(n) - matrix * scales[:, None] * scales).tocsc()).solve
