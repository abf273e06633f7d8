"""Weights without counts. Nothing is known of their noise, but what their digits and their own scatter show."""

import math
from fractions import Fraction

import numpy as np

from ccclust_kernels.arrays import Floats

from ..core.caveats import ROUNDING, SIGNIFICANCE_LEVEL
from ..core.weights import Matrix, is_sparse, rows_scaled
from ..markov.circulation import Circulation
from ..markov.parts import Part
from .counts import p_value_of_counts
from .planes import CLEAR_P_VALUE, LEAST_FREEDOM, SLOW, Extreme, Planes, corrected, in_any_plane
from .verdict import Verdict

FEW_LOOPS = 10  # with no more than six states have, the net flow cannot show how noisy it is
_MOST_COUNTS = 100  # in a row. It may show more, but those of a sliding window are not independent.
_ROUND_NUMBERS = 20  # rows of whole twentieths, or coarser, are taken to share their total
# The net flow is taken for at most so many independent numbers. So a cycle must hold an eighth of it.
_MOST_INDEPENDENT = 75
# Of the slowness. Above it moves are local, and the choice of neighbours makes eddies that any plane would show.
_LOCAL = 0.7
_SIDE_SHARE = 0.1  # of the chance of a false alarm, for a measure that serves only some models


def verdict_on_weights(part: Part) -> Verdict:
    given = part.circulation
    shares = rows_scaled(part.matrix, 1 / part.matrix.sum(axis=1).clip(np.finfo(float).tiny))
    if given.n_loops <= FEW_LOOPS:
        return Verdict(_as_counts(part, part.matrix if part.model.kind == "transition" else shares), "digits")
    if part.is_a_table:
        p_value = against_random_directions(given, in_any=True)
    else:
        # A chain that mostly runs downhill, as cells do along a lineage, has its steady state in a few states at the
        # end. An eddy among those is no cycle of the whole. So it must also show where each state has the same say.
        is_downhill = given.ranked > 1 / 2
        p_value = against_random_directions(part.chain.circulation, not is_downhill)
        if is_downhill and p_value <= SIGNIFICANCE_LEVEL:
            p_value = max(p_value, against_random_directions(given, in_any=False))
    if given.n_loops > FEW_LOOPS**2 or not _shows_counts(shares):
        return Verdict(p_value, "signs")
    by_signs, by_digits = p_value / (1 - _SIDE_SHARE), _as_counts(part, shares) / _SIDE_SHARE
    return Verdict(min(by_signs, 1.0), "signs") if by_signs <= by_digits else Verdict(by_digits, "digits")


def _as_counts(part: Part, shares: Matrix) -> float:
    totals = fewest_counts(shares)
    if part.is_a_table:  # its rows are on one scale already
        return p_value_of_counts(part.circulation, totals.sum())
    return p_value_of_counts(Circulation(rows_scaled(shares, totals), may_be_a_table=False), 1.0)


def fewest_counts(shares: Matrix) -> Floats:
    """For each row, the least total at which its entries are whole numbers, within their rounding."""
    from scipy.sparse import csr_array

    rows = csr_array(shares)
    fitting = (count for count in range(2, 7) if np.allclose(rows.data, rows.data.round(count), rtol=1e-6, atol=0))
    error = 10.0 ** -next(fitting, 7) * (1 / 2 + 1e-6)
    totals = np.full(rows.shape[0], _MOST_COUNTS)
    row_of_entries = np.repeat(np.arange(totals.size), np.diff(rows.indptr))
    for total in range(_MOST_COUNTS - 1, 0, -1):
        misses = np.abs(rows.data - np.rint(total * rows.data) / total) > error
        totals[np.bincount(row_of_entries, misses, totals.size) == 0] = total
    if _are_alike(rows):
        return np.full(totals.size, float(_MOST_COUNTS))  # rows that are all alike were chosen, and not counted
    common = math.lcm(*set(totals.tolist()))
    return np.where(common <= _ROUND_NUMBERS, common, totals).astype(np.float64)


def _are_alike(rows: Matrix) -> bool:
    """Whether all have the same entries, and the same one on the diagonal."""
    if np.ptp(np.diff(rows.indptr)) or not np.allclose(rows.diagonal(), rows.diagonal()[0]):
        return False
    entries = np.sort(rows.data.reshape(rows.shape[0], -1))
    return np.allclose(entries, entries[0])


def _shows_counts(shares: Matrix) -> bool:
    """Whether each entry is a fraction of whole numbers to its last digits, and not all are mere decimals."""
    values = shares.data if is_sparse(shares) else shares[shares > 0]
    fractions = [Fraction(value).limit_denominator(_MOST_COUNTS**2) for value in values.tolist()]
    are_decimals = all(_MOST_COUNTS**2 % fraction.denominator == 0 for fraction in fractions)
    return not are_decimals and np.allclose(np.array(fractions, float), values, rtol=ROUNDING, atol=0)


def against_random_directions(circulation: Circulation, in_any: bool) -> float:
    """Two measures even out the weights, lest a few heavy pairs outvote the rest. The third sees just those pairs."""
    tempered = circulation.tempered()
    if not in_any or tempered.slowness > _LOCAL:
        for_any_plane = 0.0
    else:
        for_any_plane = (1 - _SIDE_SHARE) / (2 if tempered.slowness > SLOW else 1)
    noise = tempered.residuals / np.sqrt(np.maximum(1 - tempered.leverages, LEAST_FREEDOM))
    p_value = _among_slow_modes(tempered, noise**2, _MOST_INDEPENDENT, 1 - _SIDE_SHARE - for_any_plane)
    if p_value > CLEAR_P_VALUE:
        # Here each pair may be as far out of balance as the median pair is.
        noise_of_the_median = np.median((circulation.residuals / circulation.variances) ** 2) * circulation.variances**2
        n_independent = min(circulation.n_loops, _MOST_INDEPENDENT)
        p_value = min(p_value, _among_slow_modes(circulation, noise_of_the_median, n_independent, _SIDE_SHARE))
    if p_value > CLEAR_P_VALUE and for_any_plane:
        p_value = min(p_value, corrected([_in_any_plane(tempered)], for_any_plane))
    return p_value


def _among_slow_modes(circulation: Circulation, variances: Floats, n_independent: int, share: float) -> float:
    """Pairs may share their noise. So a plane must also stand out from the whole circulation (Wedderburn, 1974)."""
    if not share:
        return 1.0
    planes = Planes(circulation)
    dispersion = (circulation.residuals**2 / circulation.variances).sum() / n_independent
    both = zip(planes.statistics(variances), planes.statistics(circulation.variances * dispersion), strict=True)
    return corrected([max(pair, key=lambda one: one.p_value) for pair in both], share)


def _in_any_plane(circulation: Circulation) -> Extreme:
    rng = np.random.default_rng(0)
    residuals, variances = circulation.residuals, circulation.variances

    def with_random_signs() -> Floats:
        """As much circulation as there is, though the signs put a part of it into a ranking."""
        noise = circulation.gradients.loops_of(rng.choice([-1, 1], residuals.size) * residuals, roughly=True)
        return noise * math.sqrt((residuals**2 / variances).sum() / ((noise**2 / variances).sum() or 1))

    return in_any_plane(circulation, with_random_signs)
