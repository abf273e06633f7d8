"""Two noisy oscillators, integrated by the Euler-Maruyama method."""

from collections.abc import Callable

import numpy as np

from ccclust_kernels.arrays import Floats

from ..core.checks import Seed
from ..core.floating_point import with_default_errstate
from ._dataset import WALKERS, Dataset, checked_generator, discretised


@with_default_errstate
def repressilator(n_states: int = 40, *, seed: Seed = 0) -> Dataset:
    """Three genes that repress each other in a ring (Elowitz and Leibler, Nature 403, 2000).

    For each gene, mRNA' = 216 / (1 + repressor²) + 0.216 - mRNA and protein' = 0.2 (mRNA - protein), with noise
    that grows as the root of the amount. A step is about a third of a period. The centres are protein levels.

    Parameters
    ----------
    n_states : int
        From the natural number of clusters to 1,000.
    seed : int or numpy.random.Generator
        For the noise.

    Returns
    -------
    Dataset
        With 3 natural clusters.

    Raises
    ------
    ValueError
        If an argument is out of range.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 5.
    """
    rng = checked_generator(n_states, 3, seed)

    def step(state: Floats, dt: float = 0.1) -> Floats:
        mrna = state[:3]
        protein = state[3:]
        rate = np.concatenate([216 / (1 + protein[[2, 0, 1]] ** 2) + 0.216 - mrna, 0.2 * (mrna - protein)])
        return np.abs(state + dt * rate + 0.4 * np.sqrt(dt * state) * rng.standard_normal(state.shape))

    frames = _frames(step, rng.uniform(0, 50, (6, WALKERS)), steps_per_frame=130, n_frames=70)[:, 3:]
    return discretised(frames, np.ones(3), n_states, 3, rng)


@with_default_errstate
def hindmarsh_rose(n_states: int = 50, *, seed: Seed = 0) -> Dataset:
    """A spiking neuron (Hindmarsh and Rose, Proc. R. Soc. B 221, 1984), with noise in its membrane potential x.

    x' = y - x³ + 3x² - z + 3.25, y' = 1 - 5x² - y and z' = 0.006 (4 (x + 1.6) - z). The centres are (x, y, z).

    Parameters
    ----------
    n_states : int
        From the natural number of clusters to 1,000.
    seed : int or numpy.random.Generator
        For the noise.

    Returns
    -------
    Dataset
        With 5 natural clusters.

    Raises
    ------
    ValueError
        If an argument is out of range.

    References
    ----------
    Eifler, Witzig and Gleixner, "Branch and Cut for Partitioning a Graph into a Cycle of Clusters", section 5.
    """
    rng = checked_generator(n_states, 5, seed)

    def step(state: Floats, dt: float = 0.02) -> Floats:
        x, y, z = state
        noise = 0.15 / np.sqrt(dt) * rng.standard_normal(x.size)
        rate = [y + x * x * (3 - x) - z + 3.25 + noise, 1 - 5 * x * x - y, 0.006 * (4 * (x + 1.6) - z)]
        return state + dt * np.array(rate)

    start = rng.uniform([-1.5, -8.0, 2.9], [1.5, 0.0, 3.3], (WALKERS, 3)).T
    frames = _frames(step, start, steps_per_frame=100, n_frames=200)
    return discretised(frames, frames.std(axis=(0, 2)), n_states, 5, rng)


def _frames(step: Callable[[Floats], Floats], state: Floats, steps_per_frame: int, n_frames: int) -> Floats:
    settling = 10  # frames that still remember the start
    frames = []
    for _ in range(settling + n_frames):
        for _ in range(steps_per_frame):
            state = step(state)
        frames.append(state)
    return np.array(frames[settling:])
