"""The cycle in measurements that jump round a ring of levels. The levels are then sequences of states."""

from dataclasses import replace

import numpy as np

from ..core.caveats import SIGNIFICANCE_LEVEL
from ..markov.rotation import rotation_of_frames
from ..recordings.frames import FEWEST_TURNS, Recording
from ..recordings.levels import holds_still, levels_of
from .fit import CycleFit, FindOptions
from .in_sequences import fit_runs
from .runs import Runs
from .stages import FEWEST_STAGES

# Of the chance of a false alarm in measurements, the share that goes to the test of their levels.
CHANCE_FOR_LEVELS = 0.1
# A ring is the cycle that the user asked for if their periods are within this factor.
_NEAR_PERIOD = 3 / 2
# The period of a process that waits is only roughly known, so it may miss a multiple by this share.
_HARMONIC_TOLERANCE = 0.2
# A round of visits must outlast a harmonic's period by this factor, or it is a turn of the harmonic itself.
_LONGER_ROUND = 1.25


def fit_ring(recording: Recording, p_value: float, has_direction: bool, options: FindOptions) -> CycleFit | None:
    """None for any other recording. The p-value is that of the spectrum."""
    if not options.steps.has_time():
        return None
    data, points = levels_of(recording, options.seed)
    rotation = rotation_of_frames(data) if len(data.states) >= FEWEST_STAGES else None
    if rotation is None or not (rotation.clear or has_direction or p_value <= SIGNIFICANCE_LEVEL):
        return None
    linked = Runs.of(data, least_lag=1)
    if not linked:
        return None
    runs = linked[0]
    staging = runs.natural
    m = staging.n_clusters
    if not staging.distinct or options.n_clusters not in (None, m):
        return None
    if not holds_still(points, runs.data.labelled(staging.labels), m):  # each stage must be one level
        return None
    fit = fit_runs(runs, runs.verdict(), options)
    if fit.laps < FEWEST_TURNS or not _is_near(fit.period, options.period):
        return None
    return replace(fit, states="levels", p_value=min(p_value, fit.p_value / CHANCE_FOR_LEVELS), confidence=None)


def has_harmonic(ring: CycleFit, period: float) -> bool:
    """Whether the ring has this period, or a whole multiple of it that so many levels can give.

    Noise can break a smooth cycle into levels, but these then miss some of its turns.
    """
    ratio = ring.period / period
    multiple = max(round(ratio), 1)
    if ring.passes or multiple > ring.result.n_clusters or abs(ratio / multiple - 1) >= _HARMONIC_TOLERANCE:
        return False
    # Levels that a wave sweeps up and down have few net turns too, but a round of visits to them is brief.
    return multiple == 1 or _usual_round(ring) > _LONGER_ROUND * period


def _is_near(period: float, asked: float | None) -> bool:
    return asked is None or 1 / _NEAR_PERIOD < period / asked < _NEAR_PERIOD


def _usual_round(ring: CycleFit) -> float:
    """The frames that m visits in a row usually take, or 0 if there are not so many."""
    m = ring.result.n_clusters
    entries = np.flatnonzero(np.diff(ring.stages[ring.stages >= 0]))
    return float(np.median(entries[m:] - entries[:-m])) if entries.size > m else 0.0
