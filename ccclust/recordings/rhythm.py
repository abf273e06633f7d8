"""Whether a cycle keeps strict time or wanders, and so whether its phase is a fold. The rules are our own."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from ccclust_kernels.arrays import Bools, Floats

from ..core.caveats import SIGNIFICANCE_LEVEL
from .fold import Fold, fold_at, fold_near, highest_line_near
from .frames import FEWEST_TURNS, Recording
from .harmonics import FITS_AS_WELL, OVERRULING_CHANCE
from .pace import N_STRETCHES, Pace
from .peaks import peaks
from .period import harmonic_number, main_cycle
from .phase import USUAL_WIDTH, Phase, protophase_to_phase
from .spectrum import LEEWAY, Band
from .spikes import cut_down, in_ranks, spike_channels
from .verdict import Verdict
from .views import Views

# In radians: how far a cycle may wander and still keep strict time. Folding then blurs its mean by 5%, which is what
# the noise in a phase that follows the data costs.
_STRICT = 0.3
# That limit is multiplied by this power of the fold's R² over the phase's, so it halves for each twelfth that is lost.
_STEEPNESS = 8


class Rhythm(NamedTuple):
    recording: Recording  # the view whose frames the angles belong to
    angles: Floats  # in radians, not wrapped
    period: float  # the user's own, where a fold fits no other clearly better
    pace: Pace
    resting: Bools | None  # the frames in which the cycle has died down, or None for a fold
    other_periods: list[float]
    aliases: list[float]
    of_noise: float = 0.0  # the share of white noise that a mean cycle along these angles would explain


def rhythm_of(views: Views, verdict: Verdict, period: float | None) -> Rhythm:
    """That of the cycle, or of the best candidate for one."""
    if not verdict.needs_ranks:
        return _rhythm(views, verdict, period)
    ranked = views._replace(grid=views.grid and in_ranks(views.grid), rows=views.rows and in_ranks(views.rows))
    rhythm = _rhythm(ranked, verdict, period)
    return rhythm._replace(recording=views.grid if views.grid and rhythm.recording is ranked.grid else views.exact)


def _rhythm(views: Views, verdict: Verdict, period: float | None) -> Rhythm:
    grid = views.grid_for_bands(period)
    if grid is None:
        start = period if period and not verdict.search else 1 / verdict.bands[0].frequency
        fold = _best_fold(views, start)
        return _folded(_searched_fold(views.exact, verdict, fold, period) or fold, verdict, period, [])
    phase, others = _followed(grid, verdict.on_grid, period)
    lines = (1 / band.frequency for band in verdict.bands if band.kind == "line" and band.p_value < 1)
    line = next((line for line in lines if _are_near(line, phase.period)), None)
    fold = _best_fold(views, line or highest_line_near(grid, phase.period))
    is_strict = _keeps_time(fold, phase)
    if searched := _searched_fold(views.exact, verdict, fold if is_strict else phase, period):
        return _folded(searched, verdict, period, [])
    if is_strict:
        return _folded(fold, verdict, period, others)
    pace = phase.pace
    if grid.longest < N_STRETCHES * phase.period and fold.explained > phase.explained / 2:
        pace = fold.pace  # a filter distorts the phase near the ends, and a run of few turns is mostly ends
    elif phase.width < USUAL_WIDTH:
        pace = pace._replace(error=max(pace.error, fold.pace.error))  # a narrow band hides how its speed varies
    return Rhythm(grid, protophase_to_phase(phase, grid), pace.period, pace, phase.resting, others, [], phase.of_noise)


def _followed(grid: Recording, bands: list[Band], period: float | None) -> tuple[Phase, list[float]]:
    """The phase of the best band, and any other strong periods."""
    steepness = spike_channels(grid) if bands[0].is_significant else []
    if not steepness:
        return main_cycle(grid, bands, period)
    cut = np.array([cut_down(channel - np.median(channel)) for channel in steepness])
    suggested = [band for band in peaks(cut, grid, period) if band.is_significant]
    return main_cycle(replace(grid, values=np.vstack([grid.values, *steepness])), sorted(bands + suggested), period)


def _best_fold(views: Views, period: float) -> Fold:
    """Rows that share a stamp are replicates, unless they fit clearly better one after another, by a coarse clock."""
    fold = fold_near(views.exact, period)
    if views.is_uneven or views.rows is None or views.grid is None:
        return fold
    return _unless_clearly_worse(fold, fold_near(views.grid, period))


def _unless_clearly_worse(fold: Fold, other: Fold) -> Fold:
    return other if 1 - other.explained < FITS_AS_WELL * (1 - fold.explained) else fold


def _keeps_time(fold: Fold, phase: Phase) -> bool:
    """The less the fold explains compared with the phase, the less it may wander.

    But a phase also follows the noise in its band, or a second wave that beats with the first, as in a tide. These show
    in the band's amplitude, and are not held against the fold.
    """
    own = phase.explained * max(phase.steady**2, 1 / 2)  # below half, a faint line would pass for a broad peak's cycle
    kept = np.clip(fold.explained / max(own, 1e-300), 0, 1)
    return bool(fold.wander < _STRICT * kept**_STEEPNESS)


def _searched_fold(rows: Recording, verdict: Verdict, held: Fold | Phase, period: float | None) -> Fold | None:
    """The periodogram's best, if it is a better cycle than `held`, the one found so far."""
    if verdict.search is None:
        return None
    best = verdict.search.best
    has_rival = verdict.on_grid[0].is_significant
    if best.p_value > (SIGNIFICANCE_LEVEL if has_rival else verdict.p_value):
        return None
    fold = fold_near(rows, 1 / best.frequency)
    # The two eclipses of a binary star are nearly alike, so its highest peak is a harmonic.
    if period is None:
        for slower in [fold_at(rows, multiple * fold.period) for multiple in verdict.search.multiples]:
            fold = _unless_clearly_worse(fold, slower)
    wanders = isinstance(held, Phase) and _are_near(fold.period, held.period) and not _keeps_time(fold, held)
    is_part = harmonic_number(held.period, fold.period) > 0
    is_better = fold.explained > held.explained * (FITS_AS_WELL if is_part else 1)
    return fold if not has_rival or (is_better and not wanders) else None


def _folded(fold: Fold, verdict: Verdict, period: float | None, others: list[float]) -> Rhythm:
    pace = fold.pace
    if period is not None:
        asked = fold_at(fold.recording, period)
        # In few turns, slow noise pulls the fitted period further than its error says.
        is_short = fold.recording.longest < FEWEST_TURNS * period
        fits_as_well = is_short and asked.explained > FITS_AS_WELL * fold.explained
        reach = special.stdtrit(pace.freedom, 1 - OVERRULING_CHANCE / 2) * pace.error
        fold = asked if fits_as_well or abs(pace.period / period - 1) < reach else fold
    return Rhythm(fold.recording, fold.angles, fold.period, pace, None, others, _aliases(verdict, fold))


def _aliases(verdict: Verdict, fold: Fold) -> list[float]:
    """Those of the periodogram's best, if the fold has that period or a multiple of it."""
    if verdict.search is None:
        return []
    ratio = fold.period * verdict.search.best.frequency
    multiple = round(ratio)
    is_best = (
        multiple in (1, *verdict.search.multiples) and abs(ratio - multiple) * fold.recording.longest < fold.period
    )
    return [multiple * rival for rival in verdict.search.rivals] if is_best else []


def _are_near(one: float, other: float) -> bool:
    return 1 / LEEWAY < one / other < LEEWAY
