"""Whether whole numbers name states or measure something. Where they show neither, the user is asked."""

from typing import Literal

import numpy as np

from ccclust_kernels.arrays import Floats

from ..parse.table import Column
from .inquiry import Inquiry
from .states import CODES

FEW_STATES = 12  # so few different numbers may be any codes
_VISITED = 0.5  # the share of their numbers that states take at the least
_THIN_TAIL = 0.12  # of the frames, in the top quarter of the numbers. Counts have fewer there, and states about 0.25.
_RARE = 0.15  # of the mean frequency, for the highest number. Among few states, the last may be rare by chance.
_USES_OF_A_STATE = 3  # on average, at the least
_ACROSS = 0.2  # the share of the moves at the top of a ring that come from its bottom, or go there
_FRAMES = 100_000  # that show how the values move


def whole_values(column: Column, inquiry: Inquiry) -> Floats:
    """Without gaps, and without the words and codes that may be gaps."""
    texts = {} if column.is_numeric else column.texts(frozenset())
    values = column.numbers(inquiry.missing_codes.union(text for text in texts.values() if not text[-1:].isdigit()))
    return values[np.isfinite(values) & ~np.isin(values, list(CODES))]


def meaning_of(values: Floats) -> Literal["states", "measurements"] | None:
    """States are few, or numbered from 0 or 1, and their order means nothing. Measurements are neither."""
    distinct = np.unique(values)
    if distinct.size < 2:
        return "states"
    is_numbering = distinct.size <= FEW_STATES or (distinct[0] in (0, 1, 2) and distinct.size > _VISITED * distinct[-1])
    is_graded = is_smooth(values) or _has_thin_tail(values, distinct)
    if is_numbering:
        return None if is_graded else "states"
    return "measurements" if is_graded or distinct[0] < 0 or values.size < _USES_OF_A_STATE * distinct.size else None


def _has_thin_tail(values: Floats, distinct: Floats) -> bool:
    is_rare = distinct.size > 2 * FEW_STATES or (values == distinct[-1]).mean() < _RARE / distinct.size
    return bool(distinct.size > 4 and is_rare and (values >= distinct[3 * distinct.size // 4]).mean() < _THIN_TAIL)


def is_measured(values: Floats) -> bool:
    """Whether these cannot be the numbers of states."""
    return is_smooth(values) or bool(((values < 0) & ~np.isin(values, list(CODES))).any())


def is_smooth(values: Floats) -> bool:
    """Whether they go up and down by small steps. States that are numbered round a ring jump from top to bottom."""
    values = values[:_FRAMES]
    values = values[np.r_[True, np.diff(values) != 0][: values.size]]
    if values.size < 3:
        return False
    places = (values - values.min()) / np.ptp(values)
    steps = np.diff(places)
    at_the_top = np.maximum(places[:-1], places[1:]) == 1
    is_ring = (np.abs(steps[at_the_top]) > 0.75).mean() > _ACROSS
    goes_both_ways = min((steps > 0).mean(), (steps < 0).mean()) > 0.2
    are_small = np.mean(steps**2) < places.var() or np.abs(np.diff(values)).max() == 1 < np.ptp(values)
    return bool(are_small and goes_both_ways and not is_ring)
