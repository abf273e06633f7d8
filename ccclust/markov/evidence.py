"""What a model's own numbers say for a cycle, whichever kind they are."""

import numpy as np

from ..core.caveats import SIGNIFICANCE_LEVEL
from ..core.weights import Matrix
from .circulation import Circulation
from .connectivity import is_acyclic, n_weighted
from .model import Model, counts_a_chain, steady_flows, uniformised
from .precision import rounding_of_rates
from .reversibility import ASSUMED_ERROR, Verdict, verdict_on_counts, verdict_on_weights

# Of a pair's traffic. Numbers that were written with four digits can be out of balance by this much.
_ROUNDING = 1e-3
# For counts, of which enough can show any imbalance.
_EXACT = 1e-9


class Evidence:
    """The circulation of a model, and its test.

    Attributes
    ----------
    of_a_chain : bool
        Whether the flows are those of a walk. If not, they are a table that may hold a ranking.
    circulation : Circulation
        Of the flows, scaled to a sum of 1.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        kind = model.origin.kind
        if not n_weighted(model.flows):
            raise ValueError("The matrix has no weight between different states, so nothing moves.")
        is_a_walk = kind == "transition" or (kind == "counts" and model.flows.diagonal().any())
        self.circulation = Circulation(model.flows / model.flows.sum(), may_be_a_table=not is_a_walk)
        self.of_a_chain = (
            counts_a_chain(model.flows, self.circulation.ranked) if kind == "counts" else kind != "weights"
        )

    def steady_state(self) -> tuple[Matrix, float]:
        """The weights of a step, balanced and with a sum of 1, and its time, which is 1 but for rates."""
        model = self._model
        if model.origin.stationary is not None:
            return uniformised(model.flows, model.origin.stationary)
        if model.origin.kind == "counts" and self.of_a_chain:
            return steady_flows(model.flows, of_a_chain=True), 1.0
        Q = self.circulation.balanced()
        return Q / Q.sum(), 1.0

    def verdict(self, rng: np.random.Generator) -> Verdict:
        model = self._model
        circulation = self.circulation
        counts = model.counts
        is_a_table = not self.of_a_chain and not circulation.is_balanced
        if is_a_table and is_acyclic(model.flows - model.flows.T):
            return Verdict(1.0, "ranking")
        if self.is_in_balance:
            return Verdict(1.0, "ranking" if is_a_table else "reversible")
        if model.origin.kind == "rates":
            return Verdict(0.0, "exact")
        if counts is None:
            return verdict_on_weights(circulation, rng)
        if model.observed is None:
            return verdict_on_counts(circulation, counts.sum(), rng)
        return verdict_on_counts(Circulation(counts, may_be_a_table=False), 1.0, rng)

    @property
    def is_in_balance(self) -> bool:
        """Whether no pair has more circulation than rounding can give."""
        return self.circulation.imbalance <= self._rounding()

    def _rounding(self) -> float:
        stationary = self._model.origin.stationary
        if stationary is None:
            return _ROUNDING if self._model.origin.n_transitions is None else _EXACT
        first, second, forward, backward = self.circulation.pairs
        flows = np.r_[forward, backward] * self._model.flows.sum()
        return rounding_of_rates(flows[flows > 0] / stationary[np.r_[first, second][flows > 0]])


def tested_against(verdict: Verdict, n_transitions: float | None) -> str:
    """What the p-value means."""
    more = "more" if verdict.p_value <= SIGNIFICANCE_LEVEL else "no more"
    if verdict.null == "counts":
        counts = f"{n_transitions:,.0f} independent transitions"
        return f"As {counts}, the counts circulate {more} than those of a reversible chain or a ranking would."
    return {
        "signs": f"The net flow is {more} in step than it would be if each pair of states had a random direction.",
        "scatter": f"The net flow in its loops is {more} than the noise that most pairs of states show would give.",
        "errors": f"The model is too small to show its noise. It circulates {more} than a reversible one would, if "
        f"each entry had the error that its digits show, and {ASSUMED_ERROR:.0%} more. That is only an assumption.",
        "exact": "Rates are taken as exact, and these break detailed balance.",
        "ranking": "An order of the states explains all of the net flow, so none of it comes round.",
        "reversible": "The model is reversible: each pair of states is in balance, up to rounding. If that was "
        "enforced when it was estimated, as deeptime does without reversible=False, any cycle was erased.",
    }[verdict.null]
