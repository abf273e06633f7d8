"""Markov chains on a ring of wells, reversible or driven."""

import numpy as np


def ring_chain(rng: np.random.Generator, coupling: float, drive: float, wells: int = 3, size: int = 4) -> np.ndarray:
    """A transition matrix. coupling scales the moves between wells, and drive adds to the forward ones."""
    well = np.arange(wells * size) // size
    weights = rng.uniform(0.2, 1, (well.size, well.size))
    step = (well - well[:, None]) % wells
    weights = (weights + weights.T) * np.where(step == 0, 1, coupling) * (1 + drive * (step == 1))
    return weights / weights.sum(axis=1, keepdims=True)


def walks(rng: np.random.Generator, P: np.ndarray, count: int, length: int) -> np.ndarray:
    """Trajectories that all start in state 0, which is far from equilibrium."""
    cumulative = P.cumsum(axis=1)[:, :-1]
    states = np.zeros((length, count), np.int64)
    for frame, draws in enumerate(rng.random((length - 1, count, 1))):
        states[frame + 1] = (draws > cumulative[states[frame]]).sum(axis=1)
    return states.T


def reversible_chain(seed):
    """Three to six wells, from fast to slow, in one long run or many short ones."""
    rng = np.random.default_rng(seed)
    P = ring_chain(rng, 10 ** rng.uniform(-2, 0), 0.0, rng.integers(3, 7), rng.integers(1, 5))
    return list(walks(rng, P, *((1, 3_000) if seed % 3 else (30, 100))))
