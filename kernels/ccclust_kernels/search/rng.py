"""SplitMix64 (Steele, Lea and Flood), with its state in an array so that each run owns its stream."""

import numpy as np

from ..arrays import Floats, RandomState
from ..jit import inner_kernel, kernel


@kernel
def random_state(seed: int) -> RandomState:
    if not seed >= 0:
        raise ValueError("seed must be an integer of at least 0.")
    state = np.empty(1, np.uint64)
    state[0] = seed
    return state


@inner_kernel
def random_bits(state: RandomState) -> np.uint64:
    """64 random bits."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inner_kernel
def scale_bits(bits: np.uint64, limit: int) -> int:
    """An integer in 0..limit-1, from the upper 32 bits."""
    return int(np.int64(((bits >> np.uint64(32)) * np.uint64(limit)) >> np.uint64(32)))


@inner_kernel
def random_below(state: RandomState, limit: int) -> int:
    """A random integer in 0..limit-1."""
    return scale_bits(random_bits(state), limit)


@inner_kernel
def uniform(state: RandomState) -> float:
    """A random number from 0 up to 1."""
    return float(np.int64(random_bits(state) >> np.uint64(11)) * 2.0**-53)


@inner_kernel
def fill_uniform(state: RandomState, numbers: Floats) -> None:
    for at in range(numbers.size):
        numbers[at] = uniform(state)
