"""A Markov model, or any table of weights, as the user holds it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from ccclust_kernels.arrays import Floats

from ..core import checks
from ..core.states import State
from ..core.weights import Matrix, is_sparse

Kind = Literal["weights", "counts", "transition", "rates"]
MOST_TRANSITIONS = 2.0**53  # past this, counts are not whole in double precision
_WHOLES = (100, 1000)  # per cent and per mille
_ROWS_OF_PAIRS = 100  # whose pairs do not all have one sum by chance
_VALUES_AT_ONCE = 2**18  # so that no rounded copy of a large matrix is made


class Origin(NamedTuple):
    """What a problem's weights were made from, and do not show."""

    kind: Kind = "weights"
    n_transitions: float | None = None  # the independent ones
    stationary: Floats | None = None  # of rates, whose weights have no diagonal

    def at_lag(self, lag: int) -> "Origin":
        """Transitions over so many steps overlap, and those of rates are no longer exact jumps."""
        if lag == 1:
            return self
        if self.kind == "rates":
            return Origin("transition", math.inf)
        return Origin(self.kind, None if self.n_transitions is None else self.n_transitions / lag)


@dataclass(frozen=True, kw_only=True)
class Model:
    matrix: Matrix  # from each state to each. Rates have no diagonal.
    kind: Kind
    states: Sequence[State]
    n_transitions: float | None = None  # the independent ones, or infinity if the matrix is no estimate
    observed: Matrix | None = None  # the counts from which the matrix was estimated, where it is not those itself
    samples: Sequence[Matrix] = ()  # transition matrices from a Bayesian posterior
    n_clusters: int | None = None  # if the source names one
    lag: int = 1  # the frames, or the steps of another matrix, in one of its steps

    def with_transitions(self, n_transitions: float | None) -> "Model":
        if n_transitions is None:
            return self
        if checks.number("n_transitions", n_transitions, positive=True, finite=False) == math.inf:
            return replace(self, n_transitions=math.inf)
        if self.kind == "rates":
            raise ValueError("Rates count no transitions, so n_transitions (--n-transitions) can only be inf.")
        if not 1 <= n_transitions <= MOST_TRANSITIONS:
            raise ValueError(f"n_transitions must lie from 1 to {MOST_TRANSITIONS:.0e}, or be inf: {n_transitions!r}.")
        return replace(self, n_transitions=float(n_transitions))


def origin_of_weights(matrix: Matrix) -> Origin:
    """Whole numbers are taken for counts, unless they only say which arcs there are, or are shares of wins."""
    values = matrix.data if is_sparse(matrix) else matrix
    total = float(values.sum())
    parts = np.array_split(values, 1 + values.size // _VALUES_AT_ONCE)
    is_in_range = values.max(initial=0) > 1 and total <= MOST_TRANSITIONS
    are_counts = is_in_range and all(np.array_equal(part, np.rint(part)) for part in parts)
    return Origin("counts", total) if are_counts and not shares_of_wins(matrix) else Origin()


def shares_of_wins(matrix: Matrix) -> bool:
    """Whether the two directions of most pairs add up to 100 or 1,000, up to rounding. Draws make some sums less."""
    if not _WHOLES[0] / 2 <= matrix.max() <= _WHOLES[-1]:
        return False
    tails, heads = matrix[:_ROWS_OF_PAIRS].nonzero()
    tails, heads = tails[tails != heads], heads[tails != heads]
    sums = matrix[tails, heads] + matrix[heads, tails] if tails.size > 3 else np.zeros(1)
    for whole in (whole for whole in _WHOLES if sums.max() <= whole + 1 and not (sums % 1).any()):
        if (sums >= whole - 1).mean() > 0.5 or (matrix.diagonal() == whole / 2).all():
            return True
    return False


def uniformised(flows: Matrix, stationary: Floats) -> tuple[Matrix, float]:
    """Rates as a chain of steps (Jensen, 1953), and the time of a step: half of the briefest state's life."""
    from scipy.sparse import diags_array

    leaving = flows.sum(axis=1)
    step = 0.5 / float(np.divide(leaving, stationary, out=np.zeros(leaving.size), where=stationary > 0).max())
    staying = stationary - step * leaving
    return step * flows + (diags_array(staying, format="csr") if is_sparse(flows) else np.diag(staying)), step


def redrawn(counts: Matrix, rng: np.random.Generator) -> Matrix:
    """A Bayesian bootstrap (Rubin, 1981). Unlike a Poisson draw it loses no arc, and so keeps a chain connected."""
    drawn = counts.copy()
    values = drawn.data if is_sparse(drawn) else drawn
    values[...] = np.maximum(rng.standard_gamma(values), 1e-9 * values)
    return drawn
