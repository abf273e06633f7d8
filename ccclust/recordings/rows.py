"""Measurements at their own times, for a period that no grid could follow."""

from collections.abc import Iterator

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from .channels import standardised, varying, without_offsets
from .clock import ranks_of_replicates
from .frames import Recording, without_trend


def on_rows(table: Floats, runs: list[Ints], times: Floats | None, step: float | None) -> Recording:
    """Each row with a value is a frame, and a missing cell stays NaN. The step is only the unit of the times."""
    channels, present = varying(table)
    ranks = ranks_of_replicates(runs, times)
    runs = [rows[present[rows]] for rows in runs if present[rows].any()]
    order = np.concatenate(runs)
    steps = np.arange(len(table), dtype=float) if times is None or step is None else (times - times[order].min()) / step

    def in_frames(column: Floats) -> Iterator[tuple[Floats, Floats]]:
        column = without_offsets(column, ranks)
        for rows in runs:
            whole = column[rows]
            known = ~np.isnan(whole)
            rest = whole.copy()
            if known.any():
                rest[known] = without_trend(whole[known], steps[rows][known])
            yield whole, rest

    sizes = list(map(len, runs))
    values, trends, channels = standardised(table, channels, np.repeat(np.arange(len(runs)), sizes), in_frames)
    positions = np.full(len(table), np.nan)
    positions[order] = np.arange(order.size)
    seen = np.ones(order.size, bool)
    return Recording(values, trends, channels, np.cumsum([0, *sizes]), seen, positions, steps[order], step)
