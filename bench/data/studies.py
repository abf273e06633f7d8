"""Simulated studies on a ring of three wells, whose true turnover is known."""

import numpy as np

from .chains import walks
from .models import counts_of

WELL = np.arange(9) // 3
_AHEAD = (WELL - WELL[:, None]) % 3


def three_wells(forward=0.01, back=0.002):
    """Three states to a well. The chances are those of leaving a well in a step."""
    return np.select([_AHEAD == 1, _AHEAD == 2], [forward, back], 1 - forward - back) / 3


def turnover_of(forward=0.01, back=0.002):
    return (forward - back) / 3


def run(rng, forward=0.01, back=0.002, length=8_000):
    """A walk of `three_wells`, from a random well."""
    moves = rng.choice([1, -1, 0], length, p=[forward, back, 1 - forward - back])
    return (rng.integers(3) + moves.cumsum()) % 3 * 3 + rng.integers(3, size=length)


def counts(rng, forward=0.01, back=0.002, length=8_000):
    return counts_of([run(rng, forward, back, length)], WELL.size)


def subjects(rng, count=6, lengths=(2_000, 2_001), forward=0.04):
    """Each has a forward chance of its own, about 30% from the mean."""
    chances = forward * rng.gamma(11, 1 / 11, count)
    return [run(rng, chance, length=rng.integers(*lengths)) for chance in chances]


def run_with_memory(rng, length=8_000, forward=0.04):
    """The forward chance changes every 100 steps, so the states are no Markov chain."""
    moves = rng.random(length) < np.repeat(forward * rng.gamma(1, 1, length // 100), 100)
    return moves.cumsum() % 3 * 3 + rng.integers(3, size=length)


def short_runs(rng, count=400, length=20):
    """From the briefest well, which they leave long before they could come round. Also their steady turnover."""
    leaving = np.array([0.3, 0.05, 0.02])
    P = np.select([_AHEAD == 1, _AHEAD == 0], [leaving[WELL, None], 1 - leaving[WELL, None]]) / 3
    return list(walks(rng, P, count, length)), 1 / (1 / leaving).sum()
