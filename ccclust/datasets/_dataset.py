"""A simulation, discretised into states."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ..core import checks
from ..core.checks import Seed
from ..problem import Problem

WALKERS = 200
_MAX_STATES = 1_000


@dataclass(frozen=True, eq=False, repr=False)
class Dataset:
    """A simulation, discretised into states.

    Attributes
    ----------
    trajectories : list of arrays of int
        The state of each walker in each frame.
    centers : array
        The point that each state stands for, as a row.
    n_clusters : int
        The natural number of clusters.
    """

    __module__ = "ccclust.datasets"  # so that a pickle names no private module

    trajectories: list[Ints]
    centers: Floats
    n_clusters: int

    def problem(self, n_clusters: int | None = None, *, lag: int | Literal["auto"] = "auto") -> Problem:
        """The problem of these trajectories.

        Parameters
        ----------
        n_clusters : int, optional
            By default the natural number.
        lag : int or "auto"
            The frames for a step.

        Returns
        -------
        Problem
            As from `Problem.from_trajectories`.

        Raises
        ------
        ValueError
            If the number of clusters or the lag is out of range.
        """
        m = self.n_clusters if n_clusters is None else n_clusters
        return Problem.from_trajectories(self.trajectories, m, lag=lag)


def checked_generator(n_states: int, n_clusters: int, seed: Seed) -> np.random.Generator:
    """Check the arguments that all simulators share."""
    if checks.integer("n_states", n_states, n_clusters) > _MAX_STATES:
        raise ValueError(f"n_states is {n_states:,}, past the limit of {_MAX_STATES:,} for a simulation.")
    return np.random.default_rng(checks.seed(seed))


def discretised(frames: Floats, units: Floats, n_states: int, n_clusters: int, rng: np.random.Generator) -> Dataset:
    """The Voronoi cells of random frames as states. frames is time × coordinate × walker, measured in units."""
    from scipy.spatial import KDTree

    points = frames.transpose(2, 0, 1).reshape(-1, frames.shape[1])
    # Refused Monte Carlo moves repeat points. Distinct frames as centres leave no state unvisited.
    centers = rng.permutation(np.unique(rng.choice(points, 4 * n_states, replace=False), axis=0))[:n_states]
    states = KDTree(centers / units).query(points / units)[1].astype(np.int64)
    return Dataset(list(states.reshape(frames.shape[2], -1)), centers, n_clusters)
