"""Rates, and other matrices that are no estimates. They have a cycle unless they could be in detailed balance."""

import math

from ..markov.balance import CLEAR_DRIVE, drive_of, floating_error, may_be_rounded
from ..markov.parts import Part
from .verdict import Verdict


def is_exact(part: Part) -> bool:
    """Whether the user says so, or the matrix holds rates, or is plainly exp(K dt) of a driven scheme."""
    model = part.model
    if model.kind == "rates" or model.n_transitions == math.inf:
        return True
    return part.scheme is not None and drive_of(part.scheme) >= CLEAR_DRIVE


def verdict_on_exact(part: Part) -> Verdict:
    if part.model.kind == "rates" and part.model.n_transitions is None and may_be_rounded(part):
        return Verdict(1.0, "rounding")
    # The tiny entries of a computed matrix can be all error, which Kolmogorov's criterion does not allow for.
    if drive_of(part.scheme or part) <= part.kept.size * floating_error(part.matrix):
        return Verdict(1.0, "reversible")
    return Verdict(0.0, "exact")
