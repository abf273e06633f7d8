"""Whether a chain is in detailed balance, up to the rounding of its numbers."""

import numpy as np

from ccclust_kernels.arrays import Floats, Pairs
from ccclust_kernels.core.pairs import weighted_pairs

from ..core.caveats import ROUNDING
from ..core.weights import Matrix, is_sparse
from .gradients import MOST_STATES_TO_FACTOR, Gradients, upper_triangle
from .parts import Part
from .winding import advances

_DOUBLE = 1e-10  # of a computed number. Its last digits are seldom right.
_SINGLE = float(np.finfo(np.float32).eps)
# Reversible rates that were rounded to two decimals show up to half of this, and published cycles twice as much.
CLEAR_DRIVE = 0.7
_TWO_DIGITS = 20  # half units of the last one


def is_reversible(matrix: Matrix, to_its_digits: bool = False) -> bool:
    """Kolmogorov's criterion, on the loop that each pair closes in a spanning tree. It needs no steady state.

    Each entry may be off by the error of a float, or else by half a unit of its own last digit.
    """
    from scipy.sparse.csgraph import dijkstra

    n = matrix.shape[0]
    pairs = weighted_pairs(matrix)
    entries = np.array([pairs.forward, pairs.backward])
    errors = np.maximum(floating_error(matrix) * entries, _half_units(entries) if to_its_digits else 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        lows, highs = np.log((entries - errors).clip(0)), np.log(entries + errors)
        least, most = lows[0] - highs[1], highs[0] - lows[1]  # that each pair's log odds can be
        odds, slack = (most + least) / 2, (most - least) / 2
    # The tree takes the surest pairs, and so none that has only one direction.
    lengths = upper_triangle(pairs, np.where(np.isfinite(slack), slack, 0.0), n).copy()
    lengths.eliminate_zeros()
    slacks, parents = dijkstra(lengths, directed=False, indices=0, return_predecessors=True)
    if np.isinf(slacks).any():
        return to_its_digits and n <= MOST_STATES_TO_FACTOR and _has_a_potential(pairs, least, most, n)
    parents[0] = 0
    rises = upper_triangle(pairs, np.where(np.isfinite(slack), odds, 0.0), n)
    potential = (rises - rises.T)[parents, np.arange(n)]
    while parents.any():  # sums along each path to the root, by doubling
        potential, parents = potential + potential[parents], parents[parents]
    implied = potential[pairs.second] - potential[pairs.first]
    leeway = slacks[pairs.first] + slacks[pairs.second]
    return bool(np.all((implied + leeway >= least) & (implied - leeway <= most)))


def _has_a_potential(pairs: Pairs, least: Floats, most: Floats, n: int) -> bool:
    """Whose rise along each pair lies in these bounds. It fails only on a negative cycle (Bellman, 1958)."""
    from scipy.sparse.csgraph import NegativeCycleError, bellman_ford

    try:
        bellman_ford(upper_triangle(pairs, most, n) - upper_triangle(pairs, least, n).T, indices=0)
    except NegativeCycleError:
        return False
    return True


def floating_error(matrix: Matrix) -> float:
    """As a share of an entry. Numbers that singles hold exactly may have been computed as such."""
    values = matrix.data if is_sparse(matrix) else matrix
    return _SINGLE if np.array_equal(np.frexp(values)[0].astype(np.float32), np.frexp(values)[0]) else _DOUBLE


def _half_units(entries: Floats) -> Floats:
    """A 0 gets the finest of them all."""
    values = entries[entries > 0]
    scales = 10.0 ** np.floor(np.log10(values))
    rounding = _SINGLE if floating_error(values) == _SINGLE else ROUNDING
    units = floating_error(values) * values
    for decimals in range(round(-np.log10(rounding)) - 1, -1, -1):
        fits = np.isclose(values / scales, (values / scales).round(decimals), rtol=rounding, atol=0)
        units[fits] = scales[fits] * 10.0**-decimals / 2
    errors = np.full(entries.shape, units.min())
    errors[entries > 0] = units
    return errors


def drive_of(part: Part) -> float:
    """2 J / σ², for the mean J of the net turns, and the least variance σ² that its traffic allows them.

    Near equilibrium that is the cycle's affinity, in units of kT (Barato and Seifert, 2015).
    """
    turns = part.phase.turns
    if not turns:
        return 0.0
    pairs = weighted_pairs(part.chain.Q)
    # Far more traffic than that only short-circuits its pair, and would cost the solve its digits.
    traffic = np.minimum(pairs.forward + pairs.backward, turns / _SINGLE)
    flows = Gradients(pairs, traffic, part.kept.size).loops_of(traffic * advances(pairs, np.angle(part.phase.points)))
    return 2 * turns / max(float(np.sum(flows**2 / traffic)), np.finfo(float).tiny)


def may_be_rounded(part: Part) -> bool:
    """Whether rates could be reversible ones as they were written down.

    That would also clear numbers that were chosen, such as 2 and 1. So they must look rounded, or be hardly driven.
    """
    if not is_reversible(part.matrix, to_its_digits=True):
        return False
    rates = part.matrix[part.matrix > 0]
    errors = _half_units(rates)
    have_fixed_decimals = np.median(errors) < 2 * errors.min() and np.median(rates) > _TWO_DIGITS * errors.min()
    return bool(have_fixed_decimals) or drive_of(part) < CLEAR_DRIVE
