"""The one or two forms in which a table of measurements is analysed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from .channels import standardised, varying
from .clock import is_uneven, places_of_rows, ranks_of_replicates, repeats_stamps
from .frames import FEWEST_TURNS, Piece, Recording
from .grid import on_grid


class Views(NamedTuple):
    grid: Recording | None  # None if the times are too scattered for one
    rows: Recording | None  # at their own times, where the grid moves them, or is mostly holes
    is_uneven: bool

    @property
    def exact(self) -> Recording:
        """The one whose times are the input's."""
        exact = self.rows or self.grid
        assert exact is not None
        return exact

    def grid_for_bands(self, period: float | None) -> Recording | None:
        """None if it has too few turns of this period for any frequency to lie below a band."""
        is_long = self.grid is not None and self.grid.longest >= (FEWEST_TURNS - 1) * (period or 0)
        return self.grid if is_long else None


def views_of(table: Floats, runs: list[Ints], times: Floats | None) -> Views:
    """From rows × channels with NaN for a missing cell, and the rows of each run in time order."""
    grid = on_grid(table, runs, times)
    if grid is None:
        return Views(None, _on_rows(table, runs, times, places_of_rows(runs, times)[0]), True)
    if times is None or not (is_uneven(runs, times) or repeats_stamps(runs, times)):
        return Views(grid, None, False)
    return Views(grid, _on_rows(table, runs, times, grid.step), is_uneven(runs, times))


def _on_rows(table: Floats, runs: list[Ints], times: Floats | None, step: float | None) -> Recording:
    """Each row with a value is a frame, and a missing cell stays NaN. The step is only the unit of the times."""
    channels, present = varying(table)
    ranks = ranks_of_replicates(runs, times)
    runs = [rows[present[rows]] for rows in runs if present[rows].any()]
    order = np.concatenate(runs)
    steps = np.arange(len(table), dtype=float) if times is None or step is None else (times - times[order].min()) / step

    def in_runs(column: Floats) -> Iterator[Piece]:
        return (Piece(steps[rows], column[rows]) for rows in runs)

    sizes = list(map(len, runs))
    values, trends, channels = standardised(table, channels, ranks, np.repeat(np.arange(len(runs)), sizes), in_runs)
    positions = np.full(len(table), np.nan)
    positions[order] = np.arange(order.size)
    seen = np.ones(order.size, bool)
    return Recording(values, trends, channels, np.cumsum([0, *sizes]), seen, positions, steps[order], step)
