"""The cycle in measurements that jump round a ring of levels. The levels are then sequences of states."""

import contextlib
from dataclasses import replace

import numpy as np

from ccclust_kernels.arrays import Singles

from ..analysis.significance import TooLittleData
from ..core.caveats import SIGNIFICANCE_LEVEL
from ..markov.rotation import rotation_of_frames
from ..markov.trajectories import DiscreteTrajectories
from ..recordings.frames import FEWEST_TURNS, Recording
from ..recordings.levels import holds_still, levels_of
from .fit import CycleFit, FindOptions
from .sequences import fit_of_choice, held_out_p_value, interval_of_turns
from .stages import FEWEST_STAGES, Choice, choose_stages

# Of the chance of a false alarm in measurements, the share that goes to the test of their levels.
CHANCE_FOR_LEVELS = 0.1
# The test of the levels cannot give a p-value below this, so it has nothing to add to a spectrum that does.
_CLEAR_P_VALUE = 1e-3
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
    choice = choose_stages(data, rotation, replace(options, n_clusters=None, lag=None))
    m = choice.result.n_clusters
    if not _is_ring(choice, data, points) or options.n_clusters not in (None, m):
        return None
    if options.lag is not None:
        choice = choose_stages(data, rotation, replace(options, n_clusters=m))._replace(distinct=True)
    if p_value > _CLEAR_P_VALUE:
        with contextlib.suppress(TooLittleData):  # then the spectrum's verdict stands
            p_value = min(p_value, held_out_p_value(data, options) / CHANCE_FOR_LEVELS)
    options.steps.begin("solving")
    fit = fit_of_choice(data, choice, p_value, options)
    if fit.laps < FEWEST_TURNS or not _is_near(fit.period, options.period):
        return None
    return replace(fit, states="levels", period_interval=interval_of_turns(fit, data))


def has_harmonic(ring: CycleFit, period: float) -> bool:
    """Whether the ring has this period, or a whole multiple of it.

    Noise can break a smooth cycle into levels, but these then miss some of its turns.
    """
    ratio = ring.period / period
    multiple = max(round(ratio), 1)
    if ring.passes or abs(ratio / multiple - 1) >= _HARMONIC_TOLERANCE:
        return False
    # Levels that a wave sweeps up and down have few net turns too, but a round of visits to them is brief.
    return multiple == 1 or _usual_round(ring) > _LONGER_ROUND * period


def _is_ring(choice: Choice, data: DiscreteTrajectories, points: Singles) -> bool:
    """Whether the stages are distinct, come round, and are each one level."""
    result = choice.result
    if not choice.distinct or result.caveats:
        return False
    return holds_still(points, data.labelled(result.labels), result.n_clusters)


def _is_near(period: float, asked: float | None) -> bool:
    return asked is None or 1 / _NEAR_PERIOD < period / asked < _NEAR_PERIOD


def _usual_round(ring: CycleFit) -> float:
    """The frames that m visits in a row usually take, or 0 if there are not so many."""
    m = ring.result.n_clusters
    entries = np.flatnonzero(np.diff(ring.stages[ring.stages >= 0]))
    return float(np.median(entries[m:] - entries[:-m])) if entries.size > m else 0.0
