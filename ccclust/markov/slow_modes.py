"""The functions of the state that change most slowly along a graph's traffic, whatever its direction."""

import numpy as np

from ccclust_kernels.arrays import Floats, Pairs

from ..core.weights import Matrix
from .connectivity import block
from .gradients import MOST_STATES_TO_FACTOR, degrees, inverse_roots, upper_triangle

# A cycle is looked for among so many of the slowest modes. Few give most power, and more see past other slow moves.
MODES = (2, 4, 8)
DEPENDENT = 1e-6  # of a function's length: one of which less is left only repeats the others
# A large graph starts from the modes of so many patches. Each round then applies a Chebyshev polynomial of this degree.
_PATCHES = 600
_DEGREE = 16
_ROUNDS = 2


def components(pairs: Pairs, n: int) -> np.ndarray:
    """For each state, the number of its connected part."""
    from scipy.sparse.csgraph import connected_components

    return connected_components(upper_triangle(pairs, np.ones(pairs.first.size), n), directed=False)[1]


def slow_modes(pairs: Pairs, traffic: Floats, n: int, count: int) -> Floats:
    """States × at most so many modes, the slowest first, with mean 0 and variance 1 over the traffic.

    They are 0 outside the heaviest connected part, since each further part would take a mode for itself.
    """
    weights = degrees(pairs, traffic, n) / (2 * traffic.sum())
    parts = components(pairs, n)
    kept = np.flatnonzero(parts == np.bincount(parts, weights).argmax())
    scales = inverse_roots(weights)
    upper = upper_triangle(pairs, traffic / (2 * traffic.sum()) * scales[pairs.first] * scales[pairs.second], n)
    walk = block((upper + upper.T).tocsr(), kept)
    constant = np.sqrt(weights[kept] / weights[kept].sum())
    count = min(count, kept.size - 1)
    if kept.size <= MOST_STATES_TO_FACTOR:
        vectors = _exact(walk.toarray(), constant, count)
    else:
        vectors = _smoothed(walk, constant, _of_patches(walk, constant, count))
    modes = np.zeros((n, count))
    modes[kept] = vectors[:, ::-1] * scales[kept, None]
    return modes


def _exact(walk: Floats, constant: Floats, count: int) -> Floats:
    """The top eigenvectors but for the constant, whose eigenvalue is made the lowest. The slowest comes last."""
    return np.linalg.eigh(walk - 3 * np.outer(constant, constant))[1][:, -count:]


def _of_patches(walk: Matrix, constant: Floats, count: int) -> Floats:
    """The best that are even on patches round random states. A lattice mixes too slowly for a polynomial alone."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    n = constant.size
    centres = np.sort(np.random.default_rng(0).choice(n, _PATCHES, replace=False))
    lengths = csr_array((1 - np.log(walk.data.clip(np.finfo(float).tiny, 1)), walk.indices, walk.indptr), walk.shape)
    patches = centres.searchsorted(dijkstra(lengths, indices=centres, return_predecessors=True, min_only=True)[2])
    sizes = np.sqrt(np.bincount(patches, constant**2))
    members = csr_array((constant / sizes[patches], patches, np.arange(n + 1)))
    return members @ _exact((members.T @ walk @ members).toarray(), sizes, count)


def _smoothed(walk: Matrix, constant: Floats, vectors: Floats) -> Floats:
    """Nearer to the top eigenvectors. Unlike a library's eigensolver, this takes a fixed time and cannot fail."""
    walk = walk.astype(np.float32)
    values, vectors = _ritz(walk, constant, vectors)
    for _ in range(_ROUNDS):
        # The polynomial damps all from -1 to the lowest of the values.
        lowest = max(float(values[0]), 0.0)
        centre = (lowest - 1) / 2
        radius = (lowest + 1) / 2
        # The constant grows fastest, and must not drown the rest in single precision.
        degree = int(min(_DEGREE, 10 / np.arccosh(max((1 - centre) / radius, 1.001))))
        previous = vectors.astype(np.float32)
        current = (walk @ previous - centre * previous) / radius
        for _ in range(degree - 1):
            previous, current = current, 2 / radius * (walk @ current - centre * current) - previous
        values, vectors = _ritz(walk, constant, current)
    return vectors


def _ritz(walk: Matrix, constant: Floats, vectors: Floats) -> tuple[Floats, Floats]:
    """The best estimates of eigenvalues and their vectors in this span, less the constant. The values rise."""
    basis = np.linalg.qr(np.c_[constant, vectors])[0][:, 1:]
    values, mixes = np.linalg.eigh(basis.T @ (walk @ basis.astype(walk.dtype)))
    return values, basis @ mixes
