"""Cutting the plane of a cycle into sectors, each as tight as it can be."""

import math
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Complexes, Floats, Ints

_BORDERS = 200  # that are tried at equal angles, and as many again with equally many states between them


class Sectors(NamedTuple):
    labels: Ints  # rising with the angle
    spread: float  # the variance of the angle within a sector, in radians squared


def sectors_of(points: Complexes, weights: Floats, most: int, border: float | None = None) -> dict[int, Sectors]:
    """For each number from 3 to the most. One border is at the given angle, or where the circle is emptiest.

    A state near the centre has hardly an angle, and counts for less.
    """
    masses = weights * np.abs(points) ** 2 + np.finfo(float).tiny
    border = _emptiest(np.angle(points), masses) if border is None else border
    return _on_a_line((np.angle(points) - border) % math.tau, masses, most)


def borders_of(points: Complexes, labels: Ints) -> Floats:
    """The angles at which sectors begin."""
    order = np.argsort(np.angle(points), kind="stable")
    return np.angle(points)[order[labels[order] != np.roll(labels[order], 1)]]


def _on_a_line(angles: Floats, masses: Floats, most: int) -> dict[int, Sectors]:
    """By the dynamic programme for k-means in one dimension (Fisher, 1958)."""
    masses = masses / masses.sum()
    order = np.argsort(angles, kind="stable")
    angles = angles[order]
    marks = np.linspace(0, 1, _BORDERS + 1)
    cuts = np.union1d(angles.searchsorted(math.tau * marks), np.rint(angles.size * marks).astype(np.int64))
    mass, first, second = (np.r_[0, np.cumsum(masses[order] * angles**power)][cuts] for power in range(3))
    inside = (mass - mass[:, None]).clip(np.finfo(float).eps)
    costs = np.where(cuts > cuts[:, None], second - second[:, None] - (first - first[:, None]) ** 2 / inside, np.inf)
    least = costs[0]  # of the states before each cut, in as many sectors as have been added
    starts: list[Ints] = []
    found = {}
    for count in range(2, min(most, angles.size) + 1):
        totals = least[:, None] + costs
        starts.append(totals.argmin(axis=0))
        least = totals.min(axis=0)
        borders = [cuts.size - 1]
        for start in reversed(starts):
            borders.insert(0, start[borders[0]])
        labels = np.empty(angles.size, np.int64)
        labels[order] = cuts[borders].searchsorted(np.arange(angles.size), side="right")
        found[count] = Sectors(labels, max(float(least[-1]), 0.0))
    found.pop(2, None)
    return found


def _emptiest(angles: Floats, masses: Floats) -> float:
    """The angle at which the circle is cut open: that with the least mass near it."""
    order = np.argsort(angles)
    gaps = np.diff(angles[order], append=angles[order[0]] + math.tau)
    widest = np.argsort(-gaps, kind="stable")[:_BORDERS]
    middles = angles[order[widest]] + gaps[widest] / 2
    sample = np.argsort(-masses, kind="stable")[: _BORDERS**2 // 10]
    nearness = np.exp(_BORDERS / 4 * (np.cos(middles[:, None] - angles[sample]) - 1))
    return float(middles[np.argmin(nearness @ masses[sample])])


def even_sectors(points: Complexes, weights: Floats, n_sectors: int) -> Ints:
    """Those in which the process spends equal time, as nearly as its states allow."""
    order = np.argsort((np.angle(points) - _emptiest(np.angle(points), weights)) % math.tau, kind="stable")
    turns = np.empty(weights.size)
    turns[order] = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
    return _on_a_line(math.tau * turns, weights, n_sectors)[n_sectors].labels
