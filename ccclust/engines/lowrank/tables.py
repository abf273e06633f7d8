"""Arrays in the form that the low-rank kernels want, and the Fourier transform between offsets and modes."""

import numpy as np

from ccclust_kernels.arrays import Floats, Indices, Singles
from ccclust_kernels.core.aligned import aligned_zeros, rounded_up
from ccclust_kernels.core.lanes import LANES
from ccclust_kernels.lowrank.grouping import group_by
from ccclust_kernels.lowrank.records import Places, Rows


def padded_width(columns: int) -> int:
    return rounded_up(columns, LANES)


def padded(table: np.ndarray) -> Singles:
    """A copy in single precision whose rows are whole vectors."""
    out = aligned_zeros((len(table), padded_width(table.shape[1])))
    out[:, : table.shape[1]] = table
    return out


def grouped(keys: Indices, n_keys: int) -> tuple[Places, Places]:
    """starts and order, such that order[starts[k] : starts[k + 1]] lists the places of key k."""
    starts = np.zeros(n_keys + 1, np.uint32)
    order = np.empty(keys.size, np.uint32)
    group_by(keys, starts, order)
    return starts, order


def rows_of(ends: Indices, n_vertices: int) -> Rows:
    """The graph of these pairs. Each row is in the order of the pairs."""
    starts, arcs = grouped(ends.ravel(), n_vertices)
    return Rows(starts, arcs, ends.ravel().view(np.uint32)[arcs ^ 1])


def waves(m: int) -> Floats:
    """Rows 2k - 2 and 2k - 1 are the real and imaginary part of ω^(kd), for the modes k = 1 … m / 2."""
    angles = 2 * np.pi / m * (np.outer(np.arange(1, m // 2 + 1), np.arange(m)) % m)
    rows = np.stack([np.cos(angles), np.sin(angles)], axis=1).reshape(-1, m)
    rows[m - 1 :] = 0.0  # mode m / 2 is real
    return rows


def transforms(m: int) -> tuple[Singles, Singles]:
    """The matrices from modes to offsets, and from weights to couplings. The last row of each is a constant term."""
    copies = np.where(np.arange(m // 2 * 2) < m - 2 + m % 2, 2, 1)  # a mode stands for its conjugate too
    scaled = waves(m) * copies[:, None] / m
    width = padded_width(m)
    synthesis, analysis = aligned_zeros((2, width + 1, width))
    synthesis[: len(scaled), :m] = scaled
    synthesis[-1, :m] = 1 / m
    analysis[:m, : len(scaled)] = scaled.T
    return synthesis, analysis
