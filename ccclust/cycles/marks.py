"""What tells the stages apart: how long each lasts, its channels or states, and how strongly."""

import math

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ..core.states import printable
from ..recordings.frames import Recording, sampled
from ..recordings.mean_cycle import shares_explained
from ..result import Result
from .fit import CycleFit

MOST_MARKS = 4  # for a row of the summary
# A gap of up to this many frames more than the lag does not end a visit.
_BRIEF_GAP = 2
# In frames. For shorter visits, whole frames are too coarse for a median.
_SHORTEST_FOR_A_MEDIAN = 4
# A channel marks a stage if its mean there reaches these shares of its own extreme, and of any channel's.
_NEAR_ITS_EXTREME = 0.6
_LARGE_AMONG_CHANNELS = 0.3
# One level alone does not place a stage in a smooth cycle: it is passed on the way up, and on the way down.
_MARKS_THAT_PLACE_A_STAGE = 2
# Of the channel's steepest slope. A gentler one, at a crest, is no news.
_STEEP = 0.5
# Of a stage's heaviest state. A lighter one is a stray.
_LIGHTEST_MARK = 0.02


def usual_durations(fit: CycleFit, starts: Ints) -> list[float]:
    """The median visit to each stage, in frames."""
    lag = fit.result.lag or 1
    seen = np.flatnonzero(fit.stages >= 0)
    changes = np.diff(fit.stages[seen]) != 0
    follows_gap = np.diff(seen) > _BRIEF_GAP + lag
    firsts = np.flatnonzero(np.r_[True, changes | follows_gap] | np.isin(seen, starts))
    lasts = np.r_[firsts[1:], seen.size] - 1
    lengths = seen[lasts] - seen[firsts] + 1
    visited = fit.stages[seen[firsts]]
    return [_usual(lengths[visited == stage], lag) for stage in range(fit.result.n_clusters)]


def _usual(lengths: Ints, lag: int) -> float:
    """A visit that is shorter than the lag counts for less, since it may be a stray frame."""
    if not lengths.size:
        return 0.0
    weights = np.minimum(lengths, lag)
    if lengths.mean() < _SHORTEST_FOR_A_MEDIAN:
        return float(np.average(lengths, weights=weights))
    return float(np.quantile(lengths, 0.5, weights=weights, method="inverted_cdf"))


def marks_of_channels(recording: Recording, names: list[str], fit: CycleFit) -> list[str]:
    """The channels that are near their highest or lowest, or else the one that changes most."""
    means = _stage_means(recording, fit)
    is_high = means >= _NEAR_ITS_EXTREME * means.max(axis=1, keepdims=True)
    is_low = means <= _NEAR_ITS_EXTREME * means.min(axis=1, keepdims=True)
    is_mark = (is_high | is_low) & (np.abs(means) >= _LARGE_AMONG_CHANNELS * np.abs(means).max())
    slopes = np.roll(means, -1, axis=1) - np.roll(means, 1, axis=1)
    marks = []
    for stage in range(fit.result.n_clusters):
        if stage not in fit.stages:
            marks.append("no row falls into it")
            continue
        chosen = [at for at in np.argsort(-np.abs(means[:, stage])) if is_mark[at, stage]][:MOST_MARKS]
        words = {at: "high" if means[at, stage] > 0 else "low" for at in chosen}
        if len(words) < _MARKS_THAT_PLACE_A_STAGE and not fit.distinct:
            words |= _trend(slopes, stage, words)
        marks.append(", ".join(f"{names[at]} {word}" for at, word in words.items()) or "all channels near their means")
    return marks


def _stage_means(recording: Recording, fit: CycleFit) -> Floats:
    """Channels × stages."""
    m = fit.result.n_clusters
    seen = fit.stages >= 0
    return np.nan_to_num([binned(fit.stages[seen], m, channel[seen]) for channel in recording.values])


def binned(bins: Ints, n_bins: int, values: np.ndarray) -> Floats:
    """The mean of the known values in each bin, or NaN."""
    known = ~np.isnan(values)
    sizes = np.bincount(bins, known, n_bins)
    return np.bincount(bins, np.where(known, values, 0), n_bins) / np.where(sizes > 0, sizes, np.nan)


def _trend(slopes: Floats, stage: int, words: dict[int, str]) -> dict[int, str]:
    """The words for the channel that changes most in this stage."""
    channel = int(np.abs(slopes[:, stage]).argmax())
    slope = slopes[channel, stage]
    trend = "rising" if slope > 0 else "falling"
    if channel not in words:
        return {channel: trend}
    is_steep = abs(slope) > _STEEP * np.abs(slopes[channel]).max()
    return {channel: f"{words[channel]} and {trend}"} if is_steep else {}


def explained_shares(recording: Recording, fit: CycleFit) -> Floats:
    """For each channel, the share of its variance that the mean cycle explains, less what it would of noise."""
    frames = sampled(np.flatnonzero(fit.stages >= 0))
    values = recording.values[:, frames]
    resolved = math.inf if fit.is_uneven else fit.period
    shares = shares_explained(np.nan_to_num(values), fit.angles[frames], resolved)
    for channel in np.flatnonzero(np.isnan(values).any(axis=1) & ~np.isnan(values).all(axis=1)):
        known = ~np.isnan(values[channel])
        shares[channel] = shares_explained(values[channel, known][None], fit.angles[frames[known]], resolved)[0]
    return np.clip((shares - fit.of_noise) / (1 - fit.of_noise), 0, 1)


def net_share(result: Result) -> float:
    """Of all steps, those that move on a stage, less those that move back one."""
    return max(result.net_flow / float(result.flow_matrix.sum() or 1.0), 0.0)


def marks_of_states(result: Result, weights: Ints | Floats) -> list[str]:
    """The heaviest states of each stage, with their shares of it."""
    return [_heaviest_states(result, members, weights) for members in result.clusters]


def _heaviest_states(result: Result, members: Ints, weights: Ints | Floats) -> str:
    members = members[weights[members] > 0] if weights[members].any() else members
    if members.size == 1:
        return printable(result.states[members[0]])
    heaviest = members[np.argsort(-weights[members], kind="stable")[:MOST_MARKS]]
    heaviest = heaviest[weights[heaviest] >= _LIGHTEST_MARK * weights[heaviest[0]]]
    shares = weights[heaviest] / (weights[members].sum() or 1)
    named = [f"{printable(result.states[at])} ({share:.0%})" for at, share in zip(heaviest, shares, strict=True)]
    others = members.size - heaviest.size
    return ", ".join(named) + (f" and {others:,} more" if others else "")
