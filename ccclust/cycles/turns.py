"""Counting the turns in a sequence of stages, where -1 is a missing frame."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats, Ints

from ..core.caveats import step_flows
from ..markov.phase import FEWEST_TURNS

# A block should hold a turn or two, and its count of turns then says little of the next one's.
_TURNS_IN_A_BLOCK = 2
_FEWEST_BLOCKS = 4  # fewer show no spread to speak of
_MOST_BLOCKS = 30
_ONE_WAY = 3  # times the moves back, and one more. Chance seldom gives a pair in balance as many.
SURE = 2.5  # standard errors of a difference, which chance seldom reaches
_FEW_SHORT_CUTS = 0.02  # of the net turns. So few may be strays, and hardly change their number.


class Moves(NamedTuple):
    """From one frame that has a stage to the next."""

    ends: Ints
    steps: Ints
    turns: Floats


def angles_with_short_cuts(flows: Floats, n_moves: float = math.inf, takes_any_net: bool = False) -> Floats | None:
    """For each stage, such that a move which runs one way to the opposite stage goes on round. None if there is none.

    Half a turn goes neither way by itself, so a cycle of four stages that skips a brief one would lose turns. A fit
    takes any net count that chance does not explain, so that all data that its stages are applied to is counted alike.
    """
    m, steps, one_move = len(flows), step_flows(flows), flows.sum() / n_moves
    stages = np.arange(m)
    across = flows[stages, (stages + m // 2) % m]
    back = np.roll(across, m // 2)
    is_one_way = across > _ONE_WAY * (back + one_move)
    is_sure = takes_any_net & (across - back > SURE * np.sqrt((across + back) * one_move))
    starts = np.flatnonzero((is_one_way | is_sure) & (across - back > _FEW_SHORT_CUTS * abs(steps.mean())))
    if m % 2 or not starts.size or not steps.sum():
        return None
    is_skipped = ((stages - starts[:, None]) % m < m / 2) == (steps.sum() > 0)
    gaps = 1 - is_skipped.sum(axis=0) / m
    return math.tau * (gaps.cumsum() - gaps) / gaps.sum()


def angles_of_stages(flows: Floats, n_moves: float) -> Floats:
    angles = angles_with_short_cuts(flows, n_moves, takes_any_net=True)
    return math.tau * np.arange(len(flows)) / len(flows) if angles is None else angles


def moves_of(codes: Ints, starts: Ints, angles: Floats, lag: int) -> Iterator[Moves]:
    """As they stand, and between means over a few frames. Stray frames lose turns, and a mean can hide a visit."""
    sums = np.r_[0, np.cumsum(np.r_[np.exp(1j * angles), 0][codes])]
    frames = np.flatnonzero(codes >= 0)
    lengths = np.diff(starts)
    run = np.repeat(np.arange(lengths.size), lengths)[frames]
    counted = (np.diff(frames) <= lag) & (run[1:] == run[:-1])
    ends, steps = frames[1:][counted], np.diff(frames)[counted]
    for reach in sorted({0, min(1, lag // 2), lag // 2}):
        points = sums[np.minimum(frames + reach + 1, starts[run + 1])] - sums[np.maximum(frames - reach, starts[run])]
        advance = np.angle(points[1:] * points[:-1].conj())[counted]
        yield Moves(ends, steps, advance * (np.abs(advance) < np.pi - 1e-6) / math.tau)  # half a turn goes neither way


def strongest(each: Iterable[Moves]) -> Moves:
    """Those that lose the fewest turns, whichever way they run."""
    return max(each, key=lambda moves: abs(moves.turns.sum()))


def net_turns(stages: Ints, starts: Ints, angles: Floats, lag: int) -> tuple[float, int]:
    """Forward less backward, by the moves that lose the fewest, and the frames that they took."""
    each = moves_of(stages, starts, angles, lag)
    return max((float(moves.turns.sum()), int(moves.steps.sum())) for moves in each)


def error_of_turns(stages: Ints, starts: Ints, angles: Floats, lag: int, laps: float) -> tuple[float, int] | None:
    """The relative standard error of the net turns, with its degrees of freedom, from their spread over blocks."""
    n_blocks = min(int(laps / _TURNS_IN_A_BLOCK), _MOST_BLOCKS)
    if n_blocks < _FEWEST_BLOCKS:
        return None
    cuts = np.arange(n_blocks + 1) * stages.size // n_blocks
    counts = []
    for first, end in itertools.pairwise(cuts.tolist()):
        within = np.r_[first, starts[(starts > first) & (starts < end)], end] - first
        counts.append(net_turns(stages[first:end], within, angles, lag))
    turns, frames = np.array(counts).T
    spread = np.std(turns - frames * turns.sum() / frames.sum(), ddof=1)
    return float(spread * math.sqrt(n_blocks) / laps), n_blocks - 1


def turn_starts(turns: Floats, starts: Ints) -> Ints:
    """From the net turns at each frame, or NaN: the frames at which a run first gets into another whole turn."""
    found = []
    for first, end in itertools.pairwise(starts.tolist()):
        known = first + np.flatnonzero(~np.isnan(turns[first:end]))
        reached = np.maximum.accumulate(np.floor(turns[known]))
        found.append(known[1:][np.diff(reached) > 0])
    return np.concatenate(found)


def turns_of_stages(stages: Ints, n_clusters: int) -> Floats:
    """The net turns at each frame, with each step taken the short way round."""
    turns = np.full(stages.size, np.nan)
    turns[stages >= 0] = np.unwrap(stages[stages >= 0], period=n_clusters) / n_clusters
    return turns


def passes_if_back_and_forth(stages: Ints, starts: Ints, n_clusters: int, laps: float, frames: int) -> float | None:
    """Where most motion is back and forth, as in sleep, a run can hold too few net turns to give their mean time."""
    if FEWEST_TURNS * frames <= laps * np.diff(starts).max():
        return None
    count = _passes(stages, starts, n_clusters)
    return count if count > 2 * laps else None


def _passes(stages: Ints, starts: Ints, n_clusters: int) -> float:
    """How often all stages are visited in their order, whatever comes between."""
    changes = np.flatnonzero(np.r_[True, stages[1:] != stages[:-1]])
    steps = 0
    visits = np.union1d(changes, starts[:-1][np.diff(starts) > 0])
    visits = visits[stages[visits] >= 0]
    order = stages[visits].tolist()
    for first, end in itertools.pairwise(visits.searchsorted(starts).tolist()):
        reached = order[first] if first < end else 0
        for stage in order[first:end]:
            if stage == (reached + 1) % n_clusters:
                reached = stage
                steps = steps + 1
    return steps / n_clusters
