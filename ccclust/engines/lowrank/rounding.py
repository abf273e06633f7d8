"""Clusterings from the factors."""

import numpy as np

from ccclust_kernels.arrays import Ints, Singles
from ccclust_kernels.core.lanes import LANES

from .tables import transforms


def labels_seen_from(reference: int, factors: Singles, m: int) -> Ints:
    """Each vertex's likeliest offset from this one. The factors give that for any pair, with weight or without."""
    real, imaginary = factors[:, reference].reshape(len(factors), -1, 2, LANES).transpose(2, 0, 1, 3)
    times_i = np.stack([-imaginary, real], axis=2).reshape(len(factors), -1)
    modes = np.stack([factors[:, reference], times_i], axis=1) @ factors.transpose(0, 2, 1)
    modes = modes.reshape(-1, factors.shape[1])
    return (modes.T @ transforms(m)[0][: len(modes), :m]).argmax(axis=1)
