"""Which holes in a recording end a run, and what fills the others.

A line across a hole is a fair guess only while the hole is shorter than half a turn. Across longer ones it joins
unrelated phases, and the lines make a slow cycle of their own. So a rough period decides, by rules of our own.

Two cases can still go wrong. A period that is longer than a burst of rows, but shorter than twice the time from burst
to burst, can come out as a slower alias. Bursts that all begin at one phase, with fewer than three turns each and brief
holes, can give a period that divides their own.
"""

import itertools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from .frames import ENOUGH_FRAMES, FEW, FEWEST_FRAMES, FEWEST_TURNS, TREND_TERMS, known_without_trend

# A grid with more frames to a row than this is mostly holes, and they set its cost.
MOST_FRAMES_TO_A_ROW = 4

# In frames from row to row. A jump over one dropped row is too brief to matter, and just gets a line.
BRIEF_JUMP = 2.5
# Holes that take less of the time than this cannot outweigh a cycle, whatever fills them.
_HARMLESS_SHARE = 0.05

# Holes within this factor of each other are of one kind, as those between bursts with jitter are.
_ALIKE = 3

# In standard errors. Some hundred lags are tried, and noise should pass at none of them.
_CLEAR_CORRELATION = 4
_LAGS_TO_AN_OCTAVE = 12  # to meet the brief return of a spiky cycle


class Bridging(NamedTuple):
    """What fills a hole. By default a line between the means on both sides, since single rows are too noisy."""

    reach: float = np.inf  # the longest jump that gets a line. Past it, the trend is the best guess.
    footing: float = 1 / 3  # of the hole's length: how much is averaged on each side


class Stretch(NamedTuple):
    """Rows in time order, and their places in frames from the first."""

    rows: Ints
    places: Floats

    @property
    def frames(self) -> int:
        return round(self.places[-1]) + 1

    @property
    def filled(self) -> int:
        """At most so many of the frames have a row."""
        return min(self.rows.size, self.frames)


def at_long_holes(run: Stretch) -> list[Stretch]:
    """Cut at the holes that outlast any turn that the run could show, unless they recur, as part of the sampling."""
    jumps = np.sort(np.diff(run.places))
    holes_for_a_run = FEWEST_FRAMES - 1
    recurring = jumps[-holes_for_a_run] if jumps.size >= holes_for_a_run else 0
    return _cut([run], max(run.rows.size / FEWEST_TURNS, FEWEST_FRAMES, _ALIKE * recurring))


def at_hidden_turns(stretches: list[Stretch], columns: Iterable[Floats]) -> tuple[list[Stretch], Bridging]:
    """Cut at the holes that hide half a turn or more, if what lies between them can show the cycle by itself."""
    jumps = np.concatenate([np.diff(stretch.places) for stretch in stretches])
    if not _matter(jumps, BRIEF_JUMP):
        return stretches, Bridging(footing=0)
    channels = list(columns)
    # A cycle that is any slower has no half turn in a hole.
    longest_lag = 2 * jumps.max()
    half_period = _half_period(stretches, channels, longest_lag)
    reach = max(half_period, BRIEF_JUMP)
    parts = _cut(stretches, reach)
    if _matter(jumps, reach):
        if _can_be_runs(parts, half_period):
            return parts, Bridging(reach)
        # Each burst covers less than a turn, as a day's opening hours do, so a line joins its last row to the next.
        if _usual_frames(parts) < 2 * half_period:
            return stretches, Bridging(footing=0)
    # Offsets between bursts can hide a cycle from the whole, and a grid that is mostly holes would drown it.
    crowding = np.sort(jumps)[np.cumsum(np.sort(jumps)) > MOST_FRAMES_TO_A_ROW * jumps.size]
    if crowding.size:
        bursts = _cut(stretches, max(crowding[0] / _ALIKE, BRIEF_JUMP))
        within = _half_period(bursts, channels, longest_lag)
        if _can_be_runs(bursts, within):
            return bursts, Bridging(within)
    return stretches, Bridging(reach)


def bridged(values: Floats, places: Floats, frames: int, bridging: Bridging) -> Floats:
    """The values at each frame, from those at these places, where NaN is a missing one."""
    known = ~np.isnan(values)
    if known.all() and np.array_equal(places, np.arange(frames)):
        return values
    if not known.any():
        return np.zeros(frames)
    places, same = np.unique(places[known], return_inverse=True)
    values = np.bincount(same, values[known]) / np.bincount(same)
    filled = np.interp(np.arange(frames), places, values)
    before = np.flatnonzero(np.diff(places) > BRIEF_JUMP)
    if not before.size:
        return filled
    begins, ends = places[before], places[before + 1]
    # The frames that are nearest to no row, and the hole of each.
    hole = np.rint(begins).searchsorted(np.arange(frames)) - 1
    inside = np.flatnonzero((hole >= 0) & (np.arange(frames) < np.rint(ends)[hole]))
    hole = hole[inside]
    filled[inside] = _lines(values, places, before, bridging.footing, hole, inside)
    unknown = inside[(ends - begins > bridging.reach)[hole]]
    if unknown.size:
        filled[unknown] = np.polynomial.Polynomial.fit(places, values, min(TREND_TERMS, places.size) - 1)(unknown)
    return filled


def _cut(stretches: list[Stretch], longest_jump: float) -> list[Stretch]:
    parts = []
    for rows, places in stretches:
        firsts = np.flatnonzero(np.diff(places) > longest_jump) + 1
        for first, end in itertools.pairwise([0, *firsts.tolist(), rows.size]):
            parts.append(Stretch(rows[first:end], places[first:end] - places[first]))
    return parts


def _matter(jumps: Floats, longer_than: float) -> bool:
    """Whether the holes take enough of the time, and are enough to have a rhythm that could pass for a cycle."""
    holes = jumps[jumps > longer_than]
    return holes.size + 1 >= FEWEST_TURNS and bool(holes.sum() > _HARMLESS_SHARE * jumps.sum())


def _usual_frames(stretches: list[Stretch]) -> float:
    """The length of the stretch that the median row lies in."""
    frames = [stretch.frames for stretch in stretches]
    return float(np.median(np.repeat(frames, [stretch.rows.size for stretch in stretches])))


def _can_be_runs(stretches: list[Stretch], half_period: float) -> bool:
    """Whether nearly all rows lie in stretches that are long enough to be runs, and not in scraps without a phase."""
    sizes = np.array([stretch.filled for stretch in stretches])
    turns = np.array([stretch.frames for stretch in stretches]) / (2 * half_period)
    is_enough = (sizes >= FEWEST_FRAMES) & (turns >= FEWEST_TURNS + 1)  # the period is only rough here
    return bool(sizes[is_enough].sum() >= (1 - FEW) * sizes.sum())


def _half_period(stretches: list[Stretch], channels: list[Floats], longest_lag: float) -> float:
    """The middle of the first span of lags with a clearly negative correlation, or infinity if there is none.

    The correlation is taken over pairs of rows (Edelson and Krolik 1988), so the holes add nothing. Noise on a slow
    cycle lowers it, but not below 0.
    """
    frames, values, bias = _laid_out(stretches, channels, longest_lag)
    octaves = np.arange(0, np.log2(longest_lag), 1 / _LAGS_TO_AN_OCTAVE)
    opposed_from = np.inf
    for lag in np.unique(np.rint(2**octaves)).tolist():
        later = np.minimum(frames.searchsorted(frames + lag), frames.size - 1)
        earlier = np.flatnonzero(frames[later] == frames + lag)
        if earlier.size <= _CLEAR_CORRELATION**2:  # even a correlation of 1 is only √pairs standard errors
            if opposed_from < lag:
                return (opposed_from + lag) / 2
            continue
        products = np.mean(values[earlier] * values[later[earlier]], axis=1)
        margin = _CLEAR_CORRELATION * products.std() / np.sqrt(products.size)
        if products.mean() < -margin - bias:
            opposed_from = min(opposed_from, lag)
        elif products.mean() > margin and opposed_from < lag:
            return (opposed_from + lag) / 2
    return (opposed_from + longest_lag) / 2


def _laid_out(stretches: list[Stretch], channels: list[Floats], apart: float) -> tuple[Floats, Floats, float]:
    """The first rows: their frames, and their values as rows × channels, standardised and with 0 for a missing one.

    Last comes the negative correlation that white noise gets from losing its trends.
    """
    frames = []
    blocks = []
    start = 0
    room = ENOUGH_FRAMES
    for stretch in stretches:
        rows = stretch.rows[:room]
        places = stretch.places[:room]
        frames.append(start + np.rint(places))
        blocks.append(np.column_stack([known_without_trend(channel[rows], places) for channel in channels]))
        start += stretch.frames + round(apart)
        room -= rows.size
        if not room:
            break
    values = np.nan_to_num(np.concatenate(blocks))
    spreads = values.std(axis=0)
    values /= np.where(spreads > 0, spreads, 1)
    return np.concatenate(frames), values, TREND_TERMS * len(blocks) / len(values)


def _lines(values: Floats, places: Floats, before: Ints, footing: float, hole: Ints, frames: Ints) -> Floats:
    """At these frames of these holes, the line between the means on both sides. Hole h follows row before[h]."""
    after = before + 1
    rows_aside = np.maximum(np.floor(footing * (places[after] - places[before])) - 1, 0)
    # Each hole averages only its own half of a burst. Shared means would put a dip in the spectrum, and a false peak.
    middles = (np.r_[0, after] + np.r_[before, places.size - 1]) / 2
    firsts = np.maximum(before - rows_aside, np.ceil(middles[:-1])).astype(np.int64)
    ends = np.minimum(after + rows_aside, middles[1:]).astype(np.int64) + 1
    left_place, right_place = _means(places, firsts, after, ends)
    left, right = _means(values, firsts, after, ends)
    slopes = (right - left) / (right_place - left_place)
    return left[hole] + slopes[hole] * (frames - left_place[hole])


def _means(values: Floats, firsts: Ints, middles: Ints, ends: Ints) -> tuple[Floats, Floats]:
    """The means of values[first:middle], and those of values[middle:end]."""
    sums = np.r_[0, np.cumsum(values)]
    return (sums[middles] - sums[firsts]) / (middles - firsts), (sums[ends] - sums[middles]) / (ends - middles)
