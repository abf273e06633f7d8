"""The period of a cycle that is seen in bursts of only a turn or two.

A band filter reaches further than such a burst, so the speed of its angle tells of the filter as much as of the cycle.
"""

import numpy as np

from .frames import ENOUGH_CHANNELS, FEWEST_TURNS, Piece, Recording, main_components
from .harmonics import MOST_PIECES, refined
from .holes import BRIEF_JUMP
from .spectrum import LEEWAY


def period_in_bursts(recording: Recording, period: float) -> float:
    """The period near this one that fits best with a phase for each burst. Other recordings keep theirs."""
    frames = np.flatnonzero(recording.seen)
    follows_hole = np.diff(frames, prepend=frames[0]) > max(period / 2, BRIEF_JUMP)
    firsts = np.flatnonzero(follows_hole | np.isin(frames, recording.starts))
    sizes = np.diff(firsts, append=frames.size)
    usual_turns = np.median(np.repeat(sizes, sizes)) / period
    # In less than a turn, a wave cannot be told from a bend. With enough turns, the filter fits into the burst.
    if not follows_hole.any() or not 1 <= usual_turns < FEWEST_TURNS:
        return period
    values = main_components(recording.values, ENOUGH_CHANNELS)
    bursts = [burst for burst in np.split(frames, firsts[1:]) if burst.size >= period][:MOST_PIECES]
    pieces = [Piece(recording.times[burst], values[:, burst].astype(float)) for burst in bursts]
    return 1 / refined(pieces, 1 / period, 1, (LEEWAY - 1) / period, trend_terms=1)
