"""The subadditive functions on the integers mod m that the triangle cuts are made of."""

import functools
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats, Ints


class Shapes(NamedTuple):
    """Row f * m + a of table is function f shifted by a. Row mirrored[s] is row s seen from the pair's other end."""

    table: Floats
    mirrored: Ints
    peaks: list[Ints]


def subadditive_functions(m: int, few: bool = False) -> Floats:
    """The rounding functions composed with each multiplication, and 1[d ≠ 0], each scaled to a maximum of 1.

    That makes about m² / 2. With `few`, only the sawtooth is multiplied, which makes about 2m.
    """
    offsets = np.arange(m)
    r = np.arange(1, m)[:, None, None]
    multiples = np.outer(offsets[1:], offsets) % m
    numerators = np.where(multiples <= r, multiples * (m - r), (m - multiples) * r)
    chosen = [numerators[0], numerators[:, 0]] if few else list(numerators)
    numerators = np.vstack([*chosen, offsets > 0])
    # Equal fractions divide to equal floats, so repeats are found exactly.
    return np.unique(numerators / numerators.max(axis=1, keepdims=True), axis=0)


@functools.lru_cache(maxsize=16)
def shapes(m: int, few: bool = False) -> Shapes:
    functions = subadditive_functions(m, few)
    offsets = np.arange(m)
    table = np.ascontiguousarray(functions[:, (offsets - offsets[:, None]) % m].reshape(-1, m))
    number = {function.tobytes(): f for f, function in enumerate(functions)}
    opposite = np.array([number[function[-offsets].tobytes()] for function in functions])
    mirrored = (opposite[:, None] * m + -offsets % m).ravel()
    return Shapes(table, mirrored, [np.flatnonzero(function == 1) for function in functions])
