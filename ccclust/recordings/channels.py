"""Which columns can hold a cycle, and their values on one scale."""

from collections.abc import Callable, Iterable

import numpy as np

from ccclust_kernels.arrays import Bools, Floats, Ints, Singles

from .frames import ENOUGH_FRAMES, FEWEST_FRAMES, Piece, known_without_trend

# The percentiles between which a channel's usual values lie: those of a normal one span about 5 standard deviations.
_USUAL_RANGE = (0.5, 99.5)
# In usual ranges from the median, which is 12 standard deviations. One value beyond it would outweigh the rest.
_OUTLIER = 2.4


def varying(table: Floats) -> tuple[Ints, Bools]:
    """The columns that change, and the rows that have a value in one of them."""
    channels = []
    present = np.zeros(len(table), bool)
    for channel, column in enumerate(table.T):
        known = np.isfinite(column)
        if known.any() and np.ptp(column[known]) > 0:
            channels.append(channel)
            present |= known
    if not channels and len(table) >= FEWEST_FRAMES:
        raise ValueError("Each channel is constant or empty. A cycle needs one whose values go up and down.")
    return np.array(channels, np.int64), present


def tamed(column: Floats) -> Floats:
    """Centred on the median and scaled by the usual range, with outliers clipped (winsorising; Tukey 1962)."""
    column = np.where(np.isfinite(column), column, np.nan)
    sample = column[~np.isnan(column)]
    thinned = sample[:: 1 + sample.size // ENOUGH_FRAMES]
    low, high, middle = np.percentile(thinned, [*_USUAL_RANGE, 50], method="nearest")
    if low == high:
        low = sample.min()
        high = sample.max()
    return np.clip((column / 2 - middle / 2) / (high / 2 - low / 2), -_OUTLIER, _OUTLIER)


def _without_offsets(column: Floats, ranks: Ints | None) -> Floats:
    """Less the mean of each replicate. They alternate on the grid, so one that is always higher would make a cycle."""
    if ranks is None:
        return column
    known = ~np.isnan(column)
    means = np.bincount(ranks, np.where(known, column, 0)) / np.maximum(np.bincount(ranks, known), 1)
    return column - means[ranks]


def standardised(
    table: Floats, channels: Ints, ranks: Ints | None, sources: Ints, in_runs: Callable[[Floats], Iterable[Piece]]
) -> tuple[Singles, Singles, Ints]:
    """The values, the trends, and the channels that are more than a trend.

    `in_runs` turns a column into its runs, with NaN where it has no value. `ranks` numbers the replicates.
    `sources` numbers the input's run of each frame. Each gets a variance of 1, so that none drowns the others.
    """
    values = np.empty((channels.size, sources.size), np.float32)
    trends = np.empty_like(values)
    kept = np.zeros(channels.size, bool)
    rounding = np.finfo(np.float32).resolution  # all that is left of a channel that is only a trend
    for at, channel in enumerate(channels):
        runs = list(in_runs(_without_offsets(tamed(table[:, channel]), ranks)))
        whole = np.concatenate([run.values for run in runs])
        rest = np.concatenate([known_without_trend(run.values, run.times) for run in runs])
        known = ~np.isnan(rest)
        squares = np.where(known, rest, 0) ** 2
        spreads = np.sqrt(np.bincount(sources, squares) / np.maximum(np.bincount(sources, known), 1))
        kept[at] = spreads.max() > rounding
        if kept[at]:
            values[at] = rest / np.where(spreads > rounding, spreads, np.inf)[sources]
            trends[at] = (whole - whole[known].mean()) / np.sqrt(squares.sum() / known.sum()) - values[at]
    if not kept.any():
        raise ValueError("Each channel is a smooth trend and nothing else. A cycle needs one that goes up and down.")
    return (values, trends, channels) if kept.all() else (values[kept], trends[kept], channels[kept])
