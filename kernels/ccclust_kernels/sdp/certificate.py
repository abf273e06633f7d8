"""The sum at the heart of the certified bound."""

from ..arrays import Floats
from ..jit import inner_kernel


@inner_kernel
def subtract_best_cases(totals: Floats) -> tuple[float, float]:
    """Replace each entry by its regret, the distance to its row's maximum, in O(n²m).

    Returns the sum of the maxima, and the sum of the rows' largest magnitudes, which sizes the rounding margin.
    """
    best_cases = magnitude = 0.0
    for pair in range(totals.shape[0]):
        highest = lowest = totals[pair, 0]
        for d in range(1, totals.shape[1]):
            highest = max(highest, totals[pair, d])
            lowest = min(lowest, totals[pair, d])
        for d in range(totals.shape[1]):
            totals[pair, d] = highest - totals[pair, d]
        best_cases += highest
        magnitude += max(highest, -lowest)
    return best_cases, magnitude
