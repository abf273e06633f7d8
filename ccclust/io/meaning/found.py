"""What a source turns out to hold: arcs between states, or a series in time."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ...core.states import State
from ...core.weights import Matrix


@dataclass(frozen=True)
class Arcs:
    """A square matrix, from a matrix or from edges. `kind` is one of the matrix kinds, or "auto" until it is known."""

    matrix: Matrix
    states: Sequence[State] | None
    kind: str = "auto"
    description: str = ""
    assumed: str | None = None  # the kind that was guessed from the contents alone
    n_clusters: int | None = None


@dataclass(frozen=True)
class Series:
    """Whatever has a time axis.

    Arrays have an entry for each row of the input, in the input's order (for several sequences or arrays: end to end).
    """

    runs: list[Ints]  # the rows of each trajectory or group in time order. A row without a time or group is in none.
    channels: Floats | None  # measurements: rows × channels, NaN where missing. It may be the user's own array.
    channel_names: list[str]
    codes: Ints | None  # or states: an index into `states`, -1 where missing
    states: list[State]
    times: Floats | None  # numbers as given, dates and clock times as seconds
    time_name: str | None
    dated: bool  # whether `times` came from dates or clock times
    keys: dict[str, Any]  # the time and group columns as the user gave them, by heading
    lengths: list[int] | None  # of each sequence or array, where the input was several
    description: str
    # The rows that do not follow on from the row before them in their run, as after a hole in regular sampling.
    breaks: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    assumed: str | None = None


def counted(number: int, one: str, several: str | None = None) -> str:
    return f"{number:,} {one if number == 1 else several or one + 's'}"
