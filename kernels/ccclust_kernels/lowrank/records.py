"""The records that the low-rank kernels exchange.

Pair e has two arcs: 2e from its first vertex to its second, and 2e + 1 back. A table with a row for each pair has m
columns, padded with zeros to whole vectors. A row of a factor is made of blocks of four vectors: real, imaginary, real
and imaginary parts.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Indices, Int, Singles
from ..core.lanes import BYTES, LANES
from ..core.prefetch import prefetch
from ..jit import inner_kernel

# Unsigned, since Numba tests a signed index for counting from the end.
Places = NDArray[np.uint32]
BLOCK = 4 * LANES
LONGEST_CYCLE = 4
# A pass asks for its scattered reads this many steps early.
AHEAD = 16


@inner_kernel
def prefetch_block(vectors: Any, row: Int, column: Int) -> None:
    """Ask for both cache lines of the block that starts at vectors[row, column]."""
    start = row * vectors.shape[1] + column
    prefetch(vectors, start)
    prefetch(vectors, start + 2 * BYTES // vectors.itemsize)


class Rows(NamedTuple):
    """The arcs that leave each vertex, and where they lead, in compressed rows."""

    starts: Places
    arcs: Places
    neighbours: Places


class Pencil(NamedTuple):
    """The matrix A = (H - diag shifts) / masses, for the H of one mode's couplings."""

    rows: Rows
    couplings: Singles
    shifts: Floats
    masses: Floats


class PairWeights(NamedTuple):
    """Pair e earns flow[e] · patterns[0] + coherence[e] · patterns[1] at the m offsets."""

    flow: Singles
    coherence: Singles
    patterns: Singles
    penalties: Singles


class CycleCuts(NamedTuple):
    """The sum over t of table[shapes[c, t]] · p[pairs[c, t]] is at least 1. Shape 0 is all zeros, and pads a triangle.

    A cut's force is its multiplier plus its penalty times its shortfall, or 0 if that is more.
    """

    pairs: Indices
    shapes: Indices
    table: Singles
    penalties: Singles
    multipliers: Singles
    forces: Singles


class Terms(NamedTuple):
    """The cuts that each pair is in, and its shape there, in compressed rows."""

    starts: Places
    cuts: Places
    shapes: Places
