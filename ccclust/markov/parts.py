"""The parts of a model whose states all reach each other, each in its own steady state."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from ccclust_kernels.arrays import Complexes, Ints
from ccclust_kernels.core.pairs import weighted_pairs

from ..core.weights import Matrix, is_sparse, rows_scaled, without_diagonal
from .chain import Chain
from .circulation import LITTLE_RANKING, Circulation
from .connectivity import block, connected_sets, has_weight
from .generator import rates_behind
from .gradients import MOST_STATES_TO_FACTOR, Gradients, upper_triangle
from .model import Model, uniformised
from .phase import Phase, phase_of
from .stationary import stationary_distribution, stationary_of_rates
from .winding import net_turns

# A pair with this many times more traffic than any net flow is in equilibrium, and its own net flow keeps seven digits.
_FAST = 1e9
# Of the largest. A smaller entry is dropped, and a rarer state gets this much, or products of them would leave a float.
_NEGLIGIBLE = 1e-50


class Part:
    """Some states of a model, for as long as the process stays among them.

    Attributes
    ----------
    kept : array
        Those states, in an order that does not depend on how the user numbered them.
    is_a_table : bool
        Whether the weights may hold a ranking, as those of wins do. If not, they are a walk's.
    """

    steps = 1  # of the model, in one of its chain

    def __init__(self, model: Model, kept: Ints, is_a_table: bool) -> None:
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        self.model = model
        self.is_a_table = is_a_table
        traffic = model.matrix + model.matrix.T
        degrees = traffic.sum(axis=1)
        keys = np.array([traffic @ degrees, degrees])[:, kept]
        self.kept = kept[np.lexsort((keys / keys.max(axis=1, keepdims=True)).astype(np.float32))]
        if is_sparse(traffic) and kept.size > MOST_STATES_TO_FACTOR:  # products are faster with neighbours side by side
            self.kept = self.kept[reverse_cuthill_mckee(block(traffic, self.kept), symmetric_mode=True)]
        self.matrix = block(model.matrix, self.kept)

    def within(self, states: Ints) -> list["Part"]:
        """The parts of some of its own states."""
        return parts_of(self.model, self.kept[states], self.is_a_table)

    @cached_property
    def counts(self) -> Matrix | None:
        """Of independent transitions."""
        model = self.model
        if model.n_transitions in (None, math.inf):
            return None
        if model.observed is not None:
            return block(model.observed, self.kept) * (model.n_transitions / model.observed.sum())
        if model.kind == "transition":
            return self.chain.Q * model.n_transitions
        return self.matrix * (model.n_transitions / model.matrix.sum())

    @cached_property
    def samples(self) -> list[Matrix]:
        """Those of a Bayesian posterior, each in its own steady state."""
        return [steady_flows(block(P, self.kept), is_a_table=False) for P in self.model.samples]

    @property
    def n_transitions(self) -> float:
        """Infinite without counts."""
        return math.inf if self.counts is None else float(self.counts.sum())

    @cached_property
    def circulation(self) -> Circulation:
        """Of the weights as they were given."""
        return Circulation(self.matrix / self.matrix.sum(), self.is_a_table)

    @cached_property
    def _steady(self) -> tuple[Matrix, float]:
        if self.model.kind == "rates":
            stationary = stationary_of_rates(self.matrix).clip(_NEGLIGIBLE)
            Q, step = uniformised(rows_scaled(self.matrix, stationary), stationary)
            return with_fast_pairs_slowed(Q), step
        Q = self.circulation.balanced() if self.is_a_table else steady_flows(self.matrix, is_a_table=False)
        return Q / Q.sum(), 1.0

    @cached_property
    def chain(self) -> Chain:
        return Chain(self._steady[0])

    @property
    def step_time(self) -> float:
        """1, but for rates."""
        return self._steady[1]

    def at(self, lag: int) -> Matrix:
        """The weights to cluster. Those of rates are per unit of time, and their single jumps have no diagonal."""
        if self.model.kind == "rates":
            return (self.chain.at(lag) if lag > 1 else without_diagonal(self.chain.Q)) / (lag * self.step_time)
        if lag == 1 and self.model.kind != "transition" and self.circulation.has_no_ranking:
            return self.circulation.matrix  # balancing mere noise would only add to it
        return self.chain.at(lag)

    @cached_property
    def phase(self) -> Phase:
        return phase_of(self.chain, self.n_transitions)

    def follow(self, points: Complexes, lag: int) -> int:
        """Take this plane for its phase, in place of its own. Returns -1 if the flow runs against it, and else 1."""
        turns = net_turns(weighted_pairs(self.chain.Q), points)
        self.phase = Phase(points if turns >= 0 else points.conj(), abs(turns), lag)
        if self.scheme is not None:
            return self.scheme.follow(points[self.scheme.kept], lag)
        return 1 if turns >= 0 else -1

    @cached_property
    def scheme(self) -> "Part | None":
        """The rates, in one step, that a transition matrix without counts has plainly been computed from."""
        rates = rates_behind(self.chain.Q) if self.model.kind == "transition" and self.counts is None else None
        parts = [] if rates is None else parts_of(Model(matrix=rates, kind="rates", states=range(len(rates))))
        return parts[0] if parts and parts[0].kept.size == self.kept.size else None

    @property
    def lifetime(self) -> float:
        """The mean number of steps until the process leaves."""
        outside = np.ones(self.model.matrix.shape[0])
        outside[self.kept] = 0.0
        leaving = (self.model.matrix @ outside)[self.kept]
        if self.is_a_table or not leaving.any():
            return math.inf
        chances = leaving * self.step_time if self.model.kind == "rates" else leaving / (leaving + self.matrix.sum(1))
        return 1 / max(float(self.chain.weights @ chances), np.finfo(float).tiny)


def parts_of(model: Model, among: Ints | None = None, is_a_table: bool | None = None) -> list[Part]:
    """Those with three states or more. The ones that are never left come first, and then the largest."""
    if not has_weight(model.matrix).any():
        raise ValueError("The matrix has no weight between different states, so nothing moves.")
    if is_a_table is None:
        model = replace(model, matrix=model.matrix * (model.matrix > _NEGLIGIBLE * model.matrix.max()))
        is_a_table = holds_a_table(model)
    among = np.arange(model.matrix.shape[0]) if among is None else np.sort(among)
    arcs = block(model.matrix, among)
    return [Part(model, among[one], is_a_table) for one in connected_sets(arcs + arcs.T if is_a_table else arcs)]


def holds_a_table(model: Model) -> bool:
    """Counts do if they have a ranking, and nothing on their diagonal."""
    if model.kind != "counts" or model.matrix.diagonal().any():
        return model.kind == "weights"
    return Circulation(model.matrix / model.matrix.sum(), may_be_a_table=False).ranked > LITTLE_RANKING


def steady_flows(counts: Matrix, is_a_table: bool) -> Matrix:
    """Balanced, and with a sum of 1. A walk's runs may have begun anywhere, and a table may hold a ranking."""
    if is_a_table:
        flows = Circulation(counts / counts.sum(), may_be_a_table=True).balanced()
        return flows / flows.sum()
    P = rows_scaled(counts, 1 / counts.sum(axis=1))
    return rows_scaled(P, stationary_distribution(P).clip(_NEGLIGIBLE))


def with_fast_pairs_slowed(Q: Matrix) -> Matrix:
    """The same steady state and net flows, but with no traffic so heavy that it drowns its net flow in rounding."""
    from scipy.sparse import diags_array

    n = Q.shape[0]
    pairs = weighted_pairs(Q)
    traffic = pairs.forward + pairs.backward
    net = pairs.forward - pairs.backward
    heaviest = _FAST * np.abs(net[_FAST * np.abs(net) > traffic]).max(initial=0.0)
    is_fast = traffic > heaviest
    if not heaviest or not is_fast.any():
        return Q
    # What the slow pairs bring to a state, its fast pairs take away.
    net = Gradients(pairs, 1.0 * is_fast, n).loops_of(net * ~is_fast)
    traffic = np.minimum(traffic, heaviest)
    forward, backward = (upper_triangle(pairs, (traffic + sign * net).clip(0) / 2, n) for sign in (1, -1))
    moves = forward + backward.T
    slowed = (moves + diags_array(Q.sum(axis=1) - moves.sum(axis=1))).tocsr()
    return slowed if is_sparse(Q) else slowed.toarray()
