"""The net flow that no ranking explains.

In a ranking (Bradley and Terry), the log odds of a pair's two directions are the difference of a score of each state.
The counts of every reversible chain have that form too, wherever its runs began.
"""

from functools import cached_property

import numpy as np

from ccclust_kernels.arrays import Floats, Pairs
from ccclust_kernels.core.pairs import weighted_pairs

from ..core.weights import Matrix, is_sparse
from .gradients import Gradients, degrees, divergence, upper_triangle
from .slow_modes import MODES, components, slow_modes

# Of a state's traffic: an imbalance below this is rounding, or the error of a stationary distribution.
_BALANCED = 1e-9
# Log odds that move by less than this, in the mean, have converged.
_CONVERGED = 1e-4
# Where one direction was never seen, the odds grow by a factor of e with each step, and never converge.
_MOST_STEPS = 12
_LONGEST_STEP = 4.0
# Odds are held within this, so that no pair's conductance is lost in rounding.
_MOST_LOG_ODDS = 20.0
# Of the net flow. With a smaller ranking, the steady state of a walk on a table is near its own weights. A larger one
# gets a fitted curve, since its misfit could pass for a cycle.
LITTLE_RANKING = 0.2
_TEMPERED = 1 / 3  # the power of the traffic


class Circulation:
    """For each pair of states, the weight forward less what the best ranking expects: half of its net flow.

    Attributes
    ----------
    traffic, shares, residuals : array
        For each pair: the weight both ways, the share of that which the ranking sends forward, and the residual.
    variances : array
        Of the residuals, if the weights are counts.
    ranked : float
        The share of the net flow that the ranking explains.
    """

    def __init__(self, matrix: Matrix, may_be_a_table: bool) -> None:
        self.matrix = matrix
        self._may_be_a_table = may_be_a_table
        self.n = n = matrix.shape[0]
        self.pairs = pairs = weighted_pairs(matrix)
        self.traffic = pairs.forward + pairs.backward
        self.shares = np.full(self.traffic.size, 0.5)
        self.residuals = net = (pairs.forward - pairs.backward) / 2
        self.ranked = 0.0
        self.is_balanced = (np.abs(divergence(pairs, net, n)) <= _BALANCED * degrees(pairs, self.traffic, n)).all()
        if self.is_balanced:
            return
        log_odds = self._fit_ranking()
        self.ranked = max(1 - float(np.abs(self.residuals).sum() / np.abs(net).sum()), 0.0)
        if may_be_a_table and self.ranked > LITTLE_RANKING:
            self._fit_curve(log_odds)

    @property
    def variances(self) -> Floats:
        return self.traffic * self.shares * (1 - self.shares)

    @cached_property
    def gradients(self) -> Gradients:
        return Gradients(self.pairs, self.variances, self.n)

    @cached_property
    def leverages(self) -> Floats:
        return self.gradients.leverages()

    @cached_property
    def slow_modes(self) -> Floats:
        return slow_modes(self.pairs, self.traffic, self.n, MODES[-1])

    def _fit_ranking(self) -> Floats:
        """By Newton's method. Returns each pair's log odds."""
        from scipy.special import expit

        log_odds = np.zeros(self.traffic.size)
        for count in range(_MOST_STEPS):
            surplus = self.pairs.forward - self.traffic * self.shares
            step = self.gradients.drops(self.gradients.potential(surplus))
            self.residuals = surplus - self.variances * step
            if self.variances @ step**2 <= _CONVERGED**2 * self.variances.sum() or count == _MOST_STEPS - 1:
                break
            log_odds += step * min(1.0, _LONGEST_STEP / np.abs(step).max())
            self.shares = expit(np.clip(log_odds, -_MOST_LOG_ODDS, _MOST_LOG_ODDS))
            del self.gradients
        return log_odds

    def _fit_curve(self, log_odds: Floats) -> None:
        """Not every ranking follows the logistic law. Another is taken if it earns its parameters, as Akaike counts."""
        shares, n_levels = _rising_shares(self.pairs, log_odds)
        surplus = self.pairs.forward - self.traffic * shares
        before, after = ((flows**2 / self.traffic).sum() for flows in (self.residuals, surplus))
        if (before - after) * (self.traffic.size - self.n + 1) > 2 * n_levels * before:
            # A fitted share of 1 would leave its pairs without any noise.
            self.shares = np.where(np.abs(shares - 0.5) < np.abs(self.shares - 0.5), shares, self.shares)
            del self.gradients
            self.residuals = self.gradients.loops_of(surplus)

    @cached_property
    def n_loops(self) -> int:
        """The independent ones."""
        return self.traffic.size - self.n + int(components(self.pairs, self.n).max()) + 1

    @property
    def has_no_ranking(self) -> bool:
        """Whether the scores earn too little for their number, as Akaike (1974) counts. Few loops cannot tell."""
        net = (self.pairs.forward - self.pairs.backward) / 2
        before, after = ((flows**2 / self.traffic).sum() for flows in (net, self.residuals))
        return self.n_loops >= self.n and bool((before - after) * self.n_loops < 2 * (self.n - 1) * after)

    @cached_property
    def slowness(self) -> float:
        """The slowest mode's correlation from one end of a move to the other."""
        slowest = self.slow_modes[:, 0]
        return float(np.average(slowest[self.pairs.first] * slowest[self.pairs.second], weights=self.traffic))

    def tempered(self) -> "Circulation":
        """With the same odds, but a more even traffic, so that a few heavy pairs cannot outvote the rest."""
        factors = (self.traffic / self.traffic.max()) ** (_TEMPERED - 1)
        forward, backward = (upper_triangle(self.pairs, part * factors, self.n) for part in self.pairs[2:])
        other = Circulation((forward + backward.T).tocsr(), self._may_be_a_table)
        if not self.gradients.are_exact:  # in a large graph they take seconds, and any smooth ones will do
            other.slow_modes = self.slow_modes
        return other

    def balanced(self) -> Matrix:
        """The matrix with the residuals for its net flow, so that as much enters each state as leaves it."""
        from scipy.sparse import diags_array

        if self.is_balanced:
            return self.matrix
        half = np.maximum(self.traffic / 2, np.abs(self.residuals))
        forward = upper_triangle(self.pairs, half + self.residuals, self.n)
        backward = upper_triangle(self.pairs, half - self.residuals, self.n)
        matrix = (forward + backward.T + diags_array(self.matrix.diagonal())).tocsr()
        return matrix if is_sparse(self.matrix) else matrix.toarray()


def without_ranking(matrix: Matrix) -> Matrix:
    """The same matrix if it is balanced."""
    total = matrix.sum()
    circulation = Circulation(matrix / (total or 1.0), may_be_a_table=True)
    return matrix if circulation.is_balanced else circulation.balanced() * total


def _rising_shares(pairs: Pairs, log_odds: Floats) -> tuple[Floats, int]:
    """The forward shares, by the best curve on which the higher ranked side wins more as the gap grows.

    Also the number of its levels.
    """
    from scipy.optimize import isotonic_regression

    traffic = pairs.forward + pairs.backward
    wins = np.where(log_odds > 0, pairs.forward, pairs.backward) / traffic
    order = np.argsort(np.abs(log_odds), kind="stable")
    fitted = np.empty(order.size)
    fitted[order] = np.maximum(isotonic_regression(wins[order], weights=traffic[order]).x, 0.5)
    return np.where(log_odds > 0, fitted, 1 - fitted), np.unique(fitted).size
