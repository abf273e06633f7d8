"""SplitMix64 (Steele, Lea and Flood), with its state in an array so that each run owns its stream."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload

from ..arrays import Floats, RandomState
from ..jit import inner_kernel, kernel

_DRAWN_SEEDS = 2**31  # every library takes a seed below this


@inner_kernel
def is_a_count(number: float) -> bool:
    return 0 <= number < 2.0**63 and number % 1 == 0


def seed_number(seed: Any) -> Any:
    """The seed itself, or a number that is drawn from a Generator."""
    return seed if isinstance(seed, int | float | np.number) else seed.integers(0, _DRAWN_SEEDS)


@overload(seed_number, strict=False)  # strict would compare the annotations
def _compile_seed_number(seed: Any) -> Callable[[Any], Any]:
    return (lambda seed: seed) if isinstance(seed, types.Number) else (lambda seed: seed.integers(0, _DRAWN_SEEDS))


@kernel
def random_state(seed: Any) -> RandomState:
    number = seed_number(seed)
    if not is_a_count(number):
        raise ValueError("seed must be an integer from 0 up to 2 ** 63, or a NumPy Generator.")
    state = np.empty(1, np.uint64)
    state[0] = number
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
