"""The one or two forms in which a table of measurements is analysed."""

from typing import NamedTuple

from ccclust_kernels.arrays import Floats, Ints

from .clock import is_uneven, places_of_rows, repeats_stamps
from .frames import FEWEST_TURNS, Recording
from .grid import TooScattered, on_grid
from .rows import on_rows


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
    try:
        grid = on_grid(table, runs, times)
    except TooScattered:
        return Views(None, on_rows(table, runs, times, places_of_rows(runs, times)[0]), True)
    if times is None or not (is_uneven(runs, times) or repeats_stamps(runs, times)):
        return Views(grid, None, False)
    return Views(grid, on_rows(table, runs, times, grid.step), is_uneven(runs, times))
