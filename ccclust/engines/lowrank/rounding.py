"""Clusterings from the factors."""

import numpy as np

from ccclust_kernels.arrays import Ints, Singles
from ccclust_kernels.core.lanes import LANES

from ...core.labels import is_feasible
from .network import Network
from .tables import transforms


def labels_seen_from(reference: int, factors: Singles, m: int) -> Ints:
    """Each vertex's likeliest offset from this one. The factors give that for any pair, with weight or without."""
    real, imaginary = factors[:, reference].reshape(len(factors), -1, 2, LANES).transpose(2, 0, 1, 3)
    times_i = np.stack([-imaginary, real], axis=2).reshape(len(factors), -1)
    modes = np.stack([factors[:, reference], times_i], axis=1) @ factors.transpose(0, 2, 1)
    modes = modes.reshape(-1, factors.shape[1])
    return (modes.T @ transforms(m)[0][: len(modes), :m]).argmax(axis=1)


def filled(labels: Ints, network: Network) -> Ints:
    """Feasible labels. The relaxation allows empty clusters, and where coherence matters most it leaves only one."""
    if not is_feasible(labels, network.m):
        labels[np.argsort(network.strengths, kind="stable")[: network.m]] = np.arange(network.m)
    return labels
