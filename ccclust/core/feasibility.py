"""From stated constraints to those of the engines, with a first clustering, or an error that names a contradiction."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ccclust_kernels.arrays import Floats, Ints
from ccclust_kernels.constraints.backtracking import FOUND, IMPOSSIBLE, backtrack

from ..verify import SHARE_TOLERANCE
from .constraints import Constraints
from .stated import Contradiction, Stated, StateNumbers
from .states import State, listed

# Steps of backtracking times m, beyond the first descent. That takes about 0.1 s, and decides for a dozen states.
_WORK = 15_000_000
# To find the few states and groups that contradict each other, each is left out in turn, if this much work does it.
_MOST_ITEMS = 50
_MOST_VERTICES_TIMES_ITEMS = 1_000_000


class Resolver:
    """For one graph. Only the `counted` states add to a cluster's size, and by default all do."""

    def __init__(self, states: Sequence[State], weights: Floats, m: int, counted: Ints | None = None) -> None:
        self._states = states
        self._weights = weights
        self._m = m
        self._sizes = np.ones(len(states)) if counted is None else 1.0 * np.bincount(counted, minlength=len(states))
        self._numbers = StateNumbers(states)
        self._counts_all = counted is None

    def constraints(self, stated: Stated) -> Constraints:
        constraints = self._resolved(stated)
        outcome, start = _first_clustering(constraints)
        if outcome == IMPOSSIBLE:
            raise Contradiction(
                f"No clustering of {self._sizes.sum():,.0f} states into {self._m} clusters can meet "
                f"{self._culprits(stated).in_words()}."
            )
        return replace(constraints, start=start if outcome == FOUND else None)

    def may_hold(self, stated: Stated) -> bool:
        """Unless they are proved not to."""
        try:
            return _first_clustering(self._resolved(stated))[0] != IMPOSSIBLE
        except Contradiction:
            return False

    def _resolved(self, stated: Stated) -> Constraints:
        leaders, pins = self._groups_and_pins(stated)
        sets, members = self._flattened("apart", stated.apart)
        self._check_apart(leaders, sets, members)
        bounds: dict[str, tuple[np.ndarray, float]] = {}
        if stated.min_size > 1 or not self._counts_all:
            bounds["min_size"] = self._sizes, min(stated.min_size, self._sizes.size)
        if stated.max_size is not None and stated.max_size < self._sizes.size:
            bounds["max_size"] = -self._sizes, -stated.max_size
        if stated.min_share:
            bounds["min_share"] = _share_loads(self._weights, stated.min_share), 1.0
        loads = np.array([loads for loads, _ in bounds.values()]).reshape(-1, leaders.size)
        least = np.array([least for _, least in bounds.values()], np.float64)
        return Constraints(self._m, leaders, pins, sets, members, tuple(bounds), loads, least)

    def _flattened(self, option: str, groups: Sequence[Sequence[State]]) -> tuple[Ints, Ints]:
        sets = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
        return sets, self._numbers.of(option, list(itertools.chain.from_iterable(groups)))

    def _groups_and_pins(self, stated: Stated) -> tuple[Ints, Ints]:
        n = len(self._states)
        fixed = self._numbers.of("fixed", [state for state, _ in stated.fixed])
        for state, cluster in stated.fixed:
            if cluster >= self._m:
                raise Contradiction(
                    f"fixed (--fixed) puts {state!r} in cluster {cluster}, but the clusters are 0 to {self._m - 1}."
                )
        clusters = np.array([cluster for _, cluster in stated.fixed], np.int64)
        leaders = _leaders(n, *self._flattened("together", stated.together))
        last = np.full(n, -1)  # of the fixed states of each group
        last[leaders[fixed]] = np.arange(fixed.size)
        for at in np.flatnonzero(clusters != clusters[last[leaders[fixed]]])[:1]:
            (one, first), (other, second) = stated.fixed[at], stated.fixed[last[leaders[fixed[at]]]]
            joined = "" if one == other else ", but together (--together) joins them"
            raise Contradiction(f"fixed (--fixed) puts {one!r} in cluster {first} and {other!r} in {second}{joined}.")
        pins = np.r_[clusters, -1][last[leaders]]
        first_in = np.full(self._m, n)
        np.minimum.at(first_in, clusters, leaders[fixed])
        return np.where(pins >= 0, first_in[pins], leaders), pins

    def _check_apart(self, leaders: Ints, sets: Ints, members: Ints) -> None:
        for largest in np.flatnonzero(np.bincount(sets) > self._m)[:1]:
            group = listed([self._states[member] for member in members[sets == largest]])
            raise Contradiction(f"apart (--apart) needs a cluster each for {group}, but there are only {self._m}.")
        order = np.lexsort((leaders[members], sets))
        for at in np.flatnonzero((np.diff(sets[order]) == 0) & (np.diff(leaders[members[order]]) == 0))[:1]:
            one, other = (self._states[member] for member in members[order[at : at + 2]])
            if one == other:
                raise Contradiction(f"apart (--apart) has {one!r} twice in one group.")
            raise Contradiction(
                f"apart (--apart) parts {one!r} from {other!r}, but together (--together) or fixed (--fixed) puts "
                "them in one cluster."
            )

    def _culprits(self, stated: Stated) -> Stated:
        """Fewer constraints that still contradict each other, by Chinneck and Dravnieks's deletion filter (1991)."""

        def narrowed(stated: Stated, name: str, item: object = None) -> Stated:
            fewer = stated.without(name, item)
            return fewer if fewer and not self.may_hold(fewer) else stated

        for name in stated.names:
            stated = narrowed(stated, name)
        items = list(stated.items())
        if len(items) <= min(_MOST_ITEMS, _MOST_VERTICES_TIMES_ITEMS / len(self._states)):
            for name, item in items:
                stated = narrowed(stated, name, item)
        return stated


def _leaders(n: int, sets: Ints, members: Ints) -> Ints:
    """The first vertex that a chain of these sets joins each vertex to."""
    if not sets.size:
        return np.arange(n)
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = np.flatnonzero(np.diff(sets) == 0)
    graph = coo_array((np.ones(links.size), (members[links], members[links + 1])), shape=(n, n))
    components = connected_components(graph, directed=False)[1]
    return np.asarray(np.unique(components, return_index=True)[1][components], np.int64)


def _share_loads(weights: Floats, min_share: float) -> Floats:
    """Each weight as a share of what a cluster needs, rounded just enough that doubles hold every sum exactly."""
    total = math.fsum(weights)
    if not total:
        raise ValueError("min_share (--min-share) needs weights, and all are 0.")
    needed = min_share * (1 - float(SHARE_TOLERANCE))
    loads = np.minimum(weights / total, needed) / needed
    quantum = 2 * np.spacing(max(loads.sum(), 1.0))
    return np.maximum(np.rint(loads / quantum), weights > 0) * quantum  # none with weight may seem unconcerned


def _first_clustering(constraints: Constraints) -> tuple[int, Ints]:
    """The hardest groups are placed first: the fixed ones, those in many sets, and then the large ones."""
    merged = constraints.merged()
    k, m = merged.pins.size, merged.n_clusters
    n_sets = np.bincount(merged.members, minlength=k)
    order = np.lexsort((-(merged.loads / merged.least[:, None]).max(axis=0), -n_sets, merged.pins < 0))
    place = np.argsort(order)
    starts = np.r_[0, n_sets[order].cumsum()]
    sets = merged.sets[np.argsort(place[merged.members], kind="stable")]
    loads = np.ascontiguousarray(merged.loads[:, order])
    labels = np.zeros(k, np.int64)
    outcome = backtrack(merged.pins[order], starts, sets, loads, merged.least, m, 3 * k + _WORK // m, labels)
    return outcome, labels[place][constraints.groups]
