"""Whether clusters go round several times for each turn of the process."""

import numpy as np

from ccclust_kernels.arrays import Complexes, Floats, Ints, Pairs

from ..core.caveats import laps_in_a_step

# Halfway between going round once and twice.
WOUND = 1.5
# A correlation of angles. Clusters that wind have almost none with the rotation, and those that follow it 0.8 or more.
_FOLLOWS = 0.5
_HARMONICS = (2, 3, 4)
_HALF_A_TURN = 0.5 - 1e-9  # less its rounding


def follows(labels: Ints, n_clusters: int, points: Complexes, weights: Floats, harmonic: int = 1) -> bool:
    """Whether the clusters follow this multiple of the angle of the states' points, either way round."""
    places = np.exp(2j * np.pi * np.arange(n_clusters) / n_clusters)[labels]
    pulls = weights * np.abs(points) * np.exp(1j * harmonic * np.angle(points))
    return bool(max(abs(places @ pulls), abs(places.conj() @ pulls)) > _FOLLOWS * np.abs(pulls).sum())


def follows_a_harmonic(labels: Ints, n_clusters: int, points: Complexes, weights: Floats) -> bool:
    return any(follows(labels, n_clusters, points, weights, harmonic) for harmonic in _HARMONICS)


def advances(pairs: Pairs, angles: Floats) -> Floats:
    """From each pair's first state to its second, in turns, the short way round."""
    return ((angles[pairs.second] - angles[pairs.first]) / (2 * np.pi) + 0.5) % 1 - 0.5


def net_turns(pairs: Pairs, points: Complexes) -> float:
    """Of these weights, with each move taken the short way round. Half a turn goes neither way."""
    turns = advances(pairs, np.angle(points))
    return float(turns * (np.abs(turns) < _HALF_A_TURN) @ (pairs.forward - pairs.backward))


def centres_of(points: Complexes, labels: Ints) -> Complexes:
    """The sum of each cluster's points, whose angle is the cluster's."""
    return np.bincount(labels, points.real) + 1j * np.bincount(labels, points.imag)


def outruns(flows: Floats, pairs: Pairs, points: Complexes) -> bool:
    """Whether the clusters make clearly more net turns than the points do.

    Both are counted on the same steps, so both miss the turns that noise hides, which a period would not.
    """
    return bool(laps_in_a_step(flows) * flows.sum() >= WOUND * abs(net_turns(pairs, points)))
