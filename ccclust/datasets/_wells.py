"""Hybrid Monte Carlo with a drift, in a ring of wells: a model of a catalytic cycle."""

import numpy as np

from ccclust_kernels.arrays import Complexes, Floats

from ..core import checks
from ..core.checks import Seed
from ..core.floating_point import with_default_errstate
from ._dataset import WALKERS, Dataset, checked_generator, discretised

# In units where kT is 1 and neighbouring wells are 1 apart.
_WIDTH = 0.16
_LEAPFROG_STEPS = 5
_LEAPFROG_DT = 0.05
_FRAMES = 500


@with_default_errstate
def wells(n_wells: int = 3, n_states: int = 30, *, drift: float = 0.1, seed: Seed = 0) -> Dataset:
    """Walkers in a plane with Gaussian wells on a circle. Well k lies at the angle 2πk / n_wells.

    Each step is a hybrid Monte Carlo move, which is reversible. With probability `drift`, a shift by the vector from
    the nearest well to the next, anticlockwise, is proposed too, and accepted by the Metropolis rule. The opposite
    shift is never proposed, which drives the cycle. The paper uses 3, 4 and 6 wells. The centres are (x, y).

    Parameters
    ----------
    n_wells : int
        At least 3.
    n_states : int
        From the natural number of clusters to 1,000.
    drift : float
        From 0, for a reversible process, to 1.
    seed : int or numpy.random.Generator
        For the noise.

    Returns
    -------
    Dataset
        With a natural cluster for each well.

    Raises
    ------
    ValueError
        If an argument is out of range.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 5.
    """
    rng = checked_generator(n_states, checks.integer("n_wells", n_wells, 3), seed)
    if checks.number("drift", drift) > 1:
        raise ValueError(f"drift is a probability, so it cannot be {drift!r}.")
    # Points of the plane are complex numbers.
    minima = np.exp(2j * np.pi * np.arange(n_wells) / n_wells) / (2 * np.sin(np.pi / n_wells))

    def energy_and_force(points: Complexes) -> tuple[Floats, Complexes]:
        offsets = minima[:, None] - points
        density = np.exp(-(offsets.real**2 + offsets.imag**2) / (2 * _WIDTH**2)) + 1e-300
        return -np.log(density.sum(axis=0)), (density * offsets).sum(axis=0) / (density.sum(axis=0) * _WIDTH**2)

    def hybrid_move(points: Complexes) -> Complexes:
        momentum = rng.standard_normal(2 * WALKERS).view(np.complex128)
        moved = points
        energy, force = energy_and_force(points)
        allowed = energy + np.abs(momentum) ** 2 / 2 + rng.exponential(size=WALKERS)
        for _ in range(_LEAPFROG_STEPS):
            momentum = momentum + _LEAPFROG_DT / 2 * force
            moved = moved + _LEAPFROG_DT * momentum
            energy, force = energy_and_force(moved)
            momentum = momentum + _LEAPFROG_DT / 2 * force
        return np.where(energy + np.abs(momentum) ** 2 / 2 < allowed, moved, points)

    def drift_move(points: Complexes) -> Complexes:
        nearest = np.abs(minima[:, None] - points).argmin(axis=0)
        moved = points + minima[(nearest + 1) % n_wells] - minima[nearest]
        accepted = energy_and_force(moved)[0] < energy_and_force(points)[0] + rng.exponential(size=WALKERS)
        return np.where(accepted & (rng.random(WALKERS) < drift), moved, points)

    points = rng.choice(minima, WALKERS) + _WIDTH * rng.standard_normal(2 * WALKERS).view(np.complex128)
    frames = []
    for _ in range(_FRAMES):
        points = drift_move(hybrid_move(points))
        frames.append([points.real, points.imag])
    return discretised(np.array(frames), np.ones(2), n_states, n_wells, rng)
